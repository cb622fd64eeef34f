// The heap, and each task's secondary stack: a list of chunks, in the newest of which `secondaryTop` points.
#include "runtime/tasking/storage.h"

#include <algorithm>
#include <cstring>
#include <functional>

#include "runtime/tasking/exceptions.h"

namespace pada::tasking {
namespace {

constexpr std::size_t kAlignment = 16;
constexpr std::size_t kFirstChunkSize = 512;
constexpr std::size_t kLargestRoutineChunk = std::size_t{1} << 20;
constexpr std::uint64_t kLargestObject = std::uint64_t{1} << 47;

}  // namespace

struct alignas(kAlignment) SecondaryChunk {
  SecondaryChunk* older;
  std::size_t size;

  char* begin() { return reinterpret_cast<char*>(this + 1); }
  char* end() { return begin() + size; }
  bool holds(const char* mark) { return std::less_equal<>()(begin(), mark) && std::less_equal<>()(mark, end()); }
};

namespace {

bool pushChunk(Task& self, std::size_t bytes) {
  SecondaryChunk* chunk = std::exchange(self.spareSecondaryChunk, nullptr);
  if (chunk == nullptr || chunk->size < bytes) {
    kernel::freeStorage(chunk);
    const std::size_t routine = self.secondaryChunk == nullptr ? kFirstChunkSize : 2 * self.secondaryChunk->size;
    const std::size_t size = std::max(bytes, std::min(routine, kLargestRoutineChunk));
    chunk = static_cast<SecondaryChunk*>(kernel::allocateStorage(sizeof(SecondaryChunk) + size));
    if (chunk == nullptr) {
      return false;
    }
    chunk->size = size;
  }
  chunk->older = std::exchange(self.secondaryChunk, chunk);
  self.secondaryTop = chunk->begin();
  return true;
}

// Keeps the larger of this chunk and the spare, so that a loop that marks and releases does not allocate.
void popChunk(Task& self) {
  SecondaryChunk* chunk = std::exchange(self.secondaryChunk, self.secondaryChunk->older);
  if (self.spareSecondaryChunk == nullptr || self.spareSecondaryChunk->size < chunk->size) {
    std::swap(chunk, self.spareSecondaryChunk);
  }
  if (chunk != nullptr) {
    kernel::freeStorage(chunk);
  }
}

// glibc's calloc passes by its thread's cache of small blocks. Unlike memset, this pair is not compiled into calloc.
void* allocateZeroed(std::size_t bytes) {
  constexpr std::size_t kLargestCachedBlock = 1024;
  void* storage = bytes > kLargestCachedBlock ? kernel::allocateZeroedStorage(bytes) : kernel::allocateStorage(bytes);
  if (bytes <= kLargestCachedBlock && storage != nullptr) {
    explicit_bzero(storage, bytes);
  }
  return storage;
}

}  // namespace

void freeSecondaryStack(Task& self) {
  abi::pada_secondary_release(&self, nullptr);
  freeSpareSecondaryChunk(self);
}

void freeSpareSecondaryChunk(Task& self) {
  if (self.spareSecondaryChunk != nullptr) {
    kernel::freeStorage(std::exchange(self.spareSecondaryChunk, nullptr));
  }
}

void scrubSecondaryStack(Task& self) {
  if (self.secondaryChunk != nullptr) {
    std::fill(self.secondaryTop, self.secondaryChunk->end(), '\0');
  }
}

extern "C" {

void* pada_allocate(Task* self, std::uint64_t bytes, const Site* site) {
  void* storage = bytes < kLargestObject ? allocateZeroed(std::max<std::size_t>(bytes, 1)) : nullptr;
  if (storage == nullptr) {
    raise(*self, abi::pada_storage_error, "heap exhausted", site);
  }
  return storage;
}

void pada_deallocate(Task* /*self*/, void* storage) { kernel::freeStorage(storage); }

void* pada_secondary_allocate(Task* self, std::uint64_t bytes, const Site* site) {
  const std::size_t rounded = (bytes + kAlignment - 1) & ~(kAlignment - 1);
  SecondaryChunk* chunk = self->secondaryChunk;
  const bool fits = chunk != nullptr && rounded <= static_cast<std::size_t>(chunk->end() - self->secondaryTop);
  if (bytes >= kLargestObject || (!fits && !pushChunk(*self, rounded))) {
    raise(*self, abi::Check::kObjectTooLarge, site);
    return nullptr;
  }
  return std::exchange(self->secondaryTop, self->secondaryTop + rounded);
}

void pada_secondary_release(Task* self, char* mark) {
  while (self->secondaryChunk != nullptr && !self->secondaryChunk->holds(mark)) {
    popChunk(*self);
  }
  self->secondaryTop = mark;
}

}  // extern "C"
}  // namespace pada::tasking
