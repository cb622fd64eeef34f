// What a search comes back with.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/check.h"

namespace pada::checker {

enum class Verdict : std::uint8_t {
  kRace,
  kDeadlock,
  kAssertion,
  kException,
  kStuck,
  kStarvation,
  kBusyWait,
  kIncomplete,
  kOk
};

// All of them. Of violations at the same depth, the first in this list is reported.
inline constexpr std::array kVerdictsByPrecedence = {Verdict::kRace,      Verdict::kDeadlock,   Verdict::kAssertion,
                                                     Verdict::kException, Verdict::kStuck,      Verdict::kStarvation,
                                                     Verdict::kBusyWait,  Verdict::kIncomplete, Verdict::kOk};

constexpr std::string_view nameOf(Verdict verdict) {
  switch (verdict) {
    case Verdict::kRace: return "race";
    case Verdict::kDeadlock: return "deadlock";
    case Verdict::kAssertion: return "assertion";
    case Verdict::kException: return "exception";
    case Verdict::kStuck: return "stuck";
    case Verdict::kStarvation: return "starvation";
    case Verdict::kBusyWait: return "busy_wait";
    case Verdict::kIncomplete: return "incomplete";
    case Verdict::kOk: return "ok";
  }
  failInternally("unknown verdict");
}

// Only a schedule that ends in a loop can show such a violation.
constexpr bool isAboutLiveness(Verdict verdict) {
  return verdict == Verdict::kStuck || verdict == Verdict::kStarvation || verdict == Verdict::kBusyWait;
}

// A task is numbered by its slot in the machine's memory.
struct Move {
  std::uint16_t task = 0;
  std::uint8_t timer = 0;  // Zero runs the task; otherwise that one of its timers fires, counting from one.

  bool operator==(const Move&) const = default;
};

struct Step {
  Move move;
  std::vector<std::uint32_t> choices;
};

// One execution from the start of the program.
struct Schedule {
  std::vector<std::uint32_t> visibleSites;  // The accesses that start a step.
  std::vector<Step> steps;
  std::optional<std::size_t> loopStart;  // The steps from here on lead back to the same state.
  std::uint32_t culprit = 0;             // The task that starves, waits busily or is deadlocked while others go on.
};

struct Finding {
  Verdict verdict = Verdict::kOk;
  std::string reason;  // Empty if following the schedule tells it.
  std::optional<Schedule> schedule;
  std::uint64_t states = 0;
  std::uint64_t transitions = 0;
  std::uint64_t schedules = 0;        // Of a random search, as is the next.
  std::optional<std::uint64_t> seed;  // Of the schedule that failed.
  std::vector<int> exitStatuses;      // With which the program was seen to end.
  std::vector<std::string> assumptions;
  std::vector<std::string> notes;  // Beside `ok`.
};

// The search cannot go on, and its verdict is `incomplete`.
class Unfinished : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace pada::checker
