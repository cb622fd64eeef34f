# Every build compiles these, so that they keep up with the code. Only one with PADA_FUZZ links them.
add_library(source_fuzzing OBJECT source_fuzzer.cpp source_mutator.cpp)
target_link_libraries(source_fuzzing PUBLIC pada_codegen test_support)
target_compile_definitions(source_fuzzing PRIVATE PADA_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}")

add_library(trace_fuzzing OBJECT trace_fuzzer.cpp)
target_link_libraries(trace_fuzzing PUBLIC pada_checker)

if(PADA_FUZZ)
  # Tracing comparisons would take a third of the time, and the mutator knows the words already.
  foreach(target pada_frontend pada_codegen)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
  endforeach()
  set_source_files_properties(${PROJECT_SOURCE_DIR}/checker/trace_file.cpp TARGET_DIRECTORY pada_checker
    PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
  foreach(input source trace)
    add_executable(${input}_fuzzer)
    target_link_libraries(${input}_fuzzer PRIVATE ${input}_fuzzing)
    target_link_options(${input}_fuzzer PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
