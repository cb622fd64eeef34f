find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})

# One GoogleTest binary from the sources in a folder. CTest lists its tests whenever it has been linked anew.
function(add_test_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  # A test's own speed does not matter, and GoogleTest's templates take long to optimise.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_precompile_headers(${folder}_tests PRIVATE <gmock/gmock.h> <gtest/gtest.h>)
  target_link_libraries(${folder}_tests PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${folder}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    NO_PRETTY_VALUES PROPERTIES TIMEOUT 120)
endfunction()

add_test_folder(frontend pada_frontend test_support rapidcheck)
add_test_folder(codegen pada_codegen test_support)
add_test_folder(analysis pada_analysis pada_codegen test_support)
target_compile_definitions(analysis_tests PRIVATE PADA_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}")
add_test_folder(runtime pada_runtime)
# These race the runtime's inline fast paths against each other, so they are compiled as those are.
target_compile_options(runtime_tests PRIVATE $<IF:$<BOOL:${PADA_SANITIZE}>,-O1,-O2>)

# Tests that run the pada command on whole programs. The binary finds its Ada programs when it runs, and linking it
# again when their list changes makes CTest see new ones.
function(add_command_test_folder folder)
  add_test_folder(${folder} pada_frontend test_support)
  add_dependencies(${folder}_tests pada)
  target_compile_definitions(${folder}_tests PRIVATE
    PADA_COMMAND="$<TARGET_FILE:pada>" PADA_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}")
  file(GLOB_RECURSE programs CONFIGURE_DEPENDS ${ARGN})
  file(CONFIGURE OUTPUT ${folder}.txt CONTENT "${programs}")
  set_property(TARGET ${folder}_tests PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_BINARY_DIR}/${folder}.txt)
endfunction()

add_command_test_folder(programs language/*.pada ${PROJECT_SOURCE_DIR}/examples/*.pada)
add_command_test_folder(checker checker/*.pada)
target_sources(checker_tests PRIVATE programs/harness.cpp)
add_pada_command(pada_weakened weakened/weaken.cpp)
add_dependencies(checker_tests pada_weakened)
target_compile_definitions(checker_tests PRIVATE PADA_WEAKENED_COMMAND="$<TARGET_FILE:pada_weakened>")

add_test_folder(search pada_checker test_support)
target_compile_definitions(search_tests PRIVATE
  PADA_RUNTIME_ARCHIVE="$<TARGET_FILE:pada_runtime>" PADA_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}")

add_test(NAME Checker.misses_each_removed_point
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/checker/remove_points $<TARGET_FILE:checker_tests>)
add_test(NAME Checker.generated_programs
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/checker/generated/compare --pada $<TARGET_FILE:pada> --count 60 --jobs 1 --audit)

add_test(NAME Gnat.generated_programs
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/generated/compare --pada $<TARGET_FILE:pada> --count 12)

add_subdirectory(fuzz)

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
add_custom_target(compare_with_gnat
  COMMAND ${CMAKE_CTEST_COMMAND} --parallel ${cores} --output-on-failure --tests-regex "^Gnat"
  DEPENDS programs_tests USES_TERMINAL VERBATIM)
