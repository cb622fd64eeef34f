// The shared pools of stacks, one for each power of two.
#include "runtime/kernel/stacks.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <mutex>
#include <new>
#include <span>
#include <vector>

#include "runtime/kernel/mutex.h"
#include "runtime/kernel/system.h"
#include "runtime/kernel/trimming.h"

namespace pada::kernel {
namespace {

constexpr std::size_t kSmallestStack = std::size_t{128} << 10;
constexpr std::size_t kLargestPooledStack = std::size_t{16} << 20;
constexpr std::size_t kPoolCount = std::bit_width(kLargestPooledStack / kSmallestStack);
constexpr std::size_t kMostStacksPerMapping = 1024;
constexpr std::size_t kMostResidentSpares = 4096;
constexpr std::size_t kReleasedTogether = 128;
constexpr std::size_t kFewestUnmapped = 64;  // Each hole costs one of the mappings that Linux allows.

char* mapStacks(std::size_t bytes) {
  void* base =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (base == MAP_FAILED) {
    return nullptr;
  }
  madvise(base, bytes, MADV_NOHUGEPAGE);  // A huge page would make a whole stack resident at its first touch.
  return static_cast<char*>(base);
}

// Each system call on memory interrupts the other processors, so neighbouring stacks share one.
template <typename Action>
void forEachRow(std::span<char*> bases, std::size_t size, Action act) {
  std::ranges::sort(bases);
  for (std::size_t first = 0, next = 1; first < bases.size(); ++next) {
    if (next == bases.size() || bases[next] != bases[next - 1] + size) {
      act(bases.subspan(first, next - first));
      first = next;
    }
  }
}

void releasePages(std::span<char*> bases, std::size_t size) {
  forEachRow(bases, size, [&](std::span<char*> row) { madvise(row.front(), row.size() * size, MADV_DONTNEED); });
}

class StackPool {
 public:
  char* take(std::size_t size) {
    const std::lock_guard guard(lock_);
    if (resident_.empty() && untouched_.empty() && !grow(size)) {
      return nullptr;
    }
    std::vector<char*>& spares = resident_.empty() ? untouched_ : resident_;
    char* base = spares.back();
    spares.pop_back();
    return base;
  }

  void giveBack(Stack stack) {
    std::unique_lock guard(lock_);
    if (resident_.size() < kMostResidentSpares) {
      resident_.push_back(stack.base);
      return;
    }
    std::array<char*, kReleasedTogether> batch{stack.base};
    std::copy(resident_.end() - (kReleasedTogether - 1), resident_.end(), batch.begin() + 1);
    resident_.resize(resident_.size() - (kReleasedTogether - 1));
    guard.unlock();
    releasePages(batch, stack.size);
    requestTrimming();
    guard.lock();
    untouched_.insert(untouched_.end(), batch.begin(), batch.end());
  }

  // Only unmapping frees the page tables too.
  void releaseSpares(std::size_t size) {
    const std::lock_guard guard(lock_);
    releasePages(resident_, size);
    untouched_.insert(untouched_.end(), resident_.begin(), resident_.end());
    resident_.clear();
    forEachRow(untouched_, size, [&](std::span<char*> row) {
      if (row.size() >= kFewestUnmapped && munmap(row.front(), row.size() * size) == 0) {
        std::ranges::fill(row, nullptr);
      }
    });
    total_ -= std::erase(untouched_, nullptr);
  }

 private:
  // Makes room in the lists for every stack, so that giving one back cannot fail.
  bool grow(std::size_t size) {
    std::size_t count = std::clamp<std::size_t>(total_, 1, kMostStacksPerMapping);
    try {
      resident_.reserve(std::min(total_ + count, kMostResidentSpares));
      untouched_.reserve(std::bit_ceil(total_ + count));
    } catch (const std::bad_alloc&) {
      return false;
    }
    for (; count > 0; count /= 2) {
      if (char* base = mapStacks(count * size)) {
        for (std::size_t index = 0; index < count; ++index) {
          untouched_.push_back(base + (index * size));
        }
        total_ += count;
        return true;
      }
    }
    return false;
  }

  Mutex<rank::kStacks> lock_;
  std::vector<char*> resident_;
  std::vector<char*> untouched_;
  std::size_t total_ = 0;
};

// Null for a stack so large that it has a mapping to itself.
StackPool* poolFor(std::size_t size) {
  static auto* const pools = new std::array<StackPool, kPoolCount>;  // Workers outlive static destructors.
  const std::size_t usable = size - kStackReserve;
  return usable > kLargestPooledStack ? nullptr : &(*pools)[std::countr_zero(usable / kSmallestStack)];
}

}  // namespace

// The reserve is an odd number of pages, which also spreads the stacks' tops over the sets of the TLB.
std::size_t stackSizeFor(std::size_t usable) {
  if (usable > kLargestPooledStack) {
    return ((usable + kSmallestStack - 1) / kSmallestStack * kSmallestStack) + kStackReserve;
  }
  return std::bit_ceil(std::max(usable, kSmallestStack)) + kStackReserve;
}

void giveBackStack(Stack stack) {
  if (StackPool* pool = poolFor(stack.size)) {
    pool->giveBack(stack);
  } else {
    munmap(stack.base, stack.size);
  }
}

void releaseSpareStacks() {
  for (std::size_t usable = kSmallestStack; usable <= kLargestPooledStack; usable *= 2) {
    poolFor(usable + kStackReserve)->releaseSpares(usable + kStackReserve);
  }
}

StackCache::Shelf* StackCache::shelfFor(std::size_t size) {
  if (size == kSmallestStack + kStackReserve) {
    return &smallest_;
  }
  return size == kDefaultStackSize + kStackReserve ? &usual_ : nullptr;
}

Stack StackCache::take(std::size_t size) {
  if (Shelf* shelf = shelfFor(size); shelf != nullptr && shelf->count > 0) {
    return {.base = shelf->bases[--shelf->count], .size = size};
  }
  StackPool* pool = poolFor(size);
  return {.base = pool != nullptr ? pool->take(size) : mapStacks(size), .size = size};
}

void StackCache::giveBack(Stack stack) {
  if (Shelf* shelf = shelfFor(stack.size); shelf != nullptr && shelf->count < kCapacity) {
    shelf->bases[shelf->count++] = stack.base;
  } else {
    giveBackStack(stack);
  }
}

}  // namespace pada::kernel
