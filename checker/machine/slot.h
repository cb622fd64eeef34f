// The machine's own part of a state. It lies in the program's memory, so a field that means nothing must be zero.
#pragma once

#include <array>
#include <cstdint>

#include "checker/machine/footprint.h"
#include "runtime/tasking/calls.h"

namespace pada::library {
struct TextFile;
}

namespace pada::checker {

enum class Phase : std::uint8_t { kCreated, kStarting, kPaused, kParked, kWoken, kEnded };

// Where a task that could run on has stopped. Pauses at one site must differ in something here.
struct Pause {
  enum class Kind : std::uint8_t { kNone, kPoint, kTermination, kAccess, kChoice, kLongStep };

  Kind kind = Kind::kNone;
  AccessKind accessKind = AccessKind::kRead;
  bool mayJoinReaders = false;
  std::uint8_t unused = 0;  // In place of padding.
  std::uint32_t accessSize = 0;
  const char* point = nullptr;
  std::uintptr_t subject = 0;                    // The point's, or the address that is accessed.
  const abi::ProtectedObject* object = nullptr;  // The task cannot go on while this is held.
};

// Starts a task's region. The task's record follows, and then its data stack.
struct alignas(16) Slot {
  static constexpr std::size_t kMostTimers = 8;

  std::uint32_t extent;        // Zero if there is no task.
  std::uint32_t continuation;  // Names the native stack while a search keeps it.
  Phase phase;
  bool wants;  // It is between Want and Got.
  std::uint16_t atomicDepth;
  std::uint8_t timerCount;
  Pause pause;
  std::uint64_t call;               // Names the entry call that it is making, in the same way in every schedule.
  std::uint64_t unfinishedChanges;  // A digest of what its protected action has changed in earlier steps.
  void* quarantine;                 // The blocks of other tasks' heaps that it freed in its last step.
  std::array<kernel::Timer*, kMostTimers> timers;  // Oldest first.

  static Slot& of(kernel::Strand& strand) { return *(reinterpret_cast<Slot*>(&strand) - 1); }
  abi::Task& task() { return *reinterpret_cast<abi::Task*>(this + 1); }
  [[nodiscard]] const abi::Task& task() const { return *reinterpret_cast<const abi::Task*>(this + 1); }
  [[nodiscard]] std::span<kernel::Timer* const> armedTimers() const {
    return {timers.data(), extent != 0 ? timerCount : 0U};
  }

  [[nodiscard]] bool isLive() const { return extent != 0 && phase != Phase::kCreated && phase != Phase::kEnded; }
  [[nodiscard]] bool isInCall() const {
    return (phase == Phase::kParked || phase == Phase::kWoken) && task().activity == tasking::Activity::kCalling &&
           !tasking::isOver(*static_cast<const abi::Call*>(task().awaited));
  }
  [[nodiscard]] bool isLockedOut() const { return pause.object != nullptr && pause.object->owner != nullptr; }
  [[nodiscard]] bool canMove() const { return isLive() && phase != Phase::kParked && !isLockedOut(); }
};

// Starts the header region.
struct Header {
  static constexpr std::size_t kMostInvariants = 64;
  static constexpr std::size_t kStandardFiles = 3;

  struct Invariant {
    abi::Status (*test)(abi::Task* self, void* link);
    void* link;
    const void* owner;
  };
  struct Lengths {
    std::int32_t line;
    std::int32_t page;
  };

  std::uint32_t extent;
  std::uint32_t invariantCount;
  bool hasFinished;
  std::int32_t exitStatus;
  kernel::Nanoseconds now;  // Zero unless the program reads the clock.
  std::array<library::TextFile*, kStandardFiles> currentFiles;
  std::array<Lengths, kStandardFiles> lengths;
  std::array<Invariant, kMostInvariants> invariants;
};

}  // namespace pada::checker
