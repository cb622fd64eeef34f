# shellcheck shell=bash
# For scripts that run under the sanitizers, from the top of the checkout.

# LLVM's libraries are not instrumented, and would not keep up the poison of containers that they share with our code.
export ASAN_OPTIONS=allow_user_poisoning=0:detect_container_overflow=0:detect_stack_use_after_return=1
export LSAN_OPTIONS=suppressions=$PWD/tests/programs/leaks.txt:print_suppressions=0
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS=atexit_sleep_ms=0

# Usage: build_sanitized thread|address TARGET...      It builds in build-thread or build-address.
build_sanitized() {
  local fuzz=OFF
  [[ $1 == thread ]] || fuzz=ON
  ./setup.sh install clang-19 libclang-rt-19-dev
  cmake -G Ninja -S . -B "build-$1" --log-level=WARNING -D CMAKE_CXX_COMPILER=clang++-19 -D CMAKE_BUILD_TYPE=None \
    -D CMAKE_CXX_FLAGS='-O1 -g1' -D PADA_SANITIZE="$1" -D PADA_RANDOM_PAUSES=ON -D PADA_FUZZ=$fuzz
  cmake --build "build-$1" --parallel "$(nproc)" --target "${@:2}"
}
