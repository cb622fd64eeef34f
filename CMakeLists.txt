cmake_minimum_required(VERSION 3.25)
project(Pada VERSION 0.1.0 LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Werror -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 sees overlapping copies inside std::string's operator+. ccache needs the other flag for precompiled headers.
  add_compile_options(-Wno-restrict -fpch-preprocess)
else()
  # GCC 12's library calls a function that it has itself deprecated.
  add_compile_options(-Wno-deprecated-declarations)
endif()
add_link_options(-fuse-ld=lld)
include_directories(${PROJECT_SOURCE_DIR})
include(cmake/sanitizers.cmake)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# Compiles a folder's sources in batches, since reading LLVM's headers is most of the cost of each one. Names in their
# anonymous namespaces must therefore differ.
function(compile_together target folder batch_size)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set(position 0)
  foreach(source IN LISTS sources)
    math(EXPR batch "${position} / ${batch_size}")
    math(EXPR position "${position} + 1")
    string(MAKE_C_IDENTIFIER ${folder}_${batch} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
include(cmake/llvm.cmake)

add_subdirectory(support)
add_subdirectory(frontend)
add_subdirectory(codegen)
add_subdirectory(runtime)
add_subdirectory(checker)
add_subdirectory(driver)
add_subdirectory(packaging)

include(CTest)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
