#include "checker/search/shared_data.h"

#include <algorithm>

namespace pada::checker {
namespace {

Range dataStackOf(const Slot& slot) {
  const abi::Task& record = slot.task();
  const auto* base = reinterpret_cast<const char*>(&slot);
  const auto* afterRecord = reinterpret_cast<const char*>(record.queues + record.queueCount);
  return Range::of(afterRecord, base + slot.extent - afterRecord);
}

std::uint64_t hashOf(const char* address, char value) {
  std::uint64_t hash = (reinterpret_cast<std::uintptr_t>(address) << 8) | static_cast<std::uint8_t>(value);
  for (int round = 0; round < 2; ++round) hash = (hash ^ (hash >> 31)) * 0x9E3779B97F4A7C15;
  return hash ^ (hash >> 32);
}

}  // namespace

bool SharedData::settleChanges(std::uint32_t mover) {
  mover_ = mover;
  const AccessLog& log = machine_.log;
  std::uint64_t& unfinished = machine_.state.slot(mover).unfinishedChanges;
  writes_.clear();
  collect(log.written(), false);
  if (log.isActionUnfinished() || unfinished != 0) {
    if (changesSharedData()) unfinished ^= digestOfWritten();
    if (!log.isActionUnfinished() && std::exchange(unfinished, 0) != 0) return true;
    writes_.clear();
  }
  collect(log.changed(), true);
  return changesSharedData();
}

// A later step that puts the old values back has the same digest.
std::uint64_t SharedData::digestOfWritten() const {
  llvm::DenseSet<const char*> seen;
  std::uint64_t digest = 0;
  for (const Write& write : writes_) {
    for (const char& byte : std::span(write.range.data(), write.range.size())) {
      const Bytes before = snapshots_.bytesLoadedFrom(&byte);
      if (before.empty() || before.front() == byte || !seen.insert(&byte).second) continue;
      digest ^= hashOf(&byte, before.front()) ^ hashOf(&byte, byte);
    }
  }
  return digest;
}

bool SharedData::changesSharedData() {
  if (writes_.empty()) return false;
  if (changesSharedGlobal()) return true;
  reached_.clear();
  unscanned_.clear();
  blocks_.clear();
  reachRoots();
  while (!unscanned_.empty()) {
    const Range object = unscanned_.back();
    unscanned_.pop_back();
    if (changes(object)) return true;
    for (std::uintptr_t at = roundUp(object.begin, sizeof(void*)); at + sizeof(void*) <= object.end;
         at += sizeof(void*)) {
      follow(*reinterpret_cast<const std::uint64_t*>(at));
    }
  }
  return false;
}

// Most are to variables that have ceased to exist.
void SharedData::collect(std::span<const Range> ranges, bool areKnownChanges) {
  for (Range range : ranges) {
    const std::uint32_t region = memory_.regionOf(range.data());
    range.end = std::min(range.end, reinterpret_cast<std::uintptr_t>(memory_.region(region)) + memory_.extent(region));
    if (range.begin < range.end && (areKnownChanges || snapshots_.hasChanged(range))) {
      writes_.push_back({range, areKnownChanges});
    }
  }
}

bool SharedData::changes(Range object) const {
  return std::ranges::any_of(writes_, [&](const Write& write) {
    if (!write.range.overlaps(object)) return false;
    return write.isKnownChange ||
           snapshots_.hasChanged({std::max(object.begin, write.range.begin), std::min(object.end, write.range.end)});
  });
}

Range SharedData::rangeOf(const Global& global) const {
  return Range::of(memory_.region(Memory::kGlobals) + global.begin, global.end - global.begin);
}

// A short cut for the commonest case.
bool SharedData::changesSharedGlobal() const {
  return mover_ != 0 && std::ranges::any_of(writes_, [&](const Write& write) {
           return memory_.regionOf(write.range.data()) == Memory::kGlobals;
         });
}

void SharedData::reachRoots() {
  bool isAlone = true;
  for (std::uint32_t task = 0; task < memory_.taskCount(); ++task) {
    const Slot& slot = machine_.state.slot(task);
    if (task == mover_ || !slot.isLive()) continue;
    isAlone = false;
    reach(dataStackOf(slot));
    follow(reinterpret_cast<std::uintptr_t>(slot.task().link));
    if (slot.continuation == 0) {
      follow(reinterpret_cast<std::uintptr_t>(slot.task().object));
    } else {
      for (const std::uint64_t word : continuations_.wordsOf(slot.continuation)) follow(word);
    }
  }
  for (const Global& global : machine_.program.globals) {
    if (!isAlone && isShared(global)) reach(rangeOf(global));
  }
}

void SharedData::reach(Range object) {
  if (object.size() != 0 && reached_.insert(object.begin).second) unscanned_.push_back(object);
}

// Other tasks' stacks are roots already.
void SharedData::follow(std::uint64_t word) {
  const auto* address = reinterpret_cast<const char*>(word);
  if (!memory_.contains(address)) return;
  const std::uint32_t region = memory_.regionOf(address);
  if (region == Memory::kGlobals) {
    reach(globalAround(address));
  } else if (region == Memory::taskRegion(mover_)) {
    reach(variableAround(address));
  } else if (region != Memory::kHeader && region == Memory::heapRegion(Memory::taskOf(region))) {
    reach(blockAround(address));
  }
}

Range SharedData::globalAround(const char* address) const {
  const std::vector<Global>& globals = machine_.program.globals;
  const auto found = std::ranges::upper_bound(globals, address - memory_.region(Memory::kGlobals), {}, &Global::end);
  return found != globals.end() && rangeOf(*found).data() <= address ? rangeOf(*found) : Range{};
}

// What a frame has allocated beyond its fixed size counts as one object.
Range SharedData::variableAround(const char* address) const {
  const Program& program = machine_.program;
  const Slot& slot = machine_.state.slot(mover_);
  const char* end = reinterpret_cast<const char*>(&slot) + slot.extent;
  if (!slot.isLive() || address >= end) return {};
  const Frame* frame = machine_.stepper.fiber(mover_).frame;
  for (; frame != nullptr && (frame->data == nullptr || frame->data > address); frame = frame->outer) {
    if (frame->data != nullptr) end = frame->data;
  }
  if (frame == nullptr) return {};
  const Site& site = program.sites[frame->site];
  const auto offset = static_cast<std::size_t>(address - frame->data);
  if (offset >= site.dataSize) return Range::of(frame->data + site.dataSize, end - frame->data - site.dataSize);
  for (const Local& local : program.layouts[site.layout]) {
    if (offset < local.begin || offset >= local.end) continue;
    std::uint32_t statement = site.statement;
    while (statement > local.statement) statement = program.source.statements[statement].parent;
    if (statement == local.statement) return Range::of(frame->data + local.begin, local.end - local.begin);
  }
  return {};
}

Range SharedData::blockAround(const char* address) {
  if (blocks_.empty()) {
    for (std::uint32_t task = 0; task < memory_.taskCount(); ++task) memory_.addBlocksInUse(task, blocks_);
  }
  const auto found = std::ranges::upper_bound(blocks_, reinterpret_cast<std::uintptr_t>(address), {}, &Range::end);
  return found != blocks_.end() && found->data() <= address ? *found : Range{};
}

}  // namespace pada::checker
