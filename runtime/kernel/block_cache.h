// One worker's spare blocks of memory, by size. Every block is one of malloc's, so any thread may free it.
//
// malloc's own cache holds only seven of a size, and none as large as a task's record. Beyond it malloc takes locks.
#pragma once

#include <malloc.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdlib>
#include <new>

#include "runtime/kernel/trimming.h"

namespace pada::kernel {

class BlockCache {
 public:
  void* take(std::size_t bytes) {
    const std::size_t steps = std::max<std::size_t>((bytes + kStep - kOddBytes - 1) / kStep, 1);
    if (steps >= spares_.size() || (spares_[steps] == nullptr && !refill(steps))) {
      return std::malloc(bytes);
    }
    Spare* spare = spares_[steps];
    spares_[steps] = spare->next;
    spare->keeper = nullptr;
    spareSteps_ -= steps;
    return spare;
  }

  void giveBack(void* block) {
    const std::size_t bytes = malloc_usable_size(block);
    const std::size_t steps = bytes < kOddBytes ? 0 : (bytes - kOddBytes) / kStep;
    if (steps == 0 || steps >= spares_.size() || spareSteps_ >= kMostSpareBytes / kStep) {
      freeBlock(block);
    } else if (static_cast<Spare*>(block)->keeper != this || !isSpare(block, steps)) {
      keep(block, steps);
      misses_[steps] = 0;
    }
  }

 private:
  // The blocks in a list have at least so many steps and these odd bytes, which is how glibc sizes them.
  static constexpr std::size_t kStep = 16;
  static constexpr std::size_t kOddBytes = 8;
  static constexpr std::size_t kLargestBlock = 2048;
  static constexpr std::size_t kMostSpareBytes = std::size_t{2} << 20;

  static constexpr std::size_t kRowLength = 256;

  struct Spare {
    Spare* next;
    const BlockCache* keeper;
  };

  void keep(void* block, std::size_t steps) {
    spares_[steps] = new (block) Spare{.next = spares_[steps], .keeper = this};
    spareSteps_ += steps;
  }

  // A size that is much in demand comes in rows. One by one, task records would alternate with the program's task
  // objects, which it seldom frees, and no page of them could ever go back to the system. A size that is also being
  // freed is only moving among the workers, and rows of it would fill all their caches.
  [[gnu::noinline]] bool refill(std::size_t steps) {
    if (++misses_[steps] < kRowLength) {
      return false;
    }
    for (std::size_t count = 0; count < kRowLength; ++count) {
      if (void* block = std::malloc((steps * kStep) + kOddBytes)) keep(block, steps);
    }
    return spares_[steps] != nullptr;
  }

  // A program may free an object twice, and two others must not then share its block.
  bool isSpare(const void* block, std::size_t steps) const {
    const Spare* spare = spares_[steps];
    while (spare != nullptr && spare != block) {
      spare = spare->next;
    }
    return spare != nullptr;
  }

  std::array<Spare*, kLargestBlock / kStep> spares_{};
  std::array<std::size_t, kLargestBlock / kStep> misses_{};
  std::size_t spareSteps_ = 0;
};

}  // namespace pada::kernel
