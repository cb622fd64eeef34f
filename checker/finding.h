// What a search comes back with.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace pada::checker {

// Of violations at the same depth, the first in this list is reported.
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

inline constexpr std::array<std::string_view, 9> kVerdictNames = {
    "race", "deadlock", "assertion", "exception", "stuck", "starvation", "busy_wait", "incomplete", "ok"};

inline std::string_view nameOf(Verdict verdict) { return kVerdictNames[static_cast<std::size_t>(verdict)]; }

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
