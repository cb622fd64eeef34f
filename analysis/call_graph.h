// What can call what. A node is a *routine*: a subprogram, or other code that runs as a whole, such as the finalization
// of a type. Each also lists what it does itself, from which the other analyses start.
//
//   Buffer.Put (X);     caller -> entry call of Put -> barrier of Put, body of Put, service of Buffer
//   Draw (Any_Shape);   caller -> dispatch on Draw -> the Draw of each type in the class
//
// It has all that the environment task and the user's own subprograms can reach, whatever the values at run time are.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <deque>

#include "analysis/locations.h"
#include "frontend/tree/statements.h"

namespace pada::analysis {

enum class RoutineKind : std::uint8_t {
  kEnvironment,  // Elaborates the library items, and calls the main procedure.
  // Of a subprogram.
  kSubprogram,  // The body and contracts. Of an entry it is the body alone, and an accept is a part of its task's body.
  kBarrier,
  kEntryCall,  // What the caller does: it checks the contracts, and may carry out a protected action.
  kDispatch,
  kIndirectCall,  // One for all access types whose profiles have the same types.
  // Of a type. Those of a class-wide type dispatch.
  kInitialization,  // By default.
  kAdjustment,
  kFinalization,
  kEquality,
  kService,  // Of the entry queues, at the end of a protected action (RM 9.5.3).
  // Of an expression that many places evaluate.
  kPredicate,
  kDefault,
  // One of each.
  kAnyService,   // Cancelling another task's call, or changing its priority, may serve any protected object.
  kCollections,  // Awaits and finalizes the objects of anonymous allocators, whose masters are not worked out.
  kHooks,        // What the library has asked the runtime to call in any task, such as termination handlers.
  kUnknown,      // Foreign code.
};

enum class EdgeKind : std::uint8_t {
  kDirect,
  kImplicit,  // The tree does not spell it out.
  kDispatching,
  kIndirect,
  kEntry,  // From an entry call to the barrier and the body.
  kRequeue,
  kService,
  kCallback,    // By the runtime or by foreign code, which may well never make the call.
  kActivation,  // The callee is a task body, and is the only one that another task executes.
};

struct Edge {
  RoutineId callee = 0;
  EdgeKind kind = EdgeKind::kDirect;
  bool isRepeated = false;  // One execution of the caller may follow it many times.
  Span span;                // Empty if the caller is not written in the source.
};

enum class EventKind : std::uint8_t {
  kEntryCall,
  kAccept,
  kDelay,
  kAbort,
  kTaskCreation,
  kInput,          // Waits for a file to have some.
  kMaster,         // Awaits allocated tasks, if there are any.
  kProtectedCall,  // An external call of a protected subprogram.
  kCurrentTask,
};

struct Event {
  EventKind kind = EventKind::kEntryCall;
  Span span;
  const tree::Expr* target = nullptr;  // Of a protected call that names one.
};

// RM 9.5.1(8-18), but for an external call on an object that the task already holds: that depends on the caller.
bool isPotentiallyBlocking(const Event& event);

struct Use {
  bool reads = false;
  bool writes = false;

  // True if that changed it.
  bool add(Use other) {
    const Use before = *this;
    reads |= other.reads;
    writes |= other.writes;
    return *this != before;
  }
  bool operator==(const Use&) const = default;
};
inline constexpr Use kRead{.reads = true};
inline constexpr Use kWrite{.writes = true};
inline constexpr Use kUpdate{.reads = true, .writes = true};

struct Access {
  LocationId location = 0;
  Use use;
};

// A parameter that is passed by reference. The caller does to the actual whatever is done to the formal.
struct Binding {
  LocationId formal = 0;
  LocationId actual = 0;
};

struct Routine {
  RoutineKind kind = RoutineKind::kSubprogram;
  const tree::Subprogram* subprogram = nullptr;
  const tree::Type* type = nullptr;
  const tree::Predicate* predicate = nullptr;
  const tree::Expr* value = nullptr;  // Of a default.

  std::vector<Edge> edges;
  std::vector<Event> events;
  std::vector<Access> accesses;
  std::vector<Binding> bindings;
  bool usesAtomicOrVolatile = false;

  // The subprogram whose parameters and variables its own declarations are among. Null if there is none.
  [[nodiscard]] const tree::Subprogram* frame() const;
};

class CallGraph {
 public:
  static constexpr RoutineId kEnvironment = 0;

  [[nodiscard]] std::size_t size() const { return routines_.size(); }
  const Routine& operator[](RoutineId id) const { return routines_[id]; }
  [[nodiscard]] const Locations& locations() const { return locations_; }

  // Of its implementation. There is none for a subprogram of the standard library that nothing calls.
  [[nodiscard]] std::optional<RoutineId> find(const tree::Subprogram& subprogram,
                                              RoutineKind kind = RoutineKind::kSubprogram) const;

  // The routines that some path of such edges leads to, nearest first and beginning with `from`.
  [[nodiscard]] std::vector<RoutineId> reach(RoutineId from, llvm::function_ref<bool(const Edge&)> follows) const;
  // Those that the task which executes `from` may execute meanwhile.
  [[nodiscard]] std::vector<RoutineId> reachInTask(RoutineId from) const;

 private:
  friend class GraphBuilder;

  std::deque<Routine> routines_;
  llvm::DenseMap<std::pair<RoutineKind, const void*>, RoutineId> ids_;
  Locations locations_;
};

}  // namespace pada::analysis
