# Defines `llvm_support`, for LLVM's containers and numbers, and `llvm_backend`, for IR, optimisation and the JIT.
#
# Both are static: loading and relocating the shared libLLVM more than doubles the start-up time of `pada`.
find_program(LLVM_CONFIG llvm-config-19 REQUIRED)

function(query_llvm result)
  execute_process(COMMAND ${LLVM_CONFIG} --link-static ${ARGN} OUTPUT_VARIABLE answer COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()

query_llvm(llvm_include_directory --includedir)
query_llvm(llvm_support_archives --libfiles support)
query_llvm(llvm_backend_archives --libfiles orcjit passes native asmparser)

add_library(llvm_support INTERFACE)
target_include_directories(llvm_support SYSTEM INTERFACE ${llvm_include_directory})
target_link_libraries(llvm_support INTERFACE ${llvm_support_archives} z zstd Threads::Threads ${CMAKE_DL_LIBS})

add_library(llvm_backend INTERFACE)
target_link_libraries(llvm_backend INTERFACE ${llvm_backend_archives} llvm_support)
