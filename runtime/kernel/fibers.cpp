// Switching between fibers. One fiber jumps straight to the next; a worker's own stack is used only to look for work.
//
// A fiber that leaves cannot publish itself, since another worker might resume it while it is still on its stack. The
// context that arrives does so for it, in `arrive`. A stack is taken at a fiber's first dispatch, not at its start.
#include "runtime/kernel/fibers.h"

#include <boost/context/detail/fcontext.hpp>
#include <utility>

#include "runtime/kernel/pool.h"
#include "runtime/kernel/returns.h"
#include "runtime/kernel/system.h"

namespace pada::kernel::fibers {
namespace {

namespace context = boost::context::detail;

// Hand-overs through the run-next slot that may pass the queued strands before these get a turn.
constexpr std::uint32_t kMostHandOvers = 32;

Client client;
std::atomic<bool> measuresTime = false;

// Null outside the pool. A function that switches must not use it, since the compiler may keep its address.
[[gnu::tls_model("initial-exec")]] thread_local Worker* thisWorker = nullptr;

[[gnu::noinline]] Worker& workerAfterSwitches() {
  asm volatile("");  // Keeps the compiler from merging calls.
  return *thisWorker;
}

[[gnu::noinline]] void chargeProcessorTime(Worker& worker) {
  const Nanoseconds now = monotonicTime();
  const Nanoseconds since = worker.dispatchedAt.exchange(now, std::memory_order_relaxed);
  if (Strand* strand = worker.current.load(std::memory_order_relaxed); strand != nullptr && since != 0) {
    strand->processorTime.fetch_add(now - since, std::memory_order_relaxed);
  }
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
  worker.announcer.willSwitchTo(next, worker.departure == Departure::kEnded);
}

void release(Strand& departed, void* savedContext) {
  departed.context = savedContext;
  departed.lock.unlock();
}

context::transfer_t arrive(context::transfer_t transfer) {
  Worker& worker = *static_cast<Worker*>(transfer.data);
  worker.announcer.hasSwitched();
  if (worker.departure == Departure::kParked) [[likely]] {
    release(*worker.departed, transfer.fctx);
  } else if (worker.departure == Departure::kYielded) {
    release(*worker.departed, transfer.fctx);
    worker.queue.push(*worker.departed);
    pool::announceWork();
  } else if (worker.departure == Departure::kEnded) {
    worker.stacks.giveBack(worker.departedStack);
  } else {
    worker.schedulerContext = transfer.fctx;
  }
  return transfer;
}

context::transfer_t arriveByJump(context::transfer_t transfer) {
  Worker& worker = *static_cast<Worker*>(transfer.data);
  worker.announcer.hasSwitched();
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
    context::ontop_fcontext(worker.schedulerContext, &worker, arrive);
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
    client.run(*strand);
    Worker& worker = workerAfterSwitches();
    strand = pickNext(worker, nullptr);
    if (strand == nullptr || strand->context != nullptr || stackSizeFor(strand->stackSize) != stack.size) {
      worker.departure = Departure::kEnded;
      worker.departedStack = stack;
      switchTo(worker, strand);
      fail("a fiber was resumed after its end");
    }
    useStack(*strand, stack);
    makeCurrent(worker, strand);
  }
}

void* work(void* argument) {
  Worker& worker = *static_cast<Worker*>(argument);
  thisWorker = &worker;
  for (Strand* next = &pool::awaitWork(worker, true);;) {
    worker.departure = Departure::kFromScheduler;
    switchTo(worker, next);
    if (Strand* failed = std::exchange(worker.withoutStack, nullptr)) {
      client.failToStart(*failed);
    }
    pool::fireTimers(worker);
    next = pickNext(worker, nullptr);
    if (next == nullptr) {
      next = &pool::awaitWork(worker, false);
    }
  }
}

}  // namespace

bool open(std::uint32_t workers, const Client& newClient) {
  client = newClient;
  return pool::open(workers, work);
}

void start(Strand& strand) { fibers::resumeLater(strand); }

// Pairs with `withCurrent` in the pool: either an onlooker sees no current strand, or we see it looking.
void retire(Strand& self) {
  if (self.worker != nullptr) {
    self.worker->current.store(nullptr);
    while (pool::census.onlookers.load() != 0) {
      relaxProcessor();
    }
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
  worker.preempted.store(false, std::memory_order_relaxed);
  if (pool::findsTimersDue(worker)) {
    pool::fireTimers(worker);
  }
  if (Strand* woken = takeRunNext(worker)) {
    worker.queue.push(*woken);
  }
  if (Strand* next = pool::takeQueued(worker)) {
    self.lock.lock();
    worker.departure = Departure::kYielded;
    worker.departed = &self;
    switchTo(worker, next);
  }
}

bool isPreempted(const Strand& self) { return self.worker->preempted.load(); }

void noteSpinning(const Strand& self, Nanoseconds until) {
  self.worker->busySince.store(until, std::memory_order_relaxed);
}

// A sanitizer must see each block freed.
void* allocate(std::size_t bytes) {
  return thisWorker != nullptr && !kIsSanitized ? thisWorker->blocks.take(bytes) : std::malloc(bytes);
}

void deallocate(void* record) {
  thisWorker != nullptr && !kIsSanitized ? thisWorker->blocks.giveBack(record) : freeBlock(record);
}

void measureProcessorTime() {
  if (!measuresTime.exchange(true)) {
    chargeProcessorTime(*thisWorker);
  }
}

// The time for which the fiber has had a worker, whether or not the worker had a processor.
Nanoseconds processorTime(const Strand& strand) {
  Nanoseconds time = strand.processorTime.load(std::memory_order_relaxed);
  if (const Worker* worker = strand.worker; worker != nullptr && worker->current.load() == &strand) {
    const Nanoseconds since = worker->dispatchedAt.load(std::memory_order_relaxed);
    time += since == 0 ? 0 : monotonicTime() - since;
  }
  return time;
}

}  // namespace pada::kernel::fibers
