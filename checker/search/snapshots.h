// Between the machine's memory and a state: a short string with one number for each part of that memory.
//
// A part's pages are interned, and so are the lists of their numbers, until one number is left. Each part has a copy of
// what was last loaded, which is how a step's changes are found and undone.
#pragma once

#include <string>
#include <vector>

#include "checker/machine/memory.h"
#include "checker/search/intern_table.h"
#include "checker/search/page.h"

namespace pada::checker {

class Snapshots {
 public:
  explicit Snapshots(Memory& memory);

  [[nodiscard]] Bytes initialState() const { return initial_; }  // The memory as it was at construction.
  [[nodiscard]] InternTable& pages() { return pages_; }

  // The memory must be unchanged since the last `load`, `capture` or `undo`.
  void load(Bytes state);
  // Both take the memory back to the state loaded. What the first returns lasts until it is next called.
  Bytes capture();
  void undo();

  // Since the state was loaded. The range must lie within the extent of one region.
  [[nodiscard]] bool hasChanged(Range range) const;
  // What the loaded state has from there on, as far as it is kept in one piece.
  [[nodiscard]] Bytes bytesLoadedFrom(const char* address) const;

 private:
  // One value of a part.
  struct Version {
    Id id = 0;
    std::vector<Id> pageIds;
    std::vector<Page> pages;
  };

  struct Part {
    char* base;
    std::size_t fixedSize = 0;  // Zero for a region, which has an extent.
    Version loaded;
    std::uint64_t number = 0;  // The bytes of `loaded.id` in a state, and how many they are.
    std::size_t numberLength = 1;

    [[nodiscard]] std::span<Page> contents() const {
      const std::size_t size = fixedSize != 0 ? fixedSize : *reinterpret_cast<const std::uint32_t*>(base);
      return {reinterpret_cast<Page*>(base), (size + kPageSize - 1) / kPageSize};
    }
  };

  void addNewTasks();
  [[nodiscard]] bool hasPartChanged(std::size_t index) const;
  Id recognize(const Part& part);
  Id identify(const Part& part);
  void unfold(Id id);
  void load(Part& part, Id id);
  static void undo(Part& part);

  Memory& memory_;
  InternTable pages_;
  std::vector<Part> parts_;
  std::size_t globalsPerPart_ = 0;
  std::size_t firstTaskPart_ = 0;
  std::vector<Version> recent_;  // A cache, by the first page.
  std::vector<Id> ids_;
  std::vector<char> state_;
  std::string initial_;
};

}  // namespace pada::checker
