// Generates programs with one large frame, which they run with less and less of the stack left.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace pada::testing {

// What fills the frame.
enum class Filling : std::uint8_t {
  kObjects,      // Small variables.
  kHandlers,     // An occurrence for each exception handler.
  kSpills,       // Values that are all live at once.
  kInlining,     // The variables of a chain of procedures, none large, which the optimiser makes into one.
  kArguments,    // One call's arguments, pushed below an object of dynamic size.
  kTemporaries,  // The aggregates of one expression.
};

// Whose frame it is. A barrier can have only temporaries.
enum class Owner : std::uint8_t { kProcedure, kRecursion, kTaskBody, kEntryBody, kBarrier, kFinalizer };

struct LargeFrame {
  Filling filling;
  Owner owner;
  std::size_t kibibytes;  // Roughly.
};

inline constexpr std::size_t kProbedStackKibibytes = 128;

// The program prints "default stack: right" if a task that states no size gets the right result. Then a task with a
// stack of kProbedStackKibibytes tries at each depth, and prints "fits" and "overflows" as either happens, or "wrong".
// Last comes "neighbours: intact", if the stacks around that task's are as they were.
std::string programWith(const LargeFrame& frame);

}  // namespace pada::testing
