#include "runtime/kernel/trimming.h"

#include <malloc.h>

#include "runtime/kernel/memory_reserve.h"
#include "runtime/kernel/stacks.h"
#include "runtime/kernel/supervisor.h"

namespace pada::kernel {
namespace {

constexpr std::size_t kBurstBytes = std::size_t{4} << 20;
constexpr Nanoseconds kQuietTime = 500 * kMillisecond;

std::atomic<Nanoseconds> trimAt = kEndOfTime;

}  // namespace

void freeBlock(void* block) {
  [[gnu::tls_model("initial-exec")]] thread_local std::size_t freedBytes = 0;
  freedBytes += malloc_usable_size(block);
  std::free(block);
  if (freedBytes >= kBurstBytes) {
    freedBytes = 0;
    requestTrimming();
  }
}

void requestTrimming() {
  if (trimAt.exchange(monotonicTime() + kQuietTime) == kEndOfTime) {
    supervisor::wake();
  }
}

Nanoseconds trimIfDue(Nanoseconds now) {
  if (Nanoseconds due = trimAt; due <= now && trimAt.compare_exchange_strong(due, kEndOfTime)) {
    releaseSpareStacks();
    malloc_trim(0);
    refillMemoryReserve();
  }
  return trimAt;
}

}  // namespace pada::kernel
