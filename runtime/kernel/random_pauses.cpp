// Nothing here synchronises, since that would hide races from ThreadSanitizer.
#include "runtime/kernel/random_pauses.h"

#include <sched.h>

#include <cstdlib>
#include <random>

#include "runtime/kernel/system.h"

namespace pada::kernel {
namespace {

constexpr unsigned kDraws = 2048;
constexpr unsigned kDrawsThatSleep = 1;
constexpr unsigned kDrawsThatYield = 16;
constexpr unsigned kDrawsThatSpin = 128;
constexpr Nanoseconds kLongestSleep = 200 * kMicrosecond;
constexpr Nanoseconds kLongestSpin = 8 * kMicrosecond;

std::minstd_rand newGenerator() {
  static std::atomic<unsigned long> threads = 0;
  const char* seed = std::getenv("PADA_PAUSE_SEED");
  std::seed_seq sequence{seed != nullptr ? std::strtoul(seed, nullptr, 10) : 0,
                         threads.fetch_add(1, std::memory_order_relaxed)};
  return std::minstd_rand(sequence);
}

}  // namespace

void drawPause() {
  thread_local std::minstd_rand random = newGenerator();
  const auto draw = random() % kDraws;
  if (draw < kDrawsThatSleep) {
    const timespec length = toTimespec(static_cast<Nanoseconds>(random()) % kLongestSleep);
    nanosleep(&length, nullptr);
  } else if (draw < kDrawsThatSleep + kDrawsThatYield) {
    sched_yield();
  } else if (draw < kDrawsThatSleep + kDrawsThatYield + kDrawsThatSpin) {
    const Nanoseconds end = readClock(CLOCK_MONOTONIC) + (static_cast<Nanoseconds>(random()) % kLongestSpin);
    while (readClock(CLOCK_MONOTONIC) < end) relaxProcessor();
  }
}

}  // namespace pada::kernel
