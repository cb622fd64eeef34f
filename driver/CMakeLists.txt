find_package(CLI11 2 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(pada_driver OBJECT ${sources})
target_compile_definitions(pada_driver PRIVATE PADA_VERSION="${PROJECT_VERSION}")
target_link_libraries(pada_driver PUBLIC pada_checker CLI11::CLI11)

# The command, with any further sources. The tests make a second one.
function(add_pada_command name)
  add_executable(${name} $<TARGET_OBJECTS:pada_driver> ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE pada_checker)
  set_property(TARGET ${name} PROPERTY LINK_LIBRARY_OVERRIDE_pada_runtime WHOLE_ARCHIVE)
  # Programs compiled in memory find the runtime among the command's dynamic symbols. A fixed address spares the loader
  # from relocating LLVM's tables at every start.
  target_link_options(${name} PRIVATE -no-pie "LINKER:--export-dynamic-symbol=pada_*" LINKER:--gc-sections)
endfunction()
add_pada_command(pada)

# What the command needs beside itself; installation.h describes the layout.
find_library(BOOST_CONTEXT_ARCHIVE libboost_context.a REQUIRED)
set(support ${PROJECT_BINARY_DIR}/lib/pada)
file(MAKE_DIRECTORY ${support})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/stdlib ${support}/stdlib SYMBOLIC)
file(CREATE_LINK ${BOOST_CONTEXT_ARCHIVE} ${support}/libboost_context.a SYMBOLIC)
set_target_properties(pada_runtime PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${support})
