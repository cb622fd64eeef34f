// Enforces runtime/lock_order.h in the sanitizer builds. In others all of it is empty.
//
// The record is the thread's and not the strand's. A fiber changes threads only when it parks or yields. It then holds
// no lock but its own, which the next context on the same thread releases.
#pragma once

#include "runtime/lock_order.h"
#include "support/check.h"

namespace pada::kernel::held_locks {

// They are never inlined, so no caller keeps the address of a thread's record across a switch.
namespace record {
[[gnu::noinline]] void add(const LockRank& rank);
[[gnu::noinline]] void remove(const LockRank& rank);
[[gnu::noinline]] void clear();
[[gnu::noinline]] void checkWait(const LockRank& rank, bool isNested);
[[gnu::noinline]] void checkStop(const LockRank* handedOver);
}  // namespace record

// Before a wait, whether or not the lock turns out to be free.
inline void willWaitFor(const LockRank& rank) {
  if constexpr (kIsSanitized) record::checkWait(rank, false);
}

// The same, but others of this very rank may be held.
inline void willWaitForNested(const LockRank& rank) {
  if constexpr (kIsSanitized) record::checkWait(rank, true);
}

inline void hasTaken(const LockRank& rank) {
  if constexpr (kIsSanitized) record::add(rank);
}

inline void willRelease(const LockRank& rank) {
  if constexpr (kIsSanitized) record::remove(rank);
}

// A strand that parks holds its own lock and no other.
inline void willPark() {
  if constexpr (kIsSanitized) record::checkStop(&rank::kTask);
}

// One that stops in any other way holds none.
inline void willStop() {
  if constexpr (kIsSanitized) record::checkStop(nullptr);
}

// For a checker, which abandons a task that fails and puts the locks back as they were.
inline void forgetAll() {
  if constexpr (kIsSanitized) record::clear();
}

}  // namespace pada::kernel::held_locks
