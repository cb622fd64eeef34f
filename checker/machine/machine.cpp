// Steps: which can be made, and the switching between the scheduler and the tasks that makes one.
#include "checker/machine/machine.h"

#include <fmt/core.h>

#include <csignal>
#include <cstring>

#include "runtime/kernel/sanitizers.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/scrubbing.h"

namespace pada::checker {

Registers registers;

namespace {

namespace context = boost::context::detail;

constexpr std::array kCrashSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};

tasking::QueueOrder queueOrderFor(Order order) {
  using enum tasking::QueueOrder;
  return order == Order::kAny ? kAny : order == Order::kOldest ? kOldest : kTextual;
}

// The handler never returns, so its signal must not stay blocked.
void handleCrashes(void (*handler)(int)) {
  static std::array<char, std::size_t{64} * 1024> handlerStack;
  const stack_t stack{.ss_sp = handlerStack.data(), .ss_flags = 0, .ss_size = handlerStack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  for (const int signal : kCrashSignals) sigaction(signal, &action, nullptr);
}

}  // namespace

Machine::Machine(const Program& compiled, Memory& addresses, Rules chosen, std::vector<std::string> arguments)
    : program(compiled),
      memory(addresses),
      rules(chosen),
      observations(compiled),
      isVisible(compiled.sites.size()),
      arguments_(std::move(arguments)),
      fibers_(kObserver + 1),
      runs_(kMostTasks),
      lastLogged_(compiled.sites.size()) {
  kernel::substitute = this;
  handleCrashes(onCrash);
  header().extent = offsetof(Header, invariants);
  memory.extent(Memory::kGlobals) = static_cast<std::uint32_t>(program.globalsSize);
  for (std::string& argument : arguments_) argumentPointers_.push_back(argument.data());
  argumentPointers_.push_back(nullptr);
  program.main(static_cast<int>(arguments_.size()), argumentPointers_.data());
  tasking::partition.queueOrder = queueOrderFor(rules.order);
}

Machine::~Machine() {
  handleCrashes(SIG_DFL);
  kernel::substitute = nullptr;
}

bool Machine::showProposedSites() {
  for (const std::uint32_t site : proposed) isVisible[site] = 1;
  return !std::exchange(proposed, {}).empty();
}

std::vector<std::uint32_t> Machine::visibleSites() const {
  std::vector<std::uint32_t> sites;
  for (std::uint32_t site = 0; site < isVisible.size(); ++site) {
    if (isVisible[site] != 0) sites.push_back(site);
  }
  return sites;
}

void Machine::addMoves(std::vector<Move>& moves) const {
  if (header().hasFinished) return;
  for (std::uint16_t task = 0; task < memory.taskCount(); ++task) {
    const Slot& each = slot(task);
    if (each.extent == 0) continue;
    if (each.canMove()) moves.push_back({task});
    for (std::uint8_t timer = 1; timer <= each.timerCount; ++timer) {
      if (rules.time == Time::kAny || each.timers[timer - 1]->key <= header().now) moves.push_back({task, timer});
    }
  }
}

void Machine::addLaterMoves(std::vector<Move>& moves) const {
  if (rules.time == Time::kAny || header().hasFinished) return;
  const std::size_t before = moves.size();
  kernel::Nanoseconds earliest = kernel::kEndOfTime;
  for (std::uint16_t task = 0; task < memory.taskCount(); ++task) {
    const Slot& each = slot(task);
    for (std::uint8_t timer = 1; each.extent != 0 && timer <= each.timerCount; ++timer) {
      const kernel::Nanoseconds deadline = each.timers[timer - 1]->key;
      if (deadline < earliest) moves.resize(before);
      earliest = std::min(earliest, deadline);
      if (deadline == earliest && deadline > header().now) moves.push_back({task, timer});
    }
  }
}

std::optional<std::pair<std::uint32_t, std::uint32_t>> Machine::findRace() const {
  const auto isAtAccess = [&](std::uint32_t task) {
    return slot(task).extent != 0 && slot(task).pause == Pause::kAccess;
  };
  const auto endsBefore = [](const Slot& left, const Slot& right) {
    return reinterpret_cast<std::uintptr_t>(left.subject) + left.accessSize <=
           reinterpret_cast<std::uintptr_t>(right.subject);
  };
  for (std::uint32_t first = 0; first < memory.taskCount(); ++first) {
    for (std::uint32_t second = first + 1; isAtAccess(first) && second < memory.taskCount(); ++second) {
      const Slot& one = slot(first);
      const Slot& other = slot(second);
      if (isAtAccess(second) && !endsBefore(one, other) && !endsBefore(other, one) &&
          (writes(one.accessKind) || writes(other.accessKind)) &&
          !(isAtomic(one.accessKind) && isAtomic(other.accessKind))) {
        return std::pair(first, second);
      }
    }
  }
  return std::nullopt;
}

bool Machine::isWaiting(std::uint32_t task) const {
  const Slot& each = slot(task);
  return each.isLive() && !each.task().isDaemon && (each.wants || each.isInCall());
}

void Machine::describeFrames(const Frame* frame, std::vector<std::uint64_t>& words) const {
  for (; frame != nullptr; frame = frame->outer) {
    words.push_back(frame->site);
    words.push_back(reinterpret_cast<std::uintptr_t>(frame->data));
    for (const std::uint32_t word : program.sites[frame->site].liveWords) words.push_back(frame->words()[word]);
  }
}

Position Machine::usersPosition(const Frame* frame) const {
  for (; frame != nullptr; frame = frame->outer) {
    if (const Position position = program.sites[frame->site].position; program.isUsers(position)) return position;
  }
  return {};
}

StepResult& Machine::step(Move move, Choices& choices) {
  choices_ = &choices;
  branching_ = 1;
  result_.fault.reset();
  result_.runs = {runs_.data(), 0};
  result_.enclosed.clear();
  result_.prints = result_.hasLooped = false;
  overwrittenAt_ = nullptr;
  ready_.clear();
  invariantRun_.trailing.clear();
  if (header().invariantCount != 0) testInvariants();

  move.timer == 0 ? makeReady(move.task) : fire(slot(move.task), move.timer - 1);
  for (std::size_t next = 0; next < ready_.size() && !result_.fault && !header().hasFinished; ++next) {
    StepResult::Run& run = runs_[ready_[next]];
    switchTo(run.task, run, next == 0);
    if (!result_.fault) tidy(run.task);
  }
  if (!result_.fault) finishStep();
  return result_;
}

void Machine::makeReady(std::uint32_t task) {
  const auto found = std::ranges::find(result_.runs, task, &StepResult::Run::task);
  const auto index = static_cast<std::uint32_t>(found - result_.runs.begin());
  if (found == result_.runs.end()) {
    result_.runs = {runs_.data(), index + 1};
    StepResult::Run& run = runs_[index];
    run.task = task;
    run.trailing.clear();
    run.enclosedAtWake = result_.enclosed.size();
    run.hasStarted = run.hasGot = false;
  }
  ready_.push_back(index);
}

void Machine::switchTo(std::uint32_t task, StepResult::Run& run, bool isMover) {
  Slot& self = slot(task);
  Fiber& fiber = fibers_[task];
  const std::span<char> stack = memory.nativeStack(task);
  if (self.phase == Phase::kStarting) {
    fiber = {context::make_fcontext(stack.data() + stack.size(), stack.size(),
                                    task == kObserver ? enterObserver : enterTask)};
  } else if (self.continuation != 0) {
    fiber = keeper->restore(std::exchange(self.continuation, 0));
  }
  if (!std::exchange(run.hasStarted, true)) memory.release(self.quarantine);
  running_ = &self;
  run_ = &run;
  isMover_ = isMover;
  hasJustWoken_ = self.phase == Phase::kWoken && !self.isInCall() && !self.task().alarm.expired;
  heldAtStart_ = self.task().innermostHeld;
  polls_ = accesses_ = yields_ = 0;
  registers = {fiber.frame, reinterpret_cast<char*>(&self) + self.extent};
  if (listener != nullptr) listener->willRun(task);
  {
    const kernel::StackVisit visit({stack.data(), stack.size()});
    fiber.context = context::jump_fcontext(fiber.context, nullptr).fctx;
  }
  fiber.frame = registers.frame;
  if (listener != nullptr) listener->hasStopped(task);
  running_ = nullptr;
}

void Machine::suspend() { scheduler_ = context::jump_fcontext(scheduler_, nullptr).fctx; }

void Machine::leave() {
  suspend();
  kernel::fail("a task ran on after its end");
}

void Machine::enterTask(context::transfer_t transfer) {
  machine().scheduler_ = transfer.fctx;
  machine().client_.run(machine().running().task());
  if (machine().running().extent != 0) machine().running().phase = Phase::kEnded;
  machine().leave();
}

void Machine::onCrash(int signal) {
  if (machine().running_ == nullptr) {
    std::signal(signal, SIG_DFL);  // The checker's own fault, which comes again on return.
    return;
  }
  machine().fail(Verdict::kException, fmt::format("crashes: {}", strsignal(signal)));
}

void Machine::fail(Verdict verdict, std::string reason) {
  if (running_ == nullptr) kernel::fail(reason.c_str());
  if (listener != nullptr) listener->tell(reason);
  if (!isObserving()) reason = fmt::format("{} {}", tasking::nameOf(running().task()), reason);
  result_.fault = {verdict, std::move(reason)};
  leave();
}

// Zeroes all that the task will never read again.
void Machine::tidy(std::uint32_t task) {
  Slot& self = slot(task);
  if (self.extent == 0) return;
  char* base = reinterpret_cast<char*>(&self);
  self.extent = static_cast<std::uint32_t>(registers.dataTop - base);
  std::memset(base + self.extent, 0, roundUp(self.extent, kPageSize) - self.extent);
  for (const Frame* frame = registers.frame; frame != nullptr; frame = frame->outer) {
    const Site& site = program.sites[frame->site];
    if (site.liveData != site.dataSize) std::memset(frame->data + site.liveData, 0, site.dataSize - site.liveData);
  }
  if (self.phase == Phase::kEnded) {
    tasking::scrubOccurrence(self.task());
    memory.release(self.quarantine);
  }
  tasking::scrub(self.task(), self.pause == Pause::kRequeue);
  // The protected action is not over, so nothing yet orders what it has done.
  if (isMover_ && self.task().innermostHeld != nullptr) {
    std::ranges::copy_if(result_.enclosed, std::back_inserter(run_->trailing),
                         [](const Access& access) { return access.isHidden != 0; });
  }
}

void Machine::finishStep() {
  result_.sharesOwnFrames =
      overwrittenAt_ != nullptr && std::memcmp(overwrittenAt_, overwritten_.data(), overwritten_.size()) != 0;
  if (rules.order == Order::kOldest) {
    liveTasks_.clear();
    for (std::uint32_t task = 0; task < memory.taskCount(); ++task) {
      if (slot(task).isLive()) liveTasks_.push_back(&slot(task).task());
    }
    tasking::rankArrivals(liveTasks_);
  }
  if (header().invariantCount != 0 && !header().hasFinished) testInvariants();
  normalize(invariantRun_.trailing);
  for (StepResult::Run& run : result_.runs) {
    normalize(run.trailing);
    if (run.trailing.empty()) continue;
    proposeConflicts(run.trailing, invariantRun_.trailing, proposed);
    // A woken task may overtake the rest of the protected action that woke it.
    if (&run != runs_.data() && run.enclosedAtWake < result_.enclosed.size()) {
      Footprint rest(result_.enclosed.begin() + static_cast<std::ptrdiff_t>(run.enclosedAtWake),
                     result_.enclosed.end());
      normalize(rest);
      proposeConflicts(run.trailing, rest, proposed);
    }
  }
  normalize(result_.enclosed);
}

// What they read is noted, before a step and after it, so that no hidden write can break one and mend it unseen.
void Machine::testInvariants() {
  auto* observer = new (occupy(kObserver, sizeof(abi::Task))) abi::Task{};
  std::memset(memory.region(Memory::heapRegion(kObserver)), 0, kPageSize);
  observer->spareCalls = &observer->firstCall;
  observer->stage = tasking::Stage::kRunning;
  observer->trueStackLimit = reinterpret_cast<std::uintptr_t>(memory.nativeStack(kObserver).data()) + (1U << 20);
  slot(kObserver).phase = Phase::kStarting;
  switchTo(kObserver, invariantRun_, false);
  // It gives up on finding an object held.
  for (abi::ProtectedObject* held = observer->innermostHeld; held != nullptr; held = held->outerHeld) {
    held->owner = nullptr;
  }
}

void Machine::enterObserver(context::transfer_t transfer) {
  machine().scheduler_ = transfer.fctx;
  for (const Header::Invariant& invariant :
       std::span(machine().header().invariants).first(machine().header().invariantCount)) {
    abi::Task& self = machine().running().task();
    if (invariant.test(&self, invariant.link) != abi::Status::kNormal) {
      machine().fail(Verdict::kException, "an invariant raises " + tasking::summaryOf(self.occurrence));
    }
  }
  machine().leave();
}

}  // namespace pada::checker
