// A heap is a row of blocks. Free ones are zero, never adjacent and never last, so equal contents are equal bytes.
#include "checker/machine/memory.h"

#include <cstring>
#include <utility>

namespace pada::checker {
namespace {

constexpr std::size_t kAlignment = 16;
constexpr std::uint32_t kFree = 0;
constexpr std::uint32_t kInUse = 0x55534544;
constexpr std::uint32_t kQuarantined = 1;  // It is zero but for a link to the next.

struct alignas(kAlignment) Heap {
  std::uint32_t extent;
  std::uint32_t lastSize;
  std::uint32_t freeBlocks;

  char* end() { return reinterpret_cast<char*>(this) + extent; }
};

struct alignas(kAlignment) Block {
  std::uint32_t size;  // With this header.
  std::uint32_t previousSize;
  std::uint32_t state;

  char* begin() { return reinterpret_cast<char*>(this); }
  Block& next() { return *reinterpret_cast<Block*>(begin() + size); }
  Block& previous() { return *reinterpret_cast<Block*>(begin() - previousSize); }
};

Block* reuse(Heap& heap, std::uint32_t size) {
  auto* block = reinterpret_cast<Block*>(&heap + 1);
  for (std::uint32_t unseen = heap.freeBlocks; unseen != 0; block = &block->next()) {
    if (block->state != kFree) continue;
    --unseen;
    if (block->size < size) continue;
    if (const std::uint32_t rest = block->size - size; rest != 0) {
      block->next().previousSize = rest;
      block->size = size;
      block->next() = {.size = rest, .previousSize = size};
    } else {
      --heap.freeBlocks;
    }
    return block;
  }
  return nullptr;
}

Block* extend(Heap& heap, std::uint32_t size) {
  const std::size_t start = std::max<std::size_t>(heap.extent, sizeof(Heap));
  if (start + size > Memory::kLargestRegion) return nullptr;
  auto* block = reinterpret_cast<Block*>(reinterpret_cast<char*>(&heap) + start);
  std::memset(block, 0, roundUp(start + size, kPageSize) - start);
  block->size = size;
  block->previousSize = heap.lastSize;
  heap.extent = static_cast<std::uint32_t>(start + size);
  heap.lastSize = size;
  return block;
}

}  // namespace

Memory::Memory()
    : regions_(kRegionCount << kRegionBits, Sharing::kCopiedByFork),
      stacks_((kObserver + 1) * kNativeStackSize, Sharing::kCopiedByFork) {}

void* Memory::allocate(std::uint32_t task, std::size_t bytes) {
  if (bytes > kLargestRegion) return nullptr;
  hasUsedHeap_[task] = true;
  Heap& heap = *reinterpret_cast<Heap*>(region(heapRegion(task)));
  const auto size = static_cast<std::uint32_t>(sizeof(Block) + roundUp(std::max(bytes, sizeof(void*)), kAlignment));
  Block* block = reuse(heap, size);
  if (block == nullptr) block = extend(heap, size);
  if (block == nullptr) return nullptr;
  block->state = kInUse;
  return block + 1;
}

std::size_t Memory::sizeOfBlock(const void* storage) const {
  const Block* block = static_cast<const Block*>(storage) - 1;
  if (!contains(block)) return 0;
  const std::uint32_t index = regionOf(block);
  const auto offset = static_cast<std::size_t>(reinterpret_cast<const char*>(block) - region(index));
  const bool isInHeap = index > kGlobals && index == heapRegion(taskOf(index)) && offset < extent(index);
  return isInHeap && block->state == kInUse ? block->size - sizeof(Block) : 0;
}

void Memory::addBlocksInUse(std::uint32_t task, std::vector<Range>& blocks) const {
  Heap& heap = *reinterpret_cast<Heap*>(region(heapRegion(task)));
  for (auto* block = reinterpret_cast<Block*>(&heap + 1); block->begin() < heap.end(); block = &block->next()) {
    if (block->state == kInUse) blocks.push_back(Range::of(block + 1, block->size - sizeof(Block)));
  }
}

void Memory::quarantine(void* storage, void*& list) {
  std::memset(storage, 0, sizeOfBlock(storage));
  (static_cast<Block*>(storage) - 1)->state = kQuarantined;
  *static_cast<void**>(storage) = std::exchange(list, storage);
}

void Memory::release(void*& list) {
  while (list != nullptr) deallocate(std::exchange(list, *static_cast<void**>(list)));
}

void Memory::deallocate(void* storage) {
  Heap& heap = *reinterpret_cast<Heap*>(region(regionOf(storage)));
  Block* block = static_cast<Block*>(storage) - 1;
  Block merged{.size = block->size, .previousSize = block->previousSize};
  const auto absorb = [&](Block& neighbour) {
    merged.size += neighbour.size;
    neighbour = {};
    --heap.freeBlocks;
  };
  Block* first = block;
  if (block->next().begin() != heap.end() && block->next().state == kFree) absorb(block->next());
  if (block->previousSize != 0 && block->previous().state == kFree) {
    first = &block->previous();
    merged.previousSize = first->previousSize;
    absorb(*first);
  }
  std::memset(block, 0, block->size);
  if (first->begin() + merged.size == heap.end()) {
    heap.lastSize = merged.previousSize;
    heap.extent = merged.previousSize == 0 ? 0 : heap.extent - merged.size;
  } else {
    *first = merged;
    first->next().previousSize = merged.size;
    ++heap.freeBlocks;
  }
}

}  // namespace pada::checker
