// Ada's constructs as compiled code spells them, so that a test reads like the program that it stands for.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <initializer_list>
#include <string>

#include "runtime/abi.h"
#include "tests/runtime/child.h"

namespace pada::test {

using namespace abi;

inline constexpr Status kNormal = Status::kNormal;
inline constexpr Site kSite{.file = "test.pada", .line = 7, .column = 1};
inline constexpr Exception kOops{"OOPS"};
inline constexpr std::int64_t kMicrosecond = 1'000;
inline constexpr std::int64_t kMillisecond = 1'000'000;
inline constexpr std::int64_t kHour = 3'600'000 * kMillisecond;

// Leaves the enclosing body unless the statement completes normally.
#define PADA_TRY(...)                                         \
  if (const Status tried = (__VA_ARGS__); tried != kNormal) { \
    return tried;                                             \
  }

inline TaskHeader& headerOf(Task* task) { return *reinterpret_cast<TaskHeader*>(task); }

Status raiseOops(Task* self);
Status poll(Task* self, std::uint64_t frameBytes = 0);
Status spinUntil(Task* self, const std::function<bool()>& isTrue);   // Only computes.
Status yieldUntil(Task* self, const std::function<bool()>& isTrue);  // With "delay 0.0".
Status spinForEver(Task* self);
inline Status delay(Task* self, std::int64_t time) { return pada_delay(self, Wait::kRelative, time, &kSite); }
inline Status abortTask(Task* self, Task* victim) { return pada_tasks_abort(self, &victim, 1, &kSite); }

// "normal", "served", "cancelled", or the name of what is propagating.
std::string result(Task* self, Status status);
std::string result(Task* self, CallOutcome outcome);
inline Status statusOf(CallOutcome outcome) {
  return outcome == CallOutcome::kPropagating ? Status::kPropagating : kNormal;
}

inline CallOutcome call(Task* self, const EntryTarget& target, void* parameters = nullptr) {
  return pada_entry_call(self, &target, parameters, Wait::kForEver, 0, &kSite);
}
inline CallOutcome timedCall(Task* self, const EntryTarget& target, std::int64_t time, void* parameters = nullptr) {
  return pada_entry_call(self, &target, parameters, Wait::kRelative, time, &kSite);
}
inline Status requeue(Task* self, const EntryTarget& target, bool withAbort) {
  pada_requeue(self, &target, withAbort, &kSite);
  return Status::kRequeued;
}

// kCancelled means that the abortable part completed normally.
CallOutcome selectThenAbort(Task* self, CallOutcome trigger, const Body& abortablePart);

// Every task has the entries A, B and C.
enum EntryName : std::uint8_t { kA, kB, kC, kEntryCount };
EntryTarget entryOf(Task* task, EntryName name);
std::uint32_t countOf(Task* self, EntryName name);
Status awaitCallers(Task* self, EntryName name, std::uint32_t count);

using EntryBody = std::function<Status(Task* self, void* parameters)>;
struct Alternative {
  EntryName entry;
  EntryBody body;  // May be empty.
};
Status select(Task* self, std::initializer_list<Alternative> alternatives, Wait wait, std::int64_t time = 0,
              std::int32_t* chosen = nullptr);
inline Status accept(Task* self, EntryName entry, const EntryBody& body = {}) {
  return select(self, {{entry, body}}, Wait::kForEver);
}
// Accepts calls on A until it can terminate.
Status serve(Task* self, const EntryBody& body = {});

struct TaskOptions {
  const char* name = "Worker";
  std::int64_t index = 0;
  Body declarations;
  std::int64_t storageSize = kUnspecified;
  std::int32_t priority = kUnspecified;
  const bool* bodyIsElaborated = nullptr;
};

// A block statement that is a master.
class Block {
 public:
  explicit Block(Task* self) : self_(self), master_{.owner = self} {}

  Task* declare(Body statements, TaskOptions options = {});
  Status activate() { return pada_tasks_activate(self_, &chain_, &kSite); }
  Task* start(Body statements, TaskOptions options = {});  // Declares and activates.
  void finalizeWith(Body finalize);
  Status leave(Status pending = kNormal) { return pada_master_leave(self_, &master_, pending); }

 private:
  struct Declared {
    Body statements;
    TaskOptions options;
    NamePattern name;
  };
  struct Controlled {
    Body finalize;
    Finalizer finalizer;
  };
  static Status runTask(Task* self, void* link, void* object);

  Task* self_;
  Master master_;
  ActivationChain chain_{};
  std::deque<Declared> tasks_;
  std::deque<Controlled> objects_;
};

// A protected object named Box, with the entries A, B and C. Each is closed and does nothing until it is defined.
class Protected {
 public:
  using Condition = std::function<bool()>;

  Protected();
  void define(EntryName name, Condition barrier, EntryBody body = {});
  void makeBarrierRaise(EntryName name, Condition when) { entries_[name].raises = std::move(when); }

  EntryTarget entry(EntryName name);
  [[nodiscard]] std::uint32_t count(EntryName name) const { return entries_[name].queue.length; }

  // These two follow the in-line protocol.
  Status act(Task* self, const Body& body);
  Status callInLine(Task* self, EntryName name, void* parameters = nullptr);

  Status set(Task* self, bool& flag);
  Status awaitCallers(Task* self, EntryName name, std::uint32_t callers);
  void finalize(Task* self) { pada_protected_finalize(self, &object_); }

 private:
  struct Member {
    Condition barrier;
    Condition raises;
    EntryBody body;
    EntryQueue queue{};
  };
  static Barrier evaluate(Task* self, void* link, ProtectedObject* object, std::int64_t member);
  static Status execute(Task* self, void* link, ProtectedObject* object, std::int64_t member, void* parameters, Task*);
  Status enter(Task* self);
  Status exit(Task* self, Status status);

  ProtectedObject object_{};
  std::array<Member, kEntryCount> entries_;
};

}  // namespace pada::test
