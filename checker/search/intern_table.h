// A set of byte strings that all workers share. Each string has a lasting number, and some bytes of its owner's.
//
// Insertion takes no lock: an entry is complete before it is linked at the head of its chain, and never moves.
#pragma once

#include <atomic>
#include <cstring>
#include <span>

#include "checker/mapping.h"

namespace pada::checker {

using Id = std::uint32_t;  // Zero is none.
using Bytes = std::span<const char>;

template <typename Container>
Bytes bytesOf(const Container& elements) {
  return {reinterpret_cast<const char*>(elements.data()), elements.size() * sizeof *elements.data()};
}

template <typename Element>
std::span<const Element> elementsOf(Bytes bytes) {
  return {reinterpret_cast<const Element*>(bytes.data()), bytes.size() / sizeof(Element)};
}

class InternTable {
 public:
  static constexpr std::size_t kUnit = 8;
  static constexpr std::size_t kCapacity = kUnit << 32;

  struct Insertion {
    Id id;
    bool isNew;
  };

  InternTable();

  static std::uint32_t hashOf(Bytes key);
  void prefetch(std::uint32_t hash) const { __builtin_prefetch(&buckets_[hash & counters_->mask]); }

  // `fill` sets a new entry's payload before any other worker can see it.
  template <typename Fill>
  Insertion insert(Bytes key, std::uint32_t hash, std::size_t payloadSize, Fill fill) {
    std::atomic<Id>& bucket = buckets_[hash & counters_->mask];
    Id head = bucket.load(std::memory_order_acquire);
    if (const Id found = find(head, 0, key, hash); found != 0) return {found, false};
    const Id id = allocate(key, hash, payloadSize);
    fill(payload(id));
    for (Id seen = entry(id).next = head; !bucket.compare_exchange_strong(head, id); seen = entry(id).next = head) {
      if (const Id found = find(head, seen, key, hash); found != 0) return {found, false};
    }
    counters_->entries.fetch_add(1, std::memory_order_relaxed);
    return {id, true};
  }
  Id intern(Bytes key) {
    return insert(key, hashOf(key), 0, [](char*) {}).id;
  }

  [[nodiscard]] Bytes key(Id id) const { return {reinterpret_cast<const char*>(&entry(id) + 1), entry(id).size}; }
  [[nodiscard]] char* payload(Id id) const {
    return reinterpret_cast<char*>(&entry(id) + 1) + roundUp(entry(id).size, alignof(Id));
  }

  [[nodiscard]] std::size_t bytesUsed() const;
  void growIfCrowded();  // Only while no other worker uses the table.

 private:
  struct alignas(kUnit) Entry {
    Id next;
    std::uint32_t hash;
    std::uint32_t size;
  };
  struct Counters {
    std::size_t mask;
    alignas(64) std::atomic<std::size_t> units;
    std::atomic<std::size_t> entries;
  };

  [[nodiscard]] Entry& entry(Id id) const { return *reinterpret_cast<Entry*>(entries_.data() + (id * kUnit)); }
  [[nodiscard]] Id find(Id from, Id until, Bytes key, std::uint32_t hash) const {
    for (Id id = from; id != until; id = entry(id).next) {
      const Entry& each = entry(id);
      if (each.hash == hash && each.size == key.size() && std::memcmp(&each + 1, key.data(), key.size()) == 0) {
        return id;
      }
    }
    return 0;
  }
  Id allocate(Bytes key, std::uint32_t hash, std::size_t payloadSize);

  Shared<char> entries_;
  Shared<std::atomic<Id>> buckets_;
  Shared<Counters> counters_;
};

}  // namespace pada::checker
