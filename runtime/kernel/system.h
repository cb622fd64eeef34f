// The Linux services that both kernels use.
#pragma once

#include <pthread.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <optional>

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

inline constexpr std::size_t kCacheLine = 64;

// Below a stack's limit: what compiled code may use unchecked, then room for the runtime's and libc's frames.
inline constexpr std::size_t kStackReserve = abi::kUncheckedStack + (std::size_t{68} << 10);

// Sleeps while `word` is zero, for at most `timeout`. It may return early.
void sleepWhileZero(std::atomic<std::uint32_t>& word, Nanoseconds timeout = kEndOfTime);
void wakeSleeper(std::atomic<std::uint32_t>& word);  // Harmless if the word has been freed.

void expectSleepers(std::uint32_t count);  // So many threads exist, and may all sleep at once.

void sleepFor(Nanoseconds duration);

bool startThread(void* (*function)(void*), void* argument, std::size_t stackSize);
std::optional<pthread_t> startJoinableThread(void* (*function)(void*), void* argument, std::size_t stackSize);

Nanoseconds readClock(clockid_t clock);
timespec toTimespec(Nanoseconds time);

}  // namespace pada::kernel
