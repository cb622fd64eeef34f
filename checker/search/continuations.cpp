#include "checker/search/continuations.h"

#include <algorithm>

#include "checker/weakening.h"
#include "support/check.h"

namespace pada::checker {
namespace {

// Where and for what a task has stopped, which with its locks and notes implies the runtime's own frames.
// It has no padding.
struct Stop {
  std::uint32_t stackSize;
  std::uint16_t task;
  std::uint8_t activity;
  std::uint8_t timerCount;
  Pause pause;
  const void* awaited;
  const void* innermostTrigger;
  const void* savedOccurrences;
};
static_assert(std::has_unique_object_representations_v<Stop>);

char* topOf(std::span<char> stack) { return stack.data() + stack.size(); }

}  // namespace

void Continuations::save(std::uint32_t task) {
  Slot& slot = machine_.state.slot(task);
  if (!slot.isLive()) return;
  const Fiber& fiber = machine_.stepper.fiber(task);
  const char* top = topOf(machine_.state.memory.nativeStack(task));
  const auto size = static_cast<std::uint32_t>(top - static_cast<char*>(fiber.context));
  const abi::Task& record = slot.task();
  words_.resize(sizeof(Stop) / sizeof(std::uint64_t));
  const Stop stop{.stackSize = size,
                  .task = static_cast<std::uint16_t>(task),
                  .activity = static_cast<std::uint8_t>(record.parked ? record.activity : tasking::Activity{}),
                  .timerCount = slot.timerCount,
                  .pause = slot.pause,
                  .awaited = record.parked ? record.awaited : nullptr,
                  .innermostTrigger = record.innermostTrigger,
                  .savedOccurrences = record.savedOccurrences};
  std::memcpy(words_.data(), &stop, sizeof stop);
  for (const abi::ProtectedObject* held = record.innermostHeld; held != nullptr; held = held->outerHeld) {
    words_.push_back(reinterpret_cast<std::uintptr_t>(held));
  }
  for (const tasking::NoteLink* note = record.innermostNote; note != nullptr; note = note->outer) {
    words_.insert(words_.end(), {reinterpret_cast<std::uintptr_t>(note), weakening.forgetsNotes ? 0 : note->value});
  }
  machine_.program.describeFrames(fiber.frame, words_);
  const Footprint& trailing = machine_.log.trailingOf(task);
  for (const Access& access : trailing) {
    if (isExact_[access.site]) {
      words_.insert(words_.end(), {~std::uint64_t{access.site}, access.range.begin, access.range.end});
    }
  }

  const Bytes key = bytesOf(words_);
  const auto fill = [&](char* payload) {
    const auto depth = fiber.frame == nullptr ? 0 : top - reinterpret_cast<char*>(fiber.frame);
    new (payload) Record{
        .level = progress_->level, .task = task, .stackSize = size, .frameDepth = static_cast<std::uint32_t>(depth)};
    std::memcpy(payload + sizeof(Record), fiber.context, size);
  };
  slot.continuation = stacks_.insert(key, InternTable::hashOf(key), sizeof(Record) + size, fill).id;
  if (!trailing.empty()) addToFootprint(slot.continuation, trailing);
}

Fiber Continuations::restore(std::uint32_t continuation) {
  PADA_CHECK_IF_SANITIZED(continuation != 0, "a stack is restored only from a continuation");
  const Record& record = recordOf(continuation);
  char* top = topOf(machine_.state.memory.nativeStack(record.task));
  std::memcpy(top - record.stackSize, &record + 1, record.stackSize);
  return {top - record.stackSize, record.frameDepth == 0 ? nullptr : reinterpret_cast<Frame*>(top - record.frameDepth)};
}

void Continuations::addToFootprint(Id continuation, const Footprint& trailing) {
  Record& record = recordOf(continuation);
  for (Id known = record.growing.load(std::memory_order_acquire);;) {
    const Accesses before = known != 0 ? accessesOf(known) : Accesses();
    if (std::ranges::equal(before, trailing)) return;
    merged_ = trailing;
    merged_.insert(merged_.end(), before.begin(), before.end());
    normalize(merged_);
    if (std::ranges::equal(before, merged_)) return;
    if (!record.growing.compare_exchange_strong(known, footprints_.intern(bytesOf(merged_)))) continue;
    if (known == record.settled) record.nextGrown = progress_->firstGrown.exchange(continuation);
    return;
  }
}

bool Continuations::settle() {
  bool isStale = false;
  for (Id id = progress_->firstGrown.exchange(0); id != 0; id = recordOf(id).nextGrown) {
    Record& record = recordOf(id);
    record.settled = record.growing;
    isStale = isStale || record.level != progress_->level;
  }
  ++progress_->level;
  return isStale;
}

void Continuations::growIfCrowded() {
  stacks_.growIfCrowded();
  footprints_.growIfCrowded();
}

}  // namespace pada::checker
