#include "checker/search/snapshots.h"

#include <llvm/Support/LEB128.h>

#include "runtime/tasking/task.h"

namespace pada::checker {
namespace {

// A list is shorter than a page, which is how the two are told apart.
constexpr std::size_t kLongestList = (kPageSize / sizeof(Id)) - 1;

// The globals are usually what varies most, so their pieces are not combined: that would store each state twice.
constexpr std::size_t kMostGlobalParts = 16;

constexpr std::size_t kHeaderPart = 1;
constexpr std::size_t kFirstGlobalPart = 2;

constexpr std::size_t kRecentVersions = 4096;
constexpr std::size_t kMostRecentPages = 32;

}  // namespace

Snapshots::Snapshots(Memory& memory) : memory_(memory), recent_(kRecentVersions) {
  static_assert(sizeof tasking::partition % kPageSize == 0);
  parts_.push_back({.base = reinterpret_cast<char*>(&tasking::partition), .fixedSize = sizeof tasking::partition});
  parts_.push_back({.base = memory.region(Memory::kHeader)});
  const std::size_t globals = roundUp(memory.extent(Memory::kGlobals), kPageSize);
  globalsPerPart_ = roundUp(globals / kMostGlobalParts, kPageSize);
  for (std::size_t offset = 0; offset < globals; offset += globalsPerPart_) {
    parts_.push_back(
        {.base = memory.region(Memory::kGlobals) + offset, .fixedSize = std::min(globalsPerPart_, globals - offset)});
  }
  firstTaskPart_ = parts_.size();
  state_.resize(parts_.size() * sizeof(Part::number));
  const Bytes initial = capture();
  initial_.assign(initial.begin(), initial.end());
  load(initial_);
}

void Snapshots::addNewTasks() {
  for (auto task = static_cast<std::uint32_t>((parts_.size() - firstTaskPart_) / 2); task < memory_.taskCount();
       ++task) {
    parts_.push_back({.base = memory_.region(Memory::taskRegion(task))});
    parts_.push_back({.base = memory_.region(Memory::heapRegion(task))});
    state_.resize(parts_.size() * sizeof(Part::number));
  }
}

inline bool Snapshots::hasPartChanged(std::size_t index) const {
  const Part& part = parts_[index];
  const bool isHeap = index > firstTaskPart_ && (index - firstTaskPart_) % 2 == 1;
  if (isHeap && part.loaded.id == 0 && !memory_.hasUsedHeap((index - firstTaskPart_) / 2)) return false;
  return !areEqual(part.loaded.pages, part.contents());
}

Bytes Snapshots::bytesLoadedFrom(const char* address) const {
  const std::uint32_t region = memory_.regionOf(address);
  std::size_t index = kHeaderPart;
  if (region == Memory::kGlobals) {
    index = kFirstGlobalPart + ((address - memory_.region(region)) / globalsPerPart_);
  } else if (region != Memory::kHeader) {
    index = firstTaskPart_ + (region - Memory::taskRegion(0));
  }
  if (index >= parts_.size()) return {};
  const Bytes before = bytesOf(parts_[index].loaded.pages);
  return before.subspan(std::min<std::size_t>(address - parts_[index].base, before.size()));
}

bool Snapshots::hasChanged(Range range) const {
  const Bytes before = bytesLoadedFrom(range.data());
  const std::size_t compared = std::min(range.size(), before.size());
  if (before.empty() || std::memcmp(range.data(), before.data(), compared) != 0) return true;
  if (compared == range.size()) return false;
  return memory_.regionOf(range.data()) != Memory::kGlobals || hasChanged({range.begin + compared, range.end});
}

// A task has few values, and its slot all but names one. So a single comparison usually spares the work on its pages.
Id Snapshots::recognize(const Part& part) {
  const std::span<Page> contents = part.contents();
  if (contents.size() == 1) return pages_.intern(bytesOf(contents));
  if (contents.empty() || contents.size() > kMostRecentPages) return identify(part);
  Version& recent = recent_[InternTable::hashOf(bytesOf(contents.first(1))) % kRecentVersions];
  if (!areEqual(recent.pages, contents)) {
    recent.id = identify(part);
    recent.pages.assign(contents.begin(), contents.end());
  }
  return recent.id;
}

Id Snapshots::identify(const Part& part) {
  const std::span<Page> contents = part.contents();
  const Version& loaded = part.loaded;
  ids_.clear();
  for (std::size_t page = 0; page < contents.size(); ++page) {
    const bool isSame = page < loaded.pages.size() && pagesAreEqual(&contents[page], &loaded.pages[page], 1);
    ids_.push_back(isSame ? loaded.pageIds[page] : pages_.intern(bytesOf(contents.subspan(page, 1))));
  }
  while (ids_.size() > 1) {
    std::size_t count = 0;
    for (std::size_t first = 0; first < ids_.size(); first += kLongestList) {
      const std::span list = std::span(ids_).subspan(first, std::min(kLongestList, ids_.size() - first));
      ids_[count++] = pages_.intern(bytesOf(list));
    }
    ids_.resize(count);
  }
  return ids_.empty() ? 0 : ids_.front();
}

void Snapshots::unfold(Id id) {
  const Bytes bytes = pages_.key(id);
  if (bytes.size() == kPageSize) {
    ids_.push_back(id);
  } else {
    for (const Id child : elementsOf<Id>(bytes)) unfold(child);
  }
}

void Snapshots::load(Part& part, Id id) {
  ids_.clear();
  if (id != 0) {
    unfold(id);
  } else {
    std::memset(part.base, 0, kPageSize);
  }
  part.numberLength = llvm::encodeULEB128(id, reinterpret_cast<std::uint8_t*>(&part.number));
  Version& loaded = part.loaded;
  loaded.id = id;
  loaded.pageIds.resize(ids_.size());
  loaded.pages.resize(ids_.size());
  for (std::size_t page = 0; page < ids_.size(); ++page) {
    if (std::exchange(loaded.pageIds[page], ids_[page]) == ids_[page]) continue;
    const char* contents = pages_.key(ids_[page]).data();
    std::memcpy(part.base + (page * kPageSize), contents, kPageSize);
    std::memcpy(&loaded.pages[page], contents, kPageSize);
  }
}

void Snapshots::load(Bytes state) {
  const auto* next = reinterpret_cast<const std::uint8_t*>(state.data());
  const std::uint8_t* end = next + state.size();
  for (std::size_t index = 0; next != end || index < parts_.size(); ++index) {
    if (index == parts_.size()) {
      memory_.includeTask(memory_.taskCount());
      addNewTasks();
    }
    unsigned length = 0;
    const auto id = static_cast<Id>(next != end ? llvm::decodeULEB128(next, &length) : 0);
    next += length;
    if (parts_[index].loaded.id != id) load(parts_[index], id);
  }
}

void Snapshots::undo(Part& part) {
  const Bytes bytes = bytesOf(part.loaded.pages);
  if (bytes.empty()) {
    std::memset(part.base, 0, kPageSize);
  } else {
    std::memcpy(part.base, bytes.data(), bytes.size());
  }
}

void Snapshots::undo() {
  addNewTasks();
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    if (hasPartChanged(index)) undo(parts_[index]);
  }
}

// Empty parts at the end are left out, since workers differ in how many tasks they have seen.
Bytes Snapshots::capture() {
  addNewTasks();
  char* next = state_.data();
  for (std::size_t index = 0, count = parts_.size(); index < count; ++index) {
    Part& part = parts_[index];
    if (hasPartChanged(index)) {
      next += llvm::encodeULEB128(recognize(part), reinterpret_cast<std::uint8_t*>(next));
      undo(part);
    } else {
      std::memcpy(next, &part.number, sizeof part.number);
      next += part.numberLength;
    }
  }
  while (next[-1] == 0) --next;
  return {state_.data(), next};
}

}  // namespace pada::checker
