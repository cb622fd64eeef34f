#include "checker/machine/stepper.h"

#include <fmt/core.h>

#include <cstring>

#include "checker/faults.h"
#include "checker/weakening.h"
#include "runtime/kernel/sanitizers.h"
#include "runtime/tasking/exceptions.h"
#include "runtime/tasking/reports.h"
#include "runtime/tasking/scrubbing.h"
#include "support/check.h"

namespace pada::checker {

Registers registers;

namespace {

namespace context = boost::context::detail;

// Each combination of choices runs the whole step again, so a step with many is split.
constexpr std::uint64_t kMostBranches = 16;

}  // namespace

Stepper::Stepper(const Program& program, State& state, AccessLog& log)
    : program_(program), state_(state), log_(log), fibers_(kObserver + 1) {
  instance = this;
  handleCrashes(onCrash);
}

Stepper::~Stepper() { handleCrashes(nullptr); }

void Stepper::beginStep(Choices& choices) {
  PADA_CHECK_IF_SANITIZED(!hasRunningTask(), "a step begins only when the last has ended");
  choices_ = &choices;
  branching_ = 1;
  ready_.clear();
  result.fault.reset();
  result.runners.clear();
  result.woken.clear();
  result.abortsAnother = result.prints = result.endsDelay = result.rests = false;
}

void Stepper::makeReady(std::uint32_t task) { ready_.push_back(task); }

void Stepper::runReadyTasks(bool firstIsMover) {
  for (std::size_t next = 0; next < ready_.size() && !result.fault && !state_.header().hasFinished; ++next) {
    const std::uint32_t task = ready_[next];
    if (std::ranges::find(result.runners, task) == result.runners.end()) {
      result.runners.push_back(task);
      state_.memory.release(state_.slot(task).quarantine);
    }
    switchTo(task, firstIsMover && next == 0);
    if (result.fault || state_.slot(task).extent == 0) continue;
    log_.endRun();
    trim(task);
    if (scrubs) scrub(task, registers.frame);
  }
}

void Stepper::observe(const Header::Invariant& invariant) {
  invariant_ = &invariant;
  state_.slot(kObserver).phase = Phase::kStarting;
  switchTo(kObserver, false);
}

void Stepper::switchTo(std::uint32_t task, bool isMover) {
  Slot& self = state_.slot(task);
  PADA_CHECK_IF_SANITIZED(self.phase != Phase::kParked && self.phase != Phase::kEnded,
                          "a task that is parked or has ended does not run");
  Fiber& fiber = fibers_[task];
  const std::span<char> stack = state_.memory.nativeStack(task);
  if (self.phase == Phase::kStarting) {
    fiber = {context::make_fcontext(stack.data() + stack.size(), stack.size(),
                                    task == kObserver ? enterObserver : enterTask)};
  } else if (self.continuation != 0) {
    fiber = keeper->restore(std::exchange(self.continuation, 0));
  }
  running_ = &self;
  run = {};
  log_.beginRun(task, self.task(), isMover);
  registers = {fiber.frame, reinterpret_cast<char*>(&self) + self.extent};
  if (listener != nullptr) listener->willRun(task);
  {
    const kernel::StackVisit visit({stack.data(), stack.size()});
    fiber.context = context::jump_fcontext(fiber.context, nullptr).fctx;
  }
  if (result.fault) {
    kernel::held_locks::forgetAll();
  } else {
    kernel::held_locks::willStop();
  }
  fiber.frame = registers.frame;
  if (listener != nullptr) listener->hasStopped(task);
  running_ = nullptr;
}

// The region ends where the data stack does, and the task keeps no storage for later.
void Stepper::trim(std::uint32_t task) {
  Slot& self = state_.slot(task);
  char* base = reinterpret_cast<char*>(&self);
  self.extent = static_cast<std::uint32_t>(registers.dataTop - base);
  std::memset(base + self.extent, 0, roundUp(self.extent, kPageSize) - self.extent);
  tasking::freeSpareStorage(self.task());
  if (self.phase == Phase::kEnded) state_.memory.release(self.quarantine);
}

void Stepper::scrub(std::uint32_t task, const Frame* frame) const {
  for (; frame != nullptr; frame = frame->outer) {
    const Site& site = program_.sites[frame->site];
    const std::uint32_t first = weakening.scrubsLiveData && site.name != 0 ? 0 : site.liveData;
    if (first != site.dataSize) std::memset(frame->data + first, 0, site.dataSize - first);
  }
  Slot& self = state_.slot(task);
  if (self.phase == Phase::kEnded) tasking::scrubOccurrence(self.task());
  tasking::scrub(self.task());
}

void Stepper::suspend() { scheduler_ = context::jump_fcontext(scheduler_, nullptr).fctx; }

void Stepper::leave() {
  suspend();
  failInternally("a task ran on after its end");
}

void Stepper::enterTask(context::transfer_t transfer) {
  instance->scheduler_ = transfer.fctx;
  instance->runTask(instance->running().task());
  if (instance->running().extent != 0) instance->running().phase = Phase::kEnded;
  instance->leave();
}

void Stepper::enterObserver(context::transfer_t transfer) {
  instance->scheduler_ = transfer.fctx;
  abi::Task& self = instance->running().task();
  if (instance->invariant_->test(&self, instance->invariant_->link) != abi::Status::kNormal) {
    instance->fail(Verdict::kException, "an invariant raises " + tasking::summaryOf(self.occurrence));
  }
  instance->leave();
}

void Stepper::onCrash(int signal) {
  if (!instance->hasRunningTask()) return;
  instance->fail(Verdict::kException, fmt::format("crashes: {}", strsignal(signal)));
}

void Stepper::pause(const Pause& where) {
  const bool mustWait = where.object != nullptr && where.object->owner != nullptr;
  if (isObserving() && mustWait) leave();
  if (isIndivisible() && !mustWait) return;
  Slot& self = running();
  self.phase = Phase::kPaused;
  self.pause = where;
  suspend();
  self.pause = {};
}

void Stepper::park() {
  if (isObserving()) fail(Verdict::kException, "an invariant blocks");
  running().phase = Phase::kParked;
  suspend();
}

std::uint32_t Stepper::choose(std::uint32_t count) {
  branching_ = std::min<std::uint64_t>(branching_ * count, std::numeric_limits<std::uint32_t>::max());
  return choices_->choose(count);
}

std::uint32_t Stepper::chooseAfterPause(std::uint32_t count) {
  if (count == 1) return 0;
  if (branching_ >= kMostBranches) pause({.kind = Pause::Kind::kChoice});
  return choose(count);
}

void Stepper::failIfException(abi::Status status) {
  if (const abi::Task& self = running().task(); tasking::isException(self, status)) {
    fail(Verdict::kException, "does not handle " + tasking::summaryOf(self.occurrence));
  }
}

void Stepper::fail(Verdict verdict, std::string reason) {
  if (!hasRunningTask()) failInternally("%s", reason.c_str());
  tell([&] { return reason; });
  if (!isObserving()) reason = fmt::format("{} {}", tasking::nameOf(running().task()), reason);
  result.fault = {verdict, std::move(reason)};
  leave();
}

}  // namespace pada::checker
