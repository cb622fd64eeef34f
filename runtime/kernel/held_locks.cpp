#include "runtime/kernel/held_locks.h"

#include <algorithm>
#include <array>
#include <cstddef>

namespace pada::kernel::held_locks::record {
namespace {

// A walk of the tasks holds any number of locks of one rank, so they are counted. An entry that counts none is free.
struct Held {
  const LockRank* rank = nullptr;
  std::size_t count = 0;
};

constexpr std::size_t kMostRanks = 16;
constinit thread_local std::array<Held, kMostRanks> held{};

Held* entryFor(const LockRank* rank) {
  Held* entry = std::ranges::find(held, rank, &Held::rank);
  return entry != held.end() ? entry : nullptr;
}

}  // namespace

void add(const LockRank& rank) {
  Held* entry = entryFor(&rank);
  if (entry == nullptr) {
    entry = entryFor(nullptr);
    PADA_CHECK(entry != nullptr, "the record of held locks has room for every rank");
    entry->rank = &rank;
  }
  ++entry->count;
}

void remove(const LockRank& rank) {
  Held* entry = entryFor(&rank);
  if (entry == nullptr) {
    failInternally("lock order: %s is released by a thread that does not hold it", rank.name);
  }
  if (--entry->count == 0) {
    entry->rank = nullptr;
  }
}

void clear() { held = {}; }

void checkWait(const LockRank& rank, bool isNested) {
  for (const Held& entry : held) {
    if (entry.count != 0 && entry.rank->number >= rank.number && !(isNested && entry.rank == &rank)) {
      failInternally("lock order: %s (rank %d) is awaited while %s (rank %d) is held", rank.name, rank.number,
                     entry.rank->name, entry.rank->number);
    }
  }
}

void checkStop(const LockRank* handedOver) {
  for (const Held& entry : held) {
    if (entry.count > (entry.rank == handedOver ? 1 : 0)) {
      failInternally("lock order: a task stops while %s is held", entry.rank->name);
    }
  }
}

}  // namespace pada::kernel::held_locks::record
