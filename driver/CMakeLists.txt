find_package(CLI11 2 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(pada ${sources})
set_target_properties(pada PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(pada PRIVATE PADA_VERSION="${PROJECT_VERSION}")
target_link_libraries(pada PRIVATE pada_checker CLI11::CLI11)
set_property(TARGET pada PROPERTY LINK_LIBRARY_OVERRIDE_pada_runtime WHOLE_ARCHIVE)
# Programs compiled in memory find the runtime among the command's dynamic symbols. A fixed address spares the loader
# from relocating LLVM's tables at every start.
target_link_options(pada PRIVATE -no-pie "LINKER:--export-dynamic-symbol=pada_*" LINKER:--gc-sections)

# What the command needs beside itself; installation.h describes the layout.
find_library(BOOST_CONTEXT_ARCHIVE libboost_context.a REQUIRED)
set(support ${PROJECT_BINARY_DIR}/lib/pada)
file(MAKE_DIRECTORY ${support})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/stdlib ${support}/stdlib SYMBOLIC)
file(CREATE_LINK ${BOOST_CONTEXT_ARCHIVE} ${support}/libboost_context.a SYMBOLIC)
set_target_properties(pada_runtime PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${support})
