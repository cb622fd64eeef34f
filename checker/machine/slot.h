// The machine's own part of a state. It lies in the program's memory, so a field that means nothing must be zero.
#pragma once

#include <array>
#include <cstdint>

#include "checker/machine/footprint.h"
#include "runtime/tasking/calls.h"

namespace pada::checker {

enum class Phase : std::uint8_t { kCreated, kStarting, kPaused, kParked, kWoken, kEnded };

// Why a task that could run on has stopped. Pauses at one site must differ in this or in their subject.
enum class Pause : std::uint8_t {
  kNone,
  kOperation,  // Before one on a task or protected object.
  kRequeue,    // Before the end of an accept body that requeues.
  kAccess,
  kAbortPoint,
  kAfterOperation,  // At the abort completion point that ends one.
  kInRuntime,
  kTermination,
  kChoice,
  kLoop,
};

// Starts a task's region. The task's record follows, and then its data stack.
struct alignas(16) Slot {
  static constexpr std::size_t kMostTimers = 8;

  std::uint32_t extent;        // Zero if there is no task.
  std::uint32_t continuation;  // Names the native stack while a search keeps it.
  Phase phase;
  Pause pause;
  AccessKind accessKind;
  bool wants;  // It is between Want and Got.
  std::uint16_t atomicDepth;
  std::uint8_t timerCount;
  const void* subject;
  std::uint64_t accessSize;
  const abi::ProtectedObject* awaitedObject;  // The task cannot go on while this is held.
  void* quarantine;                           // The blocks of other tasks' heaps that it freed in its last step.
  std::array<kernel::Timer*, kMostTimers> timers;

  abi::Task& task() { return *reinterpret_cast<abi::Task*>(this + 1); }
  [[nodiscard]] const abi::Task& task() const { return *reinterpret_cast<const abi::Task*>(this + 1); }

  [[nodiscard]] bool isLive() const { return extent != 0 && phase != Phase::kCreated && phase != Phase::kEnded; }
  [[nodiscard]] bool isInCall() const {
    return (phase == Phase::kParked || phase == Phase::kWoken) && task().activity == tasking::Activity::kCalling &&
           !tasking::isOver(*static_cast<const abi::Call*>(task().awaited));
  }
  [[nodiscard]] bool isLockedOut() const { return awaitedObject != nullptr && awaitedObject->owner != nullptr; }
  [[nodiscard]] bool canMove() const { return isLive() && phase != Phase::kParked && !isLockedOut(); }
};

// Starts the header region.
struct Header {
  static constexpr std::size_t kMostInvariants = 64;

  struct Invariant {
    abi::Status (*test)(abi::Task* self, void* link);
    void* link;
    const void* owner;
  };

  std::uint32_t extent;
  std::uint32_t invariantCount;
  bool hasFinished;
  std::int32_t exitStatus;
  kernel::Nanoseconds now;
  std::array<Invariant, kMostInvariants> invariants;
};

}  // namespace pada::checker
