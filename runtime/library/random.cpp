// Pseudo-random numbers by SplitMix64: a counter with an odd stride, scrambled. The period is 2**64.
//
// The counter advances atomically, because programs often share one generator among their tasks.
#include <atomic>
#include <bit>
#include <chrono>

#include "runtime/library/imports.h"

namespace pada::library {
namespace {

std::uint64_t nextBits(std::uint64_t& state) {
  constexpr std::uint64_t kStride = 0x9E3779B97F4A7C15;
  std::uint64_t bits = std::atomic_ref(state).fetch_add(kStride, std::memory_order_relaxed) + kStride;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31U);
}

}  // namespace

std::uint64_t pada_random_fresh_state() {
  // Tasks that reset their generators in the same instant still get different sequences.
  static std::uint64_t source = std::chrono::system_clock::now().time_since_epoch().count();
  return nextBits(source);
}

void pada_random_set(std::uint64_t* state, std::uint64_t value) {
  std::atomic_ref(*state).store(value, std::memory_order_relaxed);
}

std::uint64_t pada_random_up_to(std::uint64_t* state, std::uint64_t last) {
  if (last == 0) {
    return 0;
  }
  while (true) {
    const std::uint64_t candidate = nextBits(*state) >> std::countl_zero(last);
    if (candidate <= last) {
      return candidate;
    }
  }
}

float pada_random_float(std::uint64_t* state) { return static_cast<float>(nextBits(*state) >> 40U) * 0x1p-24F; }

}  // namespace pada::library
