#include "runtime/kernel/memory_reserve.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>

#include "runtime/exit.h"

namespace pada::kernel {
namespace {

constexpr std::size_t kReserveBytes = std::size_t{2} << 20;

struct Reserve {
  std::atomic<void*> block = nullptr;
  std::atomic<bool> hasLacked = false;
  std::terminate_handler earlierHandler = nullptr;
};
constinit Reserve reserve;

void* mapUntouched(std::size_t bytes) {
  void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return block == MAP_FAILED ? nullptr : block;
}

bool releaseReserve() {
  void* block = reserve.block.exchange(nullptr);
  return block != nullptr && munmap(block, kReserveBytes) == 0;
}

void onFailedNew() {
  reserve.hasLacked = true;
  if (!releaseReserve()) {
    throw std::bad_alloc();
  }
}

void reportLack() { std::fputs("pada: error: out of memory\n", stderr); }

[[noreturn]] void onTerminate() {
  try {
    if (const std::exception_ptr exception = std::current_exception()) {
      std::rethrow_exception(exception);
    }
  } catch (const std::bad_alloc&) {
    runtime::endAtOnce({.status = runtime::kFailureStatus, .isAbrupt = true, .report = reportLack});
  } catch (...) {
    reserve.earlierHandler();
  }
  std::abort();
}

// glibc gives each new thread an arena, and each arena 64 MiB of address space.
void limitArenas() {
  constexpr rlim_t kSpacePerArena = rlim_t{1} << 30;
  constexpr rlim_t kMostArenas = 1024;
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    mallopt(M_ARENA_MAX, static_cast<int>(std::min(1 + (limit.rlim_cur / kSpacePerArena), kMostArenas)));
  }
}

}  // namespace

void prepareForLackOfMemory() {
  limitArenas();
  refillMemoryReserve();
  std::set_new_handler(onFailedNew);
  reserve.earlierHandler = std::set_terminate(onTerminate);
}

// Only the supervisor calls it.
void refillMemoryReserve() {
  if (reserve.block == nullptr) {
    reserve.block = mapUntouched(kReserveBytes);
  }
}

// The refusal of a huge object does not mean that small ones will be refused.
void noteLackOfMemory(std::size_t bytesWanted) {
  reserve.hasLacked = true;
  if (bytesWanted <= kReserveBytes) {
    releaseReserve();
  }
}

bool hasLackedMemory() { return reserve.hasLacked; }

// malloc may have kept what the program has freed, so it is the one to ask.
bool isShortOfMemory() {
  void* volatile probe = std::malloc(4 * kReserveBytes);
  const bool isShort = probe == nullptr;
  std::free(probe);
  return isShort;
}

}  // namespace pada::kernel
