// Switching between fibers. One fiber jumps straight to the next; a carrier's own stack is used only to look for work.
//
// A fiber that leaves cannot publish itself, since another worker might resume it while it is still on its stack. The
// context that arrives does so for it, in `arrive`. A stack is taken at a fiber's first dispatch, not at its start.
#include "runtime/kernel/fibers.h"

#include <pthread.h>

#include <boost/context/detail/fcontext.hpp>
#include <cerrno>
#include <cfenv>
#include <utility>

#include "runtime/kernel/blocking.h"
#include "runtime/kernel/fiber_time.h"
#include "runtime/kernel/memory_reserve.h"
#include "runtime/kernel/pool.h"
#include "runtime/kernel/returns.h"
#include "runtime/kernel/system.h"
#include "runtime/process.h"
#include "support/check.h"

namespace pada::kernel::fibers {
namespace {

namespace context = boost::context::detail;

Client client;

[[gnu::noinline]] Worker& workerAfterSwitches() {
  asm volatile("");  // Keeps the compiler from merging calls.
  return *thisCarrier->worker;
}

[[gnu::always_inline]] inline void makeCurrent(Worker& worker, Strand* strand) {
  if (measuresTime.load(std::memory_order_relaxed)) [[unlikely]] {
    chargeProcessorTime(worker);
  }
  if (strand != nullptr) {
    strand->worker = &worker;
  }
  worker.current.store(strand, std::memory_order_release);
  worker.dispatches.store(worker.dispatches.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
}

template <std::size_t LineCount>
void prefetchLines(std::uintptr_t address) {
#pragma GCC unroll 8
  for (std::size_t line = 0; line < LineCount; ++line) {
    __builtin_prefetch(reinterpret_cast<const void*>(address + (line * kCacheLine)));
  }
}

// A strand tends to wake the same one as last time, and among thousands that one has left the cache. Fetching it one
// hand-over ahead hides the misses. The busy part of a task's record starts where the header ends.
void anticipateWaking(const Worker& worker, const Strand& woken) {
  constexpr std::size_t kRecordLines = 7;
  constexpr std::size_t kStackLines = 5;
  const auto record = reinterpret_cast<std::uintptr_t>(woken.lastWoken);
  prefetchLines<1>(record);
  prefetchLines<kRecordLines>(record + sizeof(abi::TaskHeader));
  prefetchLines<kStackLines>(reinterpret_cast<std::uintptr_t>(woken.lastWokenContext));
  if (Strand* waker = worker.current.load(std::memory_order_relaxed)) {
    waker->lastWoken = &woken;
    waker->lastWokenContext = woken.context;
  }
}

Strand* takeRunNext(Worker& worker) {
  if (worker.runNext.load(std::memory_order_relaxed) == nullptr) {
    return nullptr;
  }
  return worker.runNext.exchange(nullptr, std::memory_order_relaxed);
}

// A parking fiber holds its own lock, which a timer may need, so it leaves due timers to the scheduler.
[[gnu::noinline]] Strand* pickQueued(Worker& worker, Strand* handedOver) {
  if (worker.isLoose) [[unlikely]] {
    worker.runNext.store(handedOver, std::memory_order_relaxed);
    return nullptr;
  }
  const bool timersAreDue = pool::findsTimersDue(worker);
  Strand* queued = timersAreDue ? nullptr : pool::takeQueued(worker);
  if (queued == nullptr && !timersAreDue) {
    return handedOver;
  }
  if (handedOver != nullptr) {
    worker.queue.push(*handedOver);
    pool::announceWork();
  }
  return queued;
}

// Null stands for the scheduler. No thief can empty the slot now: the current strand's lock is held, or there is none.
[[gnu::always_inline]] inline Strand* pickNext(Worker& worker, Strand* successor) {
  Strand* next = successor;
  if (next == nullptr) {
    next = worker.runNext.load(std::memory_order_relaxed);
    worker.runNext.store(nullptr, std::memory_order_relaxed);
  }
  return next != nullptr && ++worker.handOvers < kMostHandOvers ? next : pickQueued(worker, next);
}

[[gnu::always_inline]] inline void announceSwitch(Worker& worker, const Strand* next) {
  if constexpr (kIsSanitized) {
    worker.carrier().announcer.willSwitchTo(next, worker.departure == Departure::kEnded);
  }
}

[[gnu::always_inline]] inline void announceArrival(Worker& worker) {
  if constexpr (kIsSanitized) {
    worker.carrier().announcer.hasSwitched();
  }
}

void release(Strand& departed, void* savedContext) {
  departed.context = savedContext;
  departed.lock.unlock();
}

context::transfer_t arrive(context::transfer_t transfer) {
  Worker& worker = *static_cast<Worker*>(transfer.data);
  announceArrival(worker);
  if (worker.departure == Departure::kParked) [[likely]] {
    release(*worker.departed, transfer.fctx);
  } else if (worker.departure == Departure::kYielded) {
    release(*worker.departed, transfer.fctx);
    worker.queue.push(*worker.departed);
    if (!worker.isLoose) {
      pool::announceWork();
    }
  } else if (worker.departure == Departure::kEnded && worker.isLoose) {
    giveBackStack(worker.departedStack);
  } else if (worker.departure == Departure::kEnded) {
    worker.stacks.giveBack(worker.departedStack);
  } else {
    worker.carrier().schedulerContext = transfer.fctx;
  }
  return transfer;
}

context::transfer_t arriveByJump(context::transfer_t transfer) {
  Worker& worker = *static_cast<Worker*>(transfer.data);
  announceArrival(worker);
  release(*worker.departed, transfer.fctx);
  return returnByJump(transfer);
}

void useStack(Strand& strand, Stack stack) {
  strand.stack = stack.base;
  strand.trueStackLimit = reinterpret_cast<std::uintptr_t>(stack.base) + kStackReserve;
}

void runFibers(context::transfer_t transfer);

// If every stack began at the end of a page, their busy lines would all fall in the same few sets of the caches.
char* staggeredTop(Stack stack) {
  constexpr std::uintptr_t kPageSize = 4096;
  constexpr std::uintptr_t kStaggers = 23;
  return stack.base + stack.size - (reinterpret_cast<std::uintptr_t>(stack.base) / kPageSize % kStaggers * kCacheLine);
}

// Goes to a fiber that has not run yet. If there is none, or it can get no stack, goes to the scheduler.
[[gnu::noinline]] void switchToNew(Worker& worker, Strand* next) {
  const Stack stack = next == nullptr ? Stack{} : worker.stacks.take(stackSizeFor(next->stackSize));
  if (stack.base != nullptr) {
    useStack(*next, stack);
    next->context = context::make_fcontext(staggeredTop(stack), next->stackSize, runFibers);
    SwitchAnnouncer::willStartOn(stack);
    makeCurrent(worker, next);
    announceSwitch(worker, next);
    context::jump_fcontext(next->context, &worker);
    return;
  }
  worker.withoutStack = next;
  if (worker.departure != Departure::kFromScheduler) {
    makeCurrent(worker, nullptr);
    announceSwitch(worker, nullptr);
    context::ontop_fcontext(worker.carrier().schedulerContext, &worker, arrive);
  }
}

// As a tail call, this switch ends in the next fiber's return from `park`. returns.h tells which kind is faster when.
[[gnu::always_inline]] inline void switchTo(Worker& worker, Strand* next, const void* from = nullptr) {
  if (next == nullptr || next->context == nullptr) [[unlikely]] {
    switchToNew(worker, next);
    return;
  }
  makeCurrent(worker, next);
  next->returnsAreForeign = from != nullptr && from != next->parkedFrom;
  announceSwitch(worker, next);
  context::ontop_fcontext(next->context, &worker, next->returnsAreForeign ? arriveByJump : arrive);
}

// The bottom of every stack. When a fiber ends and the next has not yet run, that one inherits the stack in place.
void runFibers(context::transfer_t transfer) {
  arrive(transfer);
  Strand* strand = static_cast<Worker*>(transfer.data)->current.load(std::memory_order_relaxed);
  const Stack stack{.base = strand->stack, .size = stackSizeFor(strand->stackSize)};
  for (;;) {
    if (client.mayChangeRounding && std::fegetround() != strand->firstRounding) [[unlikely]] {
      std::fesetround(strand->firstRounding);
    }
    client.run(*strand);
    Worker& worker = workerAfterSwitches();
    strand = pickNext(worker, nullptr);
    if (strand == nullptr || strand->context != nullptr || stackSizeFor(strand->stackSize) != stack.size) {
      worker.departure = Departure::kEnded;
      worker.departedStack = stack;
      switchTo(worker, strand);
      failInternally("a fiber was resumed after its end");
    }
    useStack(*strand, stack);
    makeCurrent(worker, strand);
  }
}

[[gnu::always_inline]] inline void yieldTo(Strand& self, Strand* next) {
  Worker& worker = *self.worker;
  self.lock.lock();
  worker.departure = Departure::kYielded;
  worker.departed = &self;
  switchTo(worker, next);
}

// Returns when the worker has no strand left, or the carrier has come loose from it.
void drive(Carrier& carrier, Strand* next) {
  Worker& worker = *carrier.worker;
  carrier.callsOn.store(&worker, std::memory_order_relaxed);
  worker.lastCarrier.store(&carrier, std::memory_order_release);
  thisWorker = &worker;
  while (next != nullptr) {
    worker.departure = Departure::kFromScheduler;
    switchTo(worker, next);
    if (carrier.worker != &worker) {
      break;
    }
    if (Strand* failed = std::exchange(worker.withoutStack, nullptr)) {
      noteLackOfMemory();
      client.failToStart(*failed);
    }
    pool::fireTimers(worker);
    next = pickNext(worker, nullptr);
  }
  thisWorker = nullptr;
}

void* work(void* firstWorker) {
  Carrier carrier;
  carrier.worker = static_cast<Worker*>(firstWorker);
  carrier.error = &errno;
  carrier.own.isLoose = true;
  carrier.own.lastCarrier = &carrier;
  pthread_getcpuclockid(pthread_self(), &carrier.clock);
  thisCarrier = &carrier;
  for (Strand* next = pool::awaitWork(carrier, true); next != nullptr; next = pool::awaitWork(carrier, false)) {
    drive(carrier, next);
  }
  thisCarrier = nullptr;
  pool::awaitOnlookers();
  return nullptr;
}

}  // namespace

bool open(std::uint32_t workers, const Client& newClient) {
  client = newClient;
  prepareBlockingCalls();
  return pool::open(workers, work);
}

// As a thread does, a fiber starts with its starter's rounding mode. Each switch then saves it.
void start(Strand& strand) {
  if (client.mayChangeRounding) {
    strand.firstRounding = static_cast<std::int16_t>(std::fegetround());
  }
  fibers::resumeLater(strand);
}

Strand* currentStrand() {
  return thisCarrier == nullptr ? nullptr : thisCarrier->worker->current.load(std::memory_order_relaxed);
}

void retire(Strand& self) {
  if (self.worker != nullptr) {
    pool::forgetCurrent(*self.worker);
  }
}

void park(Strand& self, Strand* successor) {
  Worker& worker = *self.worker;
  worker.departure = Departure::kParked;
  worker.departed = &self;
  self.parkedFrom = __builtin_return_address(0);
  switchTo(worker, pickNext(worker, successor), __builtin_return_address(0));
}

void resume(Strand& strand) {
  Worker* worker = thisWorker;
  if (worker == nullptr) [[unlikely]] {
    pool::submit({.first = &strand, .last = &strand, .count = 1});
    return;
  }
  anticipateWaking(*worker, strand);
  if (Strand* displaced = takeRunNext(*worker)) {
    worker->queue.push(*displaced);
  }
  worker->runNext.store(&strand, std::memory_order_release);
  pool::announceWork();
}

void resumeLater(Strand& strand) {
  if (thisWorker == nullptr) {
    pool::submit({.first = &strand, .last = &strand, .count = 1});
    return;
  }
  thisWorker->queue.push(strand);
  pool::announceWork();
}

void yield(Strand& self) {
  Worker& worker = *self.worker;
  if (worker.isLoose) [[unlikely]] {
    yieldTo(self, nullptr);
    return;
  }
  worker.preempted.store(false, std::memory_order_relaxed);
  if (pool::findsTimersDue(worker)) {
    pool::fireTimers(worker);
  }
  if (Strand* woken = takeRunNext(worker)) {
    worker.queue.push(*woken);
  }
  if (Strand* next = pool::takeQueued(worker)) {
    yieldTo(self, next);
  }
}

bool isPreempted(const Strand& self) {
  return self.worker->preempted.load() && !runtime::isForkedChild() && !(self.worker->isLoose && staysLoose());
}

void noteSpinning(const Strand& self, Nanoseconds until) {
  self.worker->busySince.store(until, std::memory_order_relaxed);
}

// A sanitizer must see each block freed.
void* allocate(std::size_t bytes) {
  return noteIfRefused(thisWorker != nullptr && !kIsSanitized ? thisWorker->blocks.take(bytes) : std::malloc(bytes),
                       bytes);
}

void deallocate(void* record) {
  if (thisWorker != nullptr && !kIsSanitized) {
    thisWorker->blocks.giveBack(record);
  } else {
    freeBlock(record);
  }
}

}  // namespace pada::kernel::fibers
