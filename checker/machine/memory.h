// All that a checked program can change, at addresses that stay the same in every state and every worker.
//
//   the machine's header | globals | task 0 | heap 0 | task 1 | heap 1 | ...
//
// A region starts with its extent in bytes, and is zero from there to the end of the page. A task's region is its
// slot, its record and its data stack. Each task allocates from a heap of its own, lowest address first, so an address
// does not depend on which task allocated first. Native stacks lie apart: no state holds them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "checker/mapping.h"

namespace pada::checker {

inline constexpr std::size_t kPageSize = 128;
inline constexpr std::uint32_t kMostTasks = 1024;
inline constexpr std::uint32_t kObserver = kMostTasks;  // The slot in which invariants are tested.

struct Range {
  std::uintptr_t begin = 0;
  std::uintptr_t end = 0;

  static Range of(const void* address, std::size_t size) {
    return {.begin = reinterpret_cast<std::uintptr_t>(address),
            .end = reinterpret_cast<std::uintptr_t>(address) + size};
  }
  [[nodiscard]] const char* data() const { return reinterpret_cast<const char*>(begin); }
  [[nodiscard]] std::size_t size() const { return end - begin; }
  [[nodiscard]] bool overlaps(Range other) const { return begin < other.end && other.begin < end; }
  [[nodiscard]] bool touches(Range other) const { return begin <= other.end && other.begin <= end; }
  void include(Range other) { *this = {.begin = std::min(begin, other.begin), .end = std::max(end, other.end)}; }
  bool operator==(const Range&) const = default;
};

class Memory {
 public:
  static constexpr unsigned kRegionBits = 25;
  static constexpr std::size_t kLargestRegion = (std::size_t{1} << kRegionBits) - (std::size_t{1} << 20);
  static constexpr std::size_t kNativeStackSize = std::size_t{9} << 20;
  static constexpr std::uint32_t kHeader = 0;
  static constexpr std::uint32_t kGlobals = 1;
  static constexpr std::size_t kFirstGlobal = 16;

  static constexpr std::uint32_t taskRegion(std::uint32_t task) { return 2 + (2 * task); }
  static constexpr std::uint32_t heapRegion(std::uint32_t task) { return 3 + (2 * task); }
  static constexpr std::uint32_t taskOf(std::uint32_t region) { return (region - 2) / 2; }

  Memory();

  // Regions are staggered, or their first lines would all fall in one set of the cache.
  [[nodiscard]] char* region(std::uint32_t index) const {
    return regions_.data() + (std::size_t{index} << kRegionBits) + (index * 7 % 512 * kPageSize);
  }
  [[nodiscard]] std::uint32_t& extent(std::uint32_t index) const {
    return *reinterpret_cast<std::uint32_t*>(region(index));
  }
  [[nodiscard]] bool contains(const void* address) const { return offsetOf(address) < kRegionCount << kRegionBits; }
  [[nodiscard]] std::uint32_t regionOf(const void* address) const {
    return static_cast<std::uint32_t>(offsetOf(address) >> kRegionBits);
  }
  [[nodiscard]] std::span<char> nativeStack(std::uint32_t task) const {
    return {stacks_.data() + (task * kNativeStackSize), kNativeStackSize - (task * 11 % 64 * 64)};
  }

  // Every region beyond these tasks' is empty.
  [[nodiscard]] std::uint16_t taskCount() const { return static_cast<std::uint16_t>(taskCount_); }
  void includeTask(std::uint32_t task) { taskCount_ = std::max(taskCount_, task + 1); }

  // In this process. An unused heap is not worth a look after every step.
  [[nodiscard]] bool hasUsedHeap(std::uint32_t task) const { return hasUsedHeap_[task]; }

  void* allocate(std::uint32_t task, std::size_t bytes);                      // Zeroed, or null.
  [[nodiscard]] std::size_t sizeOfBlock(const void* storage) const;           // Zero if it is not allocated.
  void addBlocksInUse(std::uint32_t task, std::vector<Range>& blocks) const;  // In order of address.
  void deallocate(void* storage);
  void quarantine(void* storage, void*& list);  // Frees it, but keeps it from reuse until the list is released.
  void release(void*& list);

 private:
  static constexpr std::size_t kRegionCount = 2 + (2 * (kObserver + 1));

  [[nodiscard]] std::size_t offsetOf(const void* address) const {
    return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(regions_.data());
  }

  Mapping regions_;
  Mapping stacks_;
  std::uint32_t taskCount_ = 0;
  std::array<bool, kObserver + 1> hasUsedHeap_{};
};

}  // namespace pada::checker
