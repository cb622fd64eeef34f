// The order of all the runtime's locks. Each is declared with one of these ranks, and the sanitizer builds enforce
// them.
//
// A thread waits only for a lock of a higher rank than all that it holds, so the runtime's own locks cannot deadlock.
// To try a lock is no wait, and may go against the order.
#pragma once

namespace pada::kernel {

struct LockRank {
  int number;
  const char* name;
};

namespace rank {

// The two that may be held while blocked. Compiled code takes a protected object's lock in line, nests such locks in
// the program's own order, and parks with them held. So they are not recorded, and only the waits for them are checked.
inline constexpr LockRank kProtectedObject{.number = 10, .name = "a protected object's lock"};
inline constexpr LockRank kTextFile{.number = 20, .name = "a text file's lock"};

// It is never held together with a file's.
inline constexpr LockRank kFileTable{.number = 20, .name = "the file table's lock"};
inline constexpr LockRank kSleepers{.number = 30, .name = "the guard of a sleeping lock"};

inline constexpr LockRank kAbort{.number = 40, .name = "the abort lock"};
// An ancestor's comes before a descendant's, which is then taken with `lockNested`.
inline constexpr LockRank kFamily{.number = 50, .name = "a task's family lock"};
inline constexpr LockRank kContenders{.number = 60, .name = "the contenders' lock"};
inline constexpr LockRank kTimers{.number = 70, .name = "the timers' lock"};
inline constexpr LockRank kTask{.number = 80, .name = "a task's lock"};
inline constexpr LockRank kPriority{.number = 90, .name = "a task's priority lock"};
inline constexpr LockRank kChangedCallers{.number = 100, .name = "the changed callers' lock"};

// No other lock is taken under any of these.
inline constexpr LockRank kObservers{.number = 110, .name = "the observers' lock"};
inline constexpr LockRank kClosures{.number = 110, .name = "the atomic closures' lock"};
inline constexpr LockRank kPool{.number = 110, .name = "the pool's lock"};
inline constexpr LockRank kRunQueue{.number = 110, .name = "a run queue's lock"};
inline constexpr LockRank kStacks{.number = 110, .name = "a stack pool's lock"};

}  // namespace rank
}  // namespace pada::kernel
