// A strand counts as active from the moment that somebody starts or resumes it, and only an active strand or the
// supervisor does either. So once the count is zero, only the supervisor can raise it.
#include "runtime/kernel/threads.h"

#include <pthread.h>

#include <utility>

#include "runtime/kernel/memory_reserve.h"
#include "runtime/kernel/stacks.h"
#include "runtime/kernel/supervisor.h"
#include "runtime/kernel/system.h"

namespace pada::kernel::threads {
namespace {

constexpr std::size_t kThreadOverhead = std::size_t{64} << 10;  // libc keeps thread-local storage on the stack.
constexpr int kSpinsBeforeSleeping = 200;

Client client;
std::uint32_t processors = 1;
std::atomic<std::uint32_t> active = 0;
std::atomic<std::uint32_t> living = 0;

void deactivate() {
  if (--active == 0) {
    supervisor::noteIdle();
  }
}

void* runThread(void* argument) {
  Strand& self = *static_cast<Strand*>(argument);
  const auto top = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  self.trueStackLimit = top - stackSizeFor(self.stackSize) + kStackReserve;
  clockid_t clock{};
  pthread_getcpuclockid(pthread_self(), &clock);
  self.processorClock.store(clock, std::memory_order_relaxed);
  client.run(self);
  --living;
  deactivate();
  return nullptr;
}

}  // namespace

void open(const Client& newClient) {
  client = newClient;
  processors = usableProcessors();
}

void start(Strand& strand) {
  ++active;
  expectSleepers(++living);
  if (!startThread(runThread, &strand, stackSizeFor(strand.stackSize) + kThreadOverhead)) {
    --living;
    noteLackOfMemory();
    client.failToStart(strand);
    deactivate();
  }
}

void park(Strand& self, Strand* successor) {
  self.lock.unlock();
  if (successor != nullptr) {
    threads::resume(*successor);
  }
  deactivate();
  for (int spins = 0; self.permit.load(std::memory_order_acquire) == 0; ++spins) {
    if (spins < kSpinsBeforeSleeping && active.load(std::memory_order_relaxed) < processors) {
      relaxProcessor();
    } else {
      sleepWhileZero(self.permit);
    }
  }
  self.permit.store(0, std::memory_order_relaxed);
}

void resume(Strand& strand) {
  ++active;
  strand.permit.store(1, std::memory_order_release);
  wakeSleeper(strand.permit);
}

void resumeAll(const StrandList& strands) {
  Strand* next = strands.first;
  for (std::uint64_t left = strands.count; left > 0; --left) {
    threads::resume(*std::exchange(next, next->nextReady));
  }
}

bool isIdle() { return active == 0; }

Nanoseconds processorTime(const Strand& strand) {
  const clockid_t clock = strand.processorClock.load(std::memory_order_relaxed);
  return clock == 0 ? 0 : readClock(clock);
}

}  // namespace pada::kernel::threads
