// The contract between compiled programs and the runtime: every layout and call that generated code relies on.
//
// Each call takes the current task first, because a fiber changes threads and cannot trust thread-local storage.
// Nothing unwinds: an exception or an abort is recorded in the task, and each frame returns `kPropagating`.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <limits>

namespace pada::abi {

enum class Status : std::uint8_t {
  kNormal = 0,
  kPropagating = 1,  // `TaskHeader::occurrence` holds an exception or the abort signal.
  kRequeued = 2,     // Only from an entry body or accept body, just after `pada_requeue`.
};

struct Site {
  const char* file;
  std::uint32_t line;
  std::uint32_t column;
  bool isInLibrary = false;  // The standard one.
};

// ---- Exceptions (RM 11)

struct Exception {
  const char* name;  // Expanded and in upper case. The address of this record is the identity.
};

inline constexpr std::size_t kMaxMessageLength = 200;

// Ada.Exceptions.Exception_Occurrence has this layout.
struct Occurrence {
  const Exception* identity;
  const Site* site;  // Null if unknown.
  std::int32_t messageLength;
  std::array<char, kMaxMessageLength> message;
};

// A failed language-defined check. It decides the exception and the message, "file:line range check failed".
enum class Check : std::uint8_t {
  // Constraint_Error
  kAccess = 0,
  kDiscriminant = 1,
  kDivision = 2,
  kIndex = 3,
  kLength = 4,
  kOverflow = 5,
  kRange = 6,
  kTag = 7,
  kInvalidData = 8,
  // Program_Error
  kAccessibility = 9,
  kElaboration = 10,
  kMissingReturn = 11,
  kAllGuardsClosed = 12,
  kAdjustOrFinalizeRaised = 13,
  // Storage_Error
  kStackOverflow = 14,
  kObjectTooLarge = 15,
};

// ---- Tasks and protected objects (RM 9)

struct Task;  // Begins with a TaskHeader.
struct Call;
struct ProtectedObject;

// The names of an enumeration's values by position; null stands for a type whose values print as numbers.
using Literals = const char* const*;

inline constexpr std::size_t kMaxNameIndexes = 4;
inline constexpr char kNameIndexMark = '%';

// Of a task or a protected object. It is formatted only if somebody asks: "Forks (%)" and the index 3 make "Forks (3)".
struct NamePattern {
  const char* pattern;
  std::array<Literals, kMaxNameIndexes> literals;
};

// A protected object keeps only its first indexes, and only those that fit.
inline constexpr std::size_t kObjectNameIndexes = 2;
inline constexpr std::int32_t kUnknownIndex = std::numeric_limits<std::int32_t>::min();

// The calls waiting on one entry, or on one member of a family. All zero is the empty queue.
struct EntryQueue {
  std::uint32_t length;  // 'Count; compiled code reads it only inside a protected action.
  std::uint32_t openAlternative;
  Call* first;
  EntryQueue* nextOccupied;
};

// Stored in `stackLimit` to make the task call `pada_attend` at its next prologue, loop poll or end of protected call.
inline constexpr std::uintptr_t kAttention = ~std::uintptr_t{0};

// Compiled code may use this much stack beyond the limit between checks; the runtime adds its own reserve.
inline constexpr std::size_t kUncheckedStack = std::size_t{32} * 1024;

struct TaskHeader {
  std::atomic<std::uintptr_t> stackLimit;
  ProtectedObject* innermostHeld;       // Null outside protected actions. Abort is deferred while it is set.
  char* secondaryTop;                   // Compiled code reads it as a mark for `pada_secondary_release`.
  EntryQueue* queues;                   // Of this task's own entries.
  const Site* libraryCaller = nullptr;  // The program's innermost call of the library, if that may wait.
  std::uint32_t abortDeferral;          // Compiled code raises it around Initialize, Adjust, Finalize and assignment.
  std::int32_t errorNumber = 0;         // The task's `errno`, which is what an import of `__errno_location` points to.
  Occurrence occurrence;
};

// Starts every protected object. All zero but for its name and `link` is a free object with no callers.
//
// An uncontended protected call is compiled in line:
//
//   if (!compare_exchange(object.owner, null -> self, acquire)) pada_protected_lock(self, object, site);
//   object.outerHeld = self.innermostHeld;  self.innermostHeld = object;
//   status = body();                        // for an entry: barrier() ? body() : return pada_protected_wait(...)
//   if (object.needsService) return pada_protected_leave(self, object, status);       // a relaxed load
//   self.innermostHeld = object.outerHeld;  store(object.owner, null, release);
//   if (status == kNormal && self.stackLimit == kAttention) return pada_attend(self, 0, site);
struct ProtectedObject {
  std::atomic<Task*> owner;
  std::atomic<std::uint32_t> needsService;  // Not zero while a call is queued, or a task is parked on the lock.
  std::atomic<std::uint32_t> cancellers;
  ProtectedObject* outerHeld;
  const NamePattern* name;
  void* link;  // The frame in which the type is declared.
  EntryQueue* firstOccupied;
  union {
    Task* lastParked;
    struct Reading* readings;  // In a check, which has no line of contenders: the newest call of a function.
  };
  std::array<std::int32_t, kObjectNameIndexes> nameIndexes;
};

// A call of a protected function in a checked program. It lives in the caller's frame.
struct Reading {
  ProtectedObject standIn;
  Reading* older;
};

enum class Barrier : std::uint8_t { kClosed = 0, kOpen = 1, kRaised = 2 };

struct Entry {
  const char* name;  // "Waiter.Sit"
  Literals memberLiterals;
  // Both are null for an entry of a task. `self` is whichever task is serving the queues.
  Barrier (*barrier)(Task* self, void* link, ProtectedObject* object, std::int64_t member);
  Status (*body)(Task* self, void* link, ProtectedObject* object, std::int64_t member, void* parameters, Task* caller);
  std::uint32_t textualOrder;
  std::uint32_t isFamily;
  bool queuingOpensNothing;  // All the barriers of its protected type read only what a protected action changes.
};

// The entry named by a call, a requeue or an accept. The runtime copies what it keeps.
struct EntryTarget {
  const Entry* entry;
  void* owner;        // The ProtectedObject or the Task.
  EntryQueue* queue;  // In a selective accept, null closes the alternative.
  std::int64_t member;
};

enum class Wait : std::uint8_t {
  kForEver = 0,
  kNever = 1,          // An else part.
  kRelative = 2,       // The time is a Duration, in nanoseconds.
  kUntilRealTime = 3,  // The time is nanoseconds on the monotonic clock.
  kUntilCalendar = 4,  // The time is nanoseconds from kCalendarEpochSeconds.
  kOrTerminate = 5,    // An open terminate alternative. Choosing it propagates the abort signal.
};

// 2150-01-01 UTC in Unix time: the middle of Ada.Calendar's years, which then fit 64 bits of nanoseconds.
inline constexpr std::int64_t kCalendarEpochSeconds = 5'680'281'600;

enum class CallOutcome : std::uint8_t {
  kServed = 0,
  kPropagating = 1,
  kCancelled = 2,
  kPending = 3,  // The trigger of an asynchronous select is queued, so the abortable part must start.
};

struct AcceptAlternative {
  EntryTarget target;
  std::uint64_t hasBody;  // Without one the rendezvous is over on return, and `pada_accept_end` is not called.
};

struct Rendezvous {
  void* parameters;
  Task* caller;
};

inline constexpr std::int32_t kSelectPropagating = -1;
inline constexpr std::int32_t kSelectExpired = -2;  // The else part or the delay alternative.

using FinalizeFunction = Status (*)(Task* self, void* link, void* object);

// Something to finalize when a master is left. It lives beside the object; the runtime fills it in.
struct Finalizer {
  struct Master* master;
  Finalizer* older;
  Finalizer* newer;
  FinalizeFunction function;
  void* link;
  void* object;
};

// A construct that awaits tasks and finalizes objects (RM 7.6.1). Compiled code enters one by setting `owner` and
// zeroing the rest, and may abandon it without a call while nothing has been put in it. Other tasks add to it through
// allocators.
struct Master {
  Task* owner;
  Finalizer* newestFinalizer;
  Task* newestDependent;
  Master* nextWithDependents;
  std::uint32_t liveDependents;
  std::uint32_t liveServers;
  bool hasHadDependents;
  bool isAwaited;
  bool hasWitness;
};

// Tasks created and not yet activated. All zero is the empty chain.
struct ActivationChain {
  Task* first;
  Task* last;
};

inline constexpr std::int32_t kUnspecified = -1;

struct TaskRequest {
  // Elaborates the declarative part, calls `pada_activation_complete` if that succeeds, runs the statements and leaves
  // its own master. It reads `object` only before its activation completes.
  Status (*body)(Task* self, void* link, void* object);
  void* link;
  void* object;
  Master* master;
  ActivationChain* chain;
  const NamePattern* name;
  const Site* site;
  const bool* bodyIsElaborated;  // Null if it must be. Otherwise activation checks it (RM 3.11).
  std::uint64_t queueCount;
  std::int64_t storageSize;  // These three may be kUnspecified.
  std::int32_t priority;
  std::int32_t cpu;
  std::array<std::int64_t, kMaxNameIndexes> nameIndexes;
};

struct Program {
  Status (*elaborateAndRun)(Task* self, Master* libraryMaster);  // The runtime leaves the master afterwards.
  const char* mainName;
  std::int32_t mainPriority;  // May be kUnspecified.
  bool priorityQueuing;
  bool detectBlocking;
  bool hasNoAbortStatement;       // Nor any call of Abort_Task.
  bool hasNoForeignCall;          // Nor any other way to change the rounding mode.
  std::uint64_t mainStorageSize;  // Zero if none is stated.
};

// The runtime's note on one imported subprogram. It starts as zero.
struct ForeignFunction {
  std::atomic<std::uint8_t> expectedToBlock;
};

inline constexpr std::size_t kMaxImageLength = 128;

extern "C" {

// Runs the environment task and returns the exit status.
int pada_start(const Program* program, int argumentCount, char** arguments);

extern const Exception pada_constraint_error, pada_program_error, pada_storage_error, pada_tasking_error;
extern const Exception pada_abort_signal;  // Handled by no handler, not even `others`.

// These record the occurrence; the caller then propagates. A null message stands for "file:line".
void pada_raise(Task* self, const Exception* identity, const char* message, std::int32_t length, const Site* site);
void pada_raise_check(Task* self, Check check, const Site* site);

// Called when the stack pointer less `bytes` is below the limit: preempts, aborts or raises Storage_Error, as is due.
Status pada_attend(Task* self, std::uint64_t bytes, const Site* site);

// Storage is aligned to 16 bytes. Null means that Storage_Error is propagating. Heap storage comes zeroed.
void* pada_allocate(Task* self, std::uint64_t bytes, const Site* site);
void pada_deallocate(Task* self, void* storage);
// The secondary stack holds results and temporaries whose size is not known at compile time. Its blocks never move.
void* pada_secondary_allocate(Task* self, std::uint64_t bytes, const Site* site);
void pada_secondary_release(Task* self, char* mark);

// The indivisible read and write of an atomic access to a subprogram, which is two words. The copy is the caller's own.
void pada_closure_load(void* copy, const void* atomic);
void pada_closure_store(void* atomic, const void* copy);

// A call that takes `pending` runs on the way out of a construct. It returns what propagates from there on, and keeps
// the task's occurrence intact unless it replaces it.

// Terminates unactivated dependents, awaits the others, then runs the finalizers, newest first, with abort deferred.
Status pada_master_leave(Task* self, Master* master, Status pending);
// As above for a task body, whose task becomes completed first, so that its callers get Tasking_Error.
Status pada_task_complete(Task* self, Master* master, Status pending);
void pada_finalizer_attach(Task* self, Master* master, Finalizer* finalizer, FinalizeFunction function, void* link,
                           void* object);
// Both do nothing to a zeroed or detached finalizer. The second detaches it and then runs it.
void pada_finalizer_detach(Task* self, Finalizer* finalizer);
Status pada_finalizer_run(Task* self, Finalizer* finalizer);

// The record lasts until its master is left or the task is released. Null means that an exception is propagating.
Task* pada_task_create(Task* self, const TaskRequest* request);
Status pada_tasks_activate(Task* self, ActivationChain* chain, const Site* site);  // Empties the chain.
void pada_tasks_abandon(Task* self, ActivationChain* chain);                       // They terminate unactivated.
void pada_tasks_hand_over(Task* self, ActivationChain* chain,
                          ActivationChain* to);  // Appends them, and empties `chain`.
Status pada_activation_complete(Task* self);
void pada_task_release(Task* self, Task* task);  // Unchecked_Deallocation: free the record once it has terminated.
Status pada_tasks_abort(Task* self, Task* const* tasks, std::uint32_t count, const Site* site);
bool pada_task_callable(Task* self, Task* task);
bool pada_task_terminated(Task* self, Task* task);
std::int64_t pada_task_storage_size(Task* self, Task* task);
std::uint32_t pada_task_entry_count(Task* self, const EntryQueue* queue);

// On kNormal the caller owns the lock and goes on to link the object into `innermostHeld`.
Status pada_protected_lock(Task* self, ProtectedObject* object, const Site* site);
// Serves the queues, unlinks the object, unlocks it, and completes any abort that was deferred.
Status pada_protected_leave(Task* self, ProtectedObject* object, Status pending);
// A checked program calls these around a protected function, in place of those two, so that calls can overlap.
Status pada_protected_begin_function(Task* self, ProtectedObject* object, Reading* reading, const Site* site);
Status pada_protected_end_function(Task* self, Reading* reading, Status pending);
// With the object held and the barrier found closed: queues the call, ends the protected action and awaits the call.
Status pada_protected_wait(Task* self, const EntryTarget* target, void* parameters, const Site* site);
// Raises Program_Error in every queued caller. With the object held, `pada_barrier_failed` does that after a barrier
// raised, ends the protected action and propagates Program_Error to `self` too.
void pada_protected_finalize(Task* self, ProtectedObject* object);
void pada_barrier_failed(Task* self, ProtectedObject* object, const Site* site);

// A simple, conditional or timed call on an entry of a task or of a protected object.
CallOutcome pada_entry_call(Task* self, const EntryTarget* target, void* parameters, Wait wait, std::int64_t time,
                            const Site* site);
// The last act of an entry body or accept body, which then ends with kRequeued. It only records the target.
void pada_requeue(Task* self, const EntryTarget* target, bool withAbort, const Site* site);

// An accept statement or selective accept. Returns the index of the alternative chosen, or a kSelect... value.
std::int32_t pada_accept(Task* self, const AcceptAlternative* alternatives, std::uint32_t count, Wait wait,
                         std::int64_t time, Rendezvous* rendezvous, const Site* site);
Status pada_accept_end(Task* self, Status pending);  // Ends the innermost rendezvous. Never returns kRequeued.

Status pada_delay(Task* self, Wait wait, std::int64_t time, const Site* site);

// An asynchronous select. After kPending the abortable part runs, and `pada_async_end` follows however it is left:
// kServed means that the triggering alternative continues, kCancelled that the abortable part's own exit stands.
CallOutcome pada_async_call(Task* self, const EntryTarget* target, void* parameters, const Site* site);
CallOutcome pada_async_delay(Task* self, Wait wait, std::int64_t time, const Site* site);
CallOutcome pada_async_end(Task* self, Status pending);

// Around a call of the program's own imports, which may block and must not call back. Neither one switches tasks.
void pada_foreign_begin(Task* self, ForeignFunction* callee);
void pada_foreign_end(Task* self);

// Waits until the descriptor is readable, holding up no other task. The wait can be aborted, and is no deadlock.
Status pada_await_input(Task* self, std::int32_t descriptor);

// 'Image writes at most kMaxImageLength characters and returns their number. 'Value returns false for bad text.
// A fixed point value is `count` times its small, `numerator / denominator`.
std::int32_t pada_image_integer(char* image, std::int64_t value);
std::int32_t pada_image_unsigned(char* image, std::uint64_t value);
std::int32_t pada_image_character(char* image, std::int64_t position);
std::int32_t pada_image_literal(char* image, Literals literals, std::int64_t position);  // Identifiers in upper case.
std::int32_t pada_image_float(char* image, double value, std::int32_t digits);
std::int32_t pada_image_fixed(char* image, std::int64_t count, std::int64_t numerator, std::int64_t denominator,
                              std::int32_t aft);
bool pada_value_integer(const char* text, std::int32_t length, std::int64_t* value);
bool pada_value_unsigned(const char* text, std::int32_t length, std::uint64_t* value);
bool pada_value_character(const char* text, std::int32_t length, std::int64_t* position);
bool pada_value_literal(const char* text, std::int32_t length, Literals literals, std::int64_t count,
                        std::int64_t* position);
bool pada_value_float(const char* text, std::int32_t length, double* value);
bool pada_value_fixed(const char* text, std::int32_t length, std::int64_t numerator, std::int64_t denominator,
                      std::int64_t* count);

}  // extern "C"
}  // namespace pada::abi
