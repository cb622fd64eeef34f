// Futexes, threads and clocks.
#include "runtime/kernel/system.h"

#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace pada::kernel {

void spinUntilSet(std::atomic<bool>& held) {
  constexpr int kSpinsBeforeYielding = 128;
  int spins = 0;
  while (held.load(std::memory_order_relaxed) || !tryToSet(held)) {
    if (spins < kSpinsBeforeYielding) {
      ++spins;
      relaxProcessor();
    } else {
      sched_yield();  // The holder's thread may have lost its processor.
    }
  }
}

void sleepWhileZero(std::atomic<std::uint32_t>& word, Nanoseconds timeout) {
  const timespec limit = toTimespec(timeout);
  syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, timeout == kEndOfTime ? nullptr : &limit);
}

void wakeSleeper(std::atomic<std::uint32_t>& word) { syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1); }

// Since 6.17 Linux sizes a process's table of sleepers by its processors, and each wake-up searches one chain of it.
// Older versions refuse the request.
void expectSleepers(std::uint32_t count) {
  constexpr int kFutexHash = 78;
  constexpr unsigned long kSetSlots = 1;
  constexpr std::uint32_t kGrowth = 8;
  static constinit std::atomic<std::uint32_t> provided = 1024;
  std::uint32_t slots = provided.load(std::memory_order_relaxed);
  if (count > slots && provided.compare_exchange_strong(slots, kGrowth * slots)) {
    prctl(kFutexHash, kSetSlots, static_cast<unsigned long>(kGrowth) * slots, 0UL, 0UL);
  }
}

void sleepFor(Nanoseconds duration) {
  timespec rest = toTimespec(duration);
  while (nanosleep(&rest, &rest) != 0) {
  }
}

namespace {

std::optional<pthread_t> createThread(void* (*function)(void*), void* argument, std::size_t stackSize,
                                      int detachState) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, detachState);
  pthread_t thread{};
  const bool started = pthread_attr_setstacksize(&attributes, stackSize) == 0 &&
                       pthread_create(&thread, &attributes, function, argument) == 0;
  pthread_attr_destroy(&attributes);
  return started ? std::optional(thread) : std::nullopt;
}

}  // namespace

bool startThread(void* (*function)(void*), void* argument, std::size_t stackSize) {
  return createThread(function, argument, stackSize, PTHREAD_CREATE_DETACHED).has_value();
}

std::optional<pthread_t> startJoinableThread(void* (*function)(void*), void* argument, std::size_t stackSize) {
  return createThread(function, argument, stackSize, PTHREAD_CREATE_JOINABLE);
}

Nanoseconds readClock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return (time.tv_sec * kSecond) + time.tv_nsec;
}

timespec toTimespec(Nanoseconds time) { return {.tv_sec = time / kSecond, .tv_nsec = time % kSecond}; }

bool isReadable(int descriptor) {
  pollfd request{.fd = descriptor, .events = POLLIN, .revents = 0};
  return descriptor < 0 || poll(&request, 1, 0) > 0;
}

}  // namespace pada::kernel
