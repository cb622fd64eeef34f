# Builds that look for faults. docs/testing.md says how they are used.
set(PADA_SANITIZE "" CACHE STRING "'address', which includes UBSan, or 'thread'")
option(PADA_RANDOM_PAUSES "Pause at random in the kernel's operations" OFF)
option(PADA_FUZZ "Build the fuzzers; needs Clang" OFF)

if(PADA_SANITIZE STREQUAL "address")
  set(sanitizers address,undefined)
  add_compile_definitions(PADA_SANITIZES_ADDRESSES)
elseif(PADA_SANITIZE STREQUAL "thread")
  set(sanitizers thread)
  add_compile_definitions(PADA_SANITIZES_THREADS)
elseif(PADA_SANITIZE)
  message(FATAL_ERROR "PADA_SANITIZE must be 'address' or 'thread', not '${PADA_SANITIZE}'")
endif()

if(PADA_SANITIZE)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    message(FATAL_ERROR "PADA_SANITIZE needs -D CMAKE_CXX_COMPILER=clang++-19")
  endif()
  # Compiled Ada has none of the signatures that the 'function' check reads before a callee.
  add_compile_options(-fsanitize=${sanitizers} -fno-sanitize=function,vptr -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${sanitizers})
endif()

# For code whose frames the checker copies, or that a fiber leaves for good. AddressSanitizer can follow neither, so these
# locals get no red zones. Accesses are still checked.
function(leave_frames_unguarded target)
  if(PADA_SANITIZE STREQUAL "address")
    target_compile_options(${target} PRIVATE "SHELL:-mllvm -asan-stack=0")
  endif()
endfunction()

if(PADA_RANDOM_PAUSES)
  add_compile_definitions(PADA_RANDOM_PAUSES)
endif()
