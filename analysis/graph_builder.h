// Builds the call graph: it makes each routine when it is first named, has a Scanner fill it in, and matches what
// different routines contribute, such as a dispatching call here and a type extension there.
#pragma once

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/MapVector.h>

#include <functional>
#include <map>

#include "analysis/call_graph.h"
#include "analysis/type_properties.h"
#include "analysis/uses.h"

namespace pada::analysis {

// What a dispatching call of the operation executes for an object of the type. Null if the type has no such operation.
const tree::Subprogram* implementationIn(const tree::Type& type, const tree::Subprogram& operation);

class GraphBuilder {
 public:
  GraphBuilder(CallGraph& graph, const tree::Program& program, std::function<bool(Span)> isUsersOwn)
      : graph_(graph), program_(program), isUsersOwn_(std::move(isUsersOwn)) {}

  void build(const Uses& uses);

  [[nodiscard]] const tree::Program& program() const { return program_; }
  [[nodiscard]] bool isUsersOwn(Span span) const { return isUsersOwn_(span); }
  Routine& operator[](RoutineId id) { return graph_.routines_[id]; }
  Locations& locations() { return graph_.locations_; }
  TypeProperties& types() { return types_; }

  RoutineId routine(RoutineKind onlyOneOfItsKind);
  RoutineId routine(RoutineKind kind, const tree::Subprogram& subprogram);
  RoutineId routine(RoutineKind kind, const tree::Type& type);
  RoutineId routine(const tree::Predicate& predicate);
  RoutineId defaultRoutine(const tree::Expr& value);
  RoutineId indirectCall(const tree::Shape& access);

  void connect(RoutineId caller, const Edge& edge) { (*this)[caller].edges.push_back(edge); }
  LocationId formalOf(RoutineId callee, unsigned position);
  void bind(RoutineId caller, const Binding& binding);
  // The caller hands its own parameters on to a subprogram with the same profile.
  void forward(RoutineId caller, const tree::Subprogram& callee, EdgeKind kind);

  void declare(const tree::Type& type);
  // The routine is one of a class, and gets an edge for each type in that class, declared before or after.
  void dispatchOver(const tree::Type& root, RoutineId dispatcher);
  void takeAccess(const tree::Subprogram& subprogram, const tree::Shape& access);
  // Foreign code can call it.
  void escape(const tree::Subprogram& subprogram);
  // The access values within objects of the type may come from anywhere.
  void distrust(const tree::Type& type);

 private:
  struct Class {
    std::vector<const tree::Type*> members;
    std::vector<RoutineId> dispatchers;
  };

  RoutineId intern(const void* node, Routine routine);
  void connectMember(RoutineId dispatcher, const tree::Type& member);
  void distrustExtensions();
  void linkTaggedViews();

  CallGraph& graph_;
  const tree::Program& program_;
  std::function<bool(Span)> isUsersOwn_;
  TypeProperties types_;
  llvm::DenseMap<const tree::Type*, Class> classes_;
  llvm::MapVector<const tree::Type*, std::vector<const tree::Type*>> ancestors_;  // Each type is its own first.
  std::map<std::vector<const void*>, const tree::Subprogram*> profiles_;          // The first that has these types.
  llvm::DenseSet<std::pair<RoutineId, const tree::Subprogram*>> designated_;
  llvm::DenseSet<const tree::Type*> distrusted_;
};

}  // namespace pada::analysis
