// Hears what the running task does, while a schedule is being told.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "checker/machine/footprint.h"
#include "checker/program.h"

namespace pada::checker {

using ShownIndexes = std::array<std::int64_t, kMostShownIndexes>;

class Listener {
 public:
  virtual void willRun(std::uint32_t task) = 0;
  virtual void hasStopped(std::uint32_t task) = 0;
  virtual void willPauseAt(AccessKind kind, const ShownIndexes& indexes) = 0;
  virtual void willAccessVisibly(const void* address, std::size_t size, AccessKind kind,
                                 const ShownIndexes& indexes) = 0;
  virtual void hasWritten(std::uint32_t name, std::int64_t value, const ShownIndexes& indexes) = 0;
  virtual void tell(std::string text) = 0;
  virtual void print(std::string_view text) = 0;

  // An operation is told when the task has passed its synchronization, which may be many steps after it got there.
  virtual void tellOnceBegun(std::vector<std::string> texts) = 0;
  virtual void hasSynchronized() = 0;

 protected:
  ~Listener() = default;
};

}  // namespace pada::checker
