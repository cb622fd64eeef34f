// How the rules tell a checker where another task may come in. docs/soundness.md has the whole argument.
//
// A checker switches tasks only at a point, at an access to a variable, or when a task parks. So whatever lies between
// two points must be indivisible in a run, or commute with all that other tasks can do meanwhile. No spin lock is held
// at a point but the abort lock, under which a checker does not switch. In a run a point is one branch that is never
// taken.
#pragma once

#include <cstdint>
#include <type_traits>

#include "runtime/abi.h"
#include "runtime/kernel/random_pauses.h"

namespace pada::kernel {

extern bool isChecked;  // Fixed before the program starts.

// Data of the runtime's that tasks use in passing, without synchronizing.
enum class Topic : std::uint8_t { kElaboration, kAbort, kStage, kClock, kPriorities, kFinalizers, kHandlers, kFiles };

// Two uses conflict as two accesses to a variable do. Routine uses never conflict with each other, so a checker may
// ignore a topic until it meets a use that is not routine.
struct Use {
  Topic topic;
  const void* address = nullptr;  // Null stands for all of the topic.
  bool writes = false;
  bool isRoutine = false;
};

// What the task will need after a point, and its compiled frames do not imply. See also local_note.h.
struct Subject {
  Subject() = default;
  Subject(const void* address) : bits(reinterpret_cast<std::uintptr_t>(address)) {}
  template <typename Value>
    requires std::is_integral_v<Value> || std::is_enum_v<Value>
  Subject(Value value) : bits(static_cast<std::uintptr_t>(value)) {}

  std::uintptr_t bits = 0;
};

struct Point {
  enum class Kind : std::uint8_t {
    kSynchronization,  // What follows acts on another task or a protected object.
    kUse,              // What follows makes the `use`, and otherwise concerns this task alone.
    kNewTimer,         // What follows arms a timer, and the task need not stop before it disarms it again.
    kLoop,             // The task may come here again and again without passing any other point.
    kTermination,      // What follows makes the `use`, and ends the task.
    kContention,       // The task has found the `object` held.
  };

  const char* name;  // No two points have the same.
  Kind kind = Kind::kSynchronization;
  Subject subject = {};
  const Use* use = nullptr;
  const abi::ProtectedObject* object = nullptr;  // The task goes on only when this is free,
  bool mayJoinReaders = false;                   // or perhaps while only protected functions hold it.
};

[[gnu::cold]] void interleaveInCheck(const Point& point);
[[gnu::cold]] void noteUseInCheck(const Use& use);
[[gnu::cold]] void noteSignalInCheck();

[[gnu::always_inline]] inline void interleave(Point point) {
  pauseAtRandom();
  if (isChecked) [[unlikely]] {
    interleaveInCheck(Point(point));  // A copy, so that a run builds nothing in memory.
  }
}

[[gnu::always_inline]] inline void interleave(Point point, Use use) {
  pauseAtRandom();
  if (isChecked) [[unlikely]] {
    const Use made = use;
    point.use = &made;
    interleaveInCheck(Point(point));
  }
}

// For a further use by the operation that a synchronization or a timer has begun. Locks may be held.
[[gnu::always_inline]] inline void noteUse(Use use) {
  if (isChecked) [[unlikely]] {
    noteUseInCheck(Use(use));
  }
}

// A task that has not parked has been given what it would have waited for, and may go on with no `resume`.
[[gnu::always_inline]] inline void noteSignal() {
  if (isChecked) [[unlikely]] {
    noteSignalInCheck();
  }
}

}  // namespace pada::kernel
