// The checker's kernel: it runs compiled code on the real tasking layer, one step at a time.
//
// A step resumes one task, or fires one timer, and lasts until that task pauses before its next visible operation or
// parks. Tasks that it wakes run on in the same step, up to their own next visible operations. Between steps all that
// matters is in `Memory` and in the native stacks of the suspended tasks.
#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <optional>
#include <string>

#include "checker/finding.h"
#include "checker/machine/choices.h"
#include "checker/machine/memory.h"
#include "checker/machine/slot.h"
#include "checker/options.h"
#include "checker/program.h"
#include "runtime/kernel/substitute.h"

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

using ShownIndexes = std::array<std::int64_t, kMostShownIndexes>;

// Hears what the running task does, while a schedule is being told.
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

 protected:
  ~Listener() = default;
};

// What any worker has come across, in any state.
struct Observations {
  explicit Observations(const Program& program) : reached(program.marks.size()) {}

  Shared<std::uint8_t> reached;
  Shared<std::uint8_t> exitStatuses{256};
  Shared<std::uint8_t> sampledRange;
};

struct Fault {
  Verdict verdict;
  std::string reason;
};

struct StepResult {
  struct Run {
    std::uint32_t task = 0;
    // Its accesses since its last synchronization. Nothing orders them before what other tasks do next.
    Footprint trailing;
    std::size_t enclosedAtWake = 0;
    bool hasStarted = false;
    bool hasGot = false;
  };

  std::optional<Fault> fault;
  std::span<Run> runs;
  // The mover's accesses in the visible operation itself.
  Footprint enclosed;
  bool prints = false;
  bool sharesOwnFrames = false;  // It changed a variable of its own that other tasks use.
  bool hasLooped = false;
};

// There is one at a time, which `machine` returns.
class Machine final : public kernel::Substitute {
 public:
  // Leaves the environment task ready to start.
  Machine(const Program& compiled, Memory& addresses, Rules chosen, std::vector<std::string> arguments);
  ~Machine() override;

  const Program& program;
  Memory& memory;
  const Rules rules;
  Observations observations;
  std::vector<std::uint8_t> isVisible;  // By site.
  std::set<std::uint32_t> proposed;     // Sites that must be made visible.
  StackKeeper* keeper = nullptr;
  Listener* listener = nullptr;
  bool printsForReal = false;

  // ---- Between steps.

  [[nodiscard]] Header& header() const { return *reinterpret_cast<Header*>(memory.region(Memory::kHeader)); }
  [[nodiscard]] Slot& slot(std::uint32_t task) const {
    return *reinterpret_cast<Slot*>(memory.region(Memory::taskRegion(task)));
  }
  [[nodiscard]] std::uint32_t numberOf(const kernel::Strand& strand) const {
    return Memory::taskOf(memory.regionOf(&strand));
  }
  [[nodiscard]] const Fiber& fiber(std::uint32_t task) const { return fibers_[task]; }

  bool showProposedSites();  // False if there were none.
  [[nodiscard]] std::vector<std::uint32_t> visibleSites() const;

  void addMoves(std::vector<Move>& moves) const;
  // With ordered time: the earliest of the timers that are not yet due.
  void addLaterMoves(std::vector<Move>& moves) const;
  // Two tasks that are about to make conflicting accesses.
  [[nodiscard]] std::optional<std::pair<std::uint32_t, std::uint32_t>> findRace() const;
  [[nodiscard]] bool isWaiting(std::uint32_t task) const;  // In an entry call, or between Want and Got.
  // Appends the sites and live values of a chain of frames.
  void describeFrames(const Frame* frame, std::vector<std::uint64_t>& words) const;
  [[nodiscard]] Position usersPosition(const Frame* frame) const;  // The innermost outside the standard library.

  // After a fault the memory is fit only to be looked at. The result lasts until the next step.
  StepResult& step(Move move, Choices& choices);

  // ---- For the running task.

  [[nodiscard]] Slot& running() const { return *running_; }
  [[nodiscard]] bool isObserving() const { return running_ == &slot(kObserver); }
  [[nodiscard]] bool isAbortable(const abi::Task& task) const;
  [[nodiscard]] bool hasJustWoken() const { return hasJustWoken_; }  // From a wait that another task had ended.
  void pause(Pause why, const void* subject = nullptr, const abi::ProtectedObject* object = nullptr);
  void pauseIfAbortable(Pause why);
  void poll();
  void access(const void* address, std::size_t size, AccessKind kind, const ShownIndexes& indexes = {});
  std::uint32_t chooseFreely(std::uint32_t count);  // A choice of the program's own.
  void want();
  void got();
  void print(std::string_view text);
  void failIfException(abi::Status status);
  [[noreturn]] void fail(Verdict verdict, std::string reason);

  // ---- kernel::Substitute

  int run(kernel::Strand& first, const kernel::Client& client) override;
  void finish(int status) override;
  void start(kernel::Strand& strand) override;
  void retire(kernel::Strand& self) override;
  void park(kernel::Strand& self, kernel::Strand* successor) override;
  void resume(kernel::Strand& strand) override;
  void yield(kernel::Strand& self) override;
  std::uint32_t choose(kernel::Strand& self, std::uint32_t count) override;
  kernel::Nanoseconds monotonicTime() override;
  kernel::Nanoseconds unixTime() override;
  void armAt(kernel::Timer& timer, kernel::Nanoseconds deadline) override;
  void disarm(kernel::Timer& timer) override;
  void* allocateStrand(std::size_t bytes) override;
  void* allocate(std::size_t bytes) override;
  void deallocate(void* record) override;
  void interleave(kernel::Strand& self, const void* subject, const abi::ProtectedObject* object) override;

  [[noreturn]] void exit(int status);

 private:
  static void enterTask(boost::context::detail::transfer_t transfer);
  static void enterObserver(boost::context::detail::transfer_t transfer);
  static void onCrash(int signal);

  void makeReady(std::uint32_t task);
  void switchTo(std::uint32_t task, StepResult::Run& run, bool isMover);
  void suspend();
  [[noreturn]] void leave();
  void tidy(std::uint32_t task);
  void fire(Slot& owner, std::size_t index);
  void* occupy(std::uint32_t task, std::size_t recordSize);
  void log(const void* address, std::size_t size, AccessKind kind, bool isHidden);
  void testInvariants();
  void finishStep();

  std::vector<std::string> arguments_;
  std::vector<char*> argumentPointers_;
  kernel::Client client_{};
  abi::Program descriptor_{};
  abi::Status (*elaborateAndRun_)(abi::Task*, abi::Master*) = nullptr;
  std::vector<Fiber> fibers_;
  void* scheduler_ = nullptr;

  // The step.
  StepResult result_;
  Choices* choices_ = nullptr;
  std::uint64_t branching_ = 1;
  std::vector<StepResult::Run> runs_;
  std::vector<std::uint32_t> ready_;  // Indexes of runs.
  StepResult::Run invariantRun_;
  std::vector<std::uint32_t> lastLogged_;  // By site.
  const void* overwrittenAt_ = nullptr;    // By a visible write in the mover's own frames.
  std::string overwritten_;
  std::vector<abi::Task*> liveTasks_;

  // The run.
  Slot* running_ = nullptr;
  StepResult::Run* run_ = nullptr;
  const abi::ProtectedObject* heldAtStart_ = nullptr;
  bool isMover_ = false;
  bool hasJustWoken_ = false;
  std::uint32_t polls_ = 0;
  std::uint32_t accesses_ = 0;
  std::uint32_t yields_ = 0;
  std::vector<std::uint64_t> pollSample_;
  std::vector<std::uint64_t> pollWords_;
};

inline Machine& machine() { return *static_cast<Machine*>(kernel::substitute); }

}  // namespace pada::checker
