#include "checker/search/page.h"

#include <cstring>

namespace pada::checker {
namespace {

// `Vector` must fit a register, or the differences go through memory and it takes five times as long.
template <typename Vector>
[[gnu::always_inline]] inline bool vectorsAreEqual(const Page* left, const Page* right, std::size_t count) {
  Vector differences{};
  for (std::size_t page = 0; page < count; ++page) {
#pragma GCC unroll 8
    for (std::size_t offset = 0; offset < kPageSize; offset += sizeof(Vector)) {
      Vector one;
      Vector other;
      std::memcpy(&one, reinterpret_cast<const char*>(left + page) + offset, sizeof one);
      std::memcpy(&other, reinterpret_cast<const char*>(right + page) + offset, sizeof other);
      differences |= one ^ other;
    }
  }
  std::uint64_t any = 0;
#pragma GCC unroll 8
  for (std::size_t lane = 0; lane < sizeof(Vector) / sizeof any; ++lane) any |= differences[lane];
  return any == 0;
}

bool compareBy16(const Page* left, const Page* right, std::size_t count) {
  using Vector [[gnu::vector_size(16)]] = std::uint64_t;
  return vectorsAreEqual<Vector>(left, right, count);
}

#if defined(__x86_64__)
[[gnu::target("avx2")]] bool compareBy32(const Page* left, const Page* right, std::size_t count) {
  using Vector [[gnu::vector_size(32)]] = std::uint64_t;
  return vectorsAreEqual<Vector>(left, right, count);
}

[[gnu::target("avx512f")]] bool compareBy64(const Page* left, const Page* right, std::size_t count) {
  using Vector [[gnu::vector_size(64)]] = std::uint64_t;
  return vectorsAreEqual<Vector>(left, right, count);
}
#endif

PageComparison widestComparison() noexcept {
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f")) return compareBy64;
  if (__builtin_cpu_supports("avx2")) return compareBy32;
#endif
  return compareBy16;
}

}  // namespace

const PageComparison pagesAreEqual = widestComparison();

}  // namespace pada::checker
