// The limits on a search. It keeps to those on states and memory itself, and stops when its watcher asks it to.
#pragma once

#include <string>

#include "checker/options.h"
#include "checker/vitals.h"

namespace pada::checker {

// Any worker may use it.
class Budget {
 public:
  Budget(Limits limits, Vitals& vitals);

  // The transitions are those made since the worker last said.
  void review(std::uint64_t states, std::uint64_t transitions, std::uint64_t bytes);
  void countSchedule() { ++vitals_.schedules; }

  [[nodiscard]] bool isExhausted() const { return vitals_.stop.load(std::memory_order_relaxed) != Vitals::Stop::kNone; }
  [[nodiscard]] std::string reason() const;
  [[nodiscard]] std::uint64_t mostBytes() const { return *limits_.bytes; }
  // More than `mostBytes` only under `ulimit -v`, which bounds each worker alone.
  [[nodiscard]] std::uint64_t mostBytesInAll() const { return mostBytesInAll_; }
  [[nodiscard]] Vitals& vitals() const { return vitals_; }

 private:
  Limits limits_;
  Vitals& vitals_;
  std::uint64_t mostBytesInAll_;
};

}  // namespace pada::checker
