// Switches between the search and the tasks, to make one step.
//
// A step resumes one task, or fires one timer, and lasts until that task pauses or parks. Tasks that it wakes may run
// on in the same step, one after another. Between steps all that matters is in `Memory` and in the native stacks of the
// suspended tasks.
#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <optional>
#include <string>

#include "checker/machine/access_log.h"
#include "checker/machine/choices.h"
#include "checker/machine/listener.h"
#include "checker/machine/state.h"
#include "checker/program.h"

namespace pada::checker {

struct Fiber {
  void* context = nullptr;  // The lowest address in use on the native stack.
  Frame* frame = nullptr;
};

// Puts back the native stack that `Slot::continuation` names.
class StackKeeper {
 public:
  virtual Fiber restore(std::uint32_t continuation) = 0;

 protected:
  ~StackKeeper() = default;
};

struct Fault {
  Verdict verdict;
  std::string reason;
};

struct StepResult {
  std::optional<Fault> fault;
  std::vector<std::uint32_t> runners;  // The tasks that have run, each once.
  std::vector<std::uint32_t> woken;    // Or started, by another task.
  bool abortsAnother = false;
  bool prints = false;
  bool endsDelay = false;
  bool rests = false;  // It is the move of `State::addRest`.
};

// There is one at a time.
class Stepper {
 public:
  Stepper(const Program& program, State& state, AccessLog& log);
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper();

  StepResult result;
  StackKeeper* keeper = nullptr;
  Listener* listener = nullptr;
  void (*runTask)(kernel::Strand& self) = nullptr;
  bool scrubs = true;  // Only an audit leaves dead data as it is.

  // ---- For the search.

  void beginStep(Choices& choices);
  void makeReady(std::uint32_t task);
  void runReadyTasks(bool firstIsMover);
  // In the observer's slot, until it returns or would have to wait.
  void observe(const Header::Invariant& invariant);
  [[nodiscard]] const Fiber& fiber(std::uint32_t task) const { return fibers_[task]; }
  void scrub(std::uint32_t task, const Frame* frame) const;  // Zeroes all that the task will never read again.

  // ---- For the running task.

  // What lasts from when a task is resumed until it stops.
  struct Run {
    std::uint32_t polls = 0;
    std::uint32_t accesses = 0;
    bool hasDisarmed = false;
    bool hasGot = false;
  };
  Run run;

  [[nodiscard]] bool hasRunningTask() const { return running_ != nullptr; }
  [[nodiscard]] Slot& running() const { return *running_; }
  [[nodiscard]] std::uint32_t runningNumber() const { return state_.numberOf(running_->task()); }
  [[nodiscard]] bool isObserving() const { return running_ == &state_.slot(kObserver); }
  // No other task may come in, unless this one has to wait.
  [[nodiscard]] bool isIndivisible() const {
    return running_->atomicDepth != 0 || isObserving() || tasking::partition.abortLock.isHeld();
  }

  void pause(const Pause& where);
  void park();
  std::uint32_t choose(std::uint32_t count);
  std::uint32_t chooseAfterPause(std::uint32_t count);  // For a caller that holds no lock and keeps no local.
  void failIfException(abi::Status status);
  [[noreturn]] void fail(Verdict verdict, std::string reason);
  [[noreturn]] void leave();

  template <typename Compose>
  void tell(Compose compose) {
    if (listener != nullptr) listener->tell(compose());
  }

 private:
  static void enterTask(boost::context::detail::transfer_t transfer);
  static void enterObserver(boost::context::detail::transfer_t transfer);
  static void onCrash(int signal);
  static inline Stepper* instance = nullptr;

  void switchTo(std::uint32_t task, bool isMover);
  void suspend();
  void trim(std::uint32_t task);

  const Program& program_;
  State& state_;
  AccessLog& log_;
  std::vector<Fiber> fibers_;
  void* scheduler_ = nullptr;

  Choices* choices_ = nullptr;
  std::uint64_t branching_ = 1;
  std::vector<std::uint32_t> ready_;
  Slot* running_ = nullptr;
  const Header::Invariant* invariant_ = nullptr;
};

}  // namespace pada::checker
