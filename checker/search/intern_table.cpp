#include "checker/search/intern_table.h"

#include <llvm/Support/xxhash.h>

#include "support/check.h"

namespace pada::checker {
namespace {

constexpr std::size_t kFewestBuckets = std::size_t{1} << 12;
constexpr std::size_t kMostBuckets = std::size_t{1} << 31;

}  // namespace

InternTable::InternTable() : entries_(kCapacity), buckets_(kMostBuckets) {
  counters_->mask = kFewestBuckets - 1;
  counters_->units = 1;
}

std::uint32_t InternTable::hashOf(Bytes key) {
  return static_cast<std::uint32_t>(llvm::xxh3_64bits(llvm::StringRef(key.data(), key.size())));
}

Id InternTable::allocate(Bytes key, std::uint32_t hash, std::size_t payloadSize) {
  const std::size_t units = roundUp(sizeof(Entry) + roundUp(key.size(), alignof(Id)) + payloadSize, kUnit) / kUnit;
  const std::size_t first = counters_->units.fetch_add(units, std::memory_order_relaxed);
  PADA_CHECK((first + units) * kUnit <= kCapacity, "the checker keeps within its limit on memory");
  const auto id = static_cast<Id>(first);
  entry(id) = {.hash = hash, .size = static_cast<std::uint32_t>(key.size())};
  std::memcpy(static_cast<void*>(&entry(id) + 1), key.data(), key.size());
  return id;
}

std::size_t InternTable::bytesUsed() const { return (counters_->units * kUnit) + ((counters_->mask + 1) * sizeof(Id)); }

// Each old chain is dealt out among its own bucket and new ones, which are still empty.
void InternTable::growIfCrowded() {
  const std::size_t oldCount = counters_->mask + 1;
  if (counters_->entries < oldCount || oldCount == kMostBuckets) return;
  std::size_t count = oldCount;
  while (count < 3 * counters_->entries && count < kMostBuckets) count *= 2;
  counters_->mask = count - 1;
  for (std::size_t index = 0; index < oldCount; ++index) {
    for (Id id = buckets_[index].exchange(0, std::memory_order_relaxed); id != 0;) {
      std::atomic<Id>& bucket = buckets_[entry(id).hash & counters_->mask];
      const Id next = entry(id).next;
      entry(id).next = bucket.load(std::memory_order_relaxed);
      bucket.store(id, std::memory_order_relaxed);
      id = next;
    }
  }
}

}  // namespace pada::checker
