// Fills in one routine of the call graph: its edges, events, accesses and bindings.
//
// It must find every call that lowering makes, and may find more. So it takes each predicate to be checked wherever a
// value of its subtype appears, and an object to be finalized by the routine that makes it.
#pragma once

#include "analysis/graph_builder.h"
#include "frontend/tree/walk.h"

namespace pada::analysis {

class Scanner {
 public:
  Scanner(GraphBuilder& builder, RoutineId id)
      : builder_(builder), locations_(builder.locations()), types_(builder.types()), id_(id), routine_(builder[id]) {}

  void run();

  // ---- scan_expressions.cpp. For a name, these evaluate its parts and leave the object itself alone.

  void operator()(const tree::Invalid&);
  void operator()(const tree::Literal&) {}
  void operator()(const tree::StringLiteral&) {}
  void operator()(const tree::Null&) {}
  void operator()(const tree::ObjectName&) {}
  void operator()(const tree::DiscriminantName&) {}
  void operator()(const tree::CurrentInstance&) {}
  void operator()(const tree::Selected& name);
  void operator()(const tree::Indexed& name);
  void operator()(const tree::Slice& name);
  void operator()(const tree::Dereference& name);
  void operator()(const tree::Call& call);
  void operator()(const tree::Operation& operation);
  void operator()(const tree::Conversion& conversion);
  void operator()(const tree::Qualified& qualified);
  void operator()(const tree::Membership& test);
  void operator()(const tree::ArrayAggregate& aggregate);
  void operator()(const tree::RecordAggregate& aggregate);
  void operator()(const tree::Allocator& allocator);
  void operator()(const tree::If& choice);
  void operator()(const tree::Case& choice);
  void operator()(const tree::Quantified& quantified);
  void operator()(const tree::Raise& raise) { scanChildren(&raise); }
  void operator()(const tree::Attribute& attribute);
  void operator()(const tree::SubprogramAccess& access);
  void operator()(const tree::EntryCount& count);

  // ---- scan_statements.cpp

  void operator()(const tree::ObjectDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::SubtypeDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::TypeDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::BodyMark&) {}
  void operator()(const tree::PackageDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::PackageBody& body) { scanChildren(&body); }
  void operator()(const tree::Assignment& assignment);
  void operator()(const tree::CallStmt& statement) { scanChildren(&statement); }
  void operator()(const tree::IfStmt& statement) { scanChildren(&statement); }
  void operator()(const tree::CaseStmt& statement) { scanChildren(&statement); }
  void operator()(const tree::Loop& loop);
  void operator()(const tree::Block& block) { scanChildren(&block); }
  void operator()(const tree::Exit& exit) { scanChildren(&exit); }
  void operator()(const tree::Goto&) {}
  void operator()(const tree::LabelStmt&) { followsLabel_ = true; }
  void operator()(const tree::Return& statement);
  void operator()(const tree::ExtendedReturn& statement);
  void operator()(const tree::RaiseStmt& raise) { scanChildren(&raise); }
  void operator()(const tree::Assert& assertion) { scanChildren(&assertion); }
  void operator()(const tree::SelectiveAccept& select);
  void operator()(const tree::TimedCall& select) { scanChildren(&select); }
  void operator()(const tree::AsynchronousSelect& select) { scanChildren(&select); }
  void operator()(const tree::Requeue& requeue);
  void operator()(const tree::Delay& delay);
  void operator()(const tree::Abort& abort);

  void operator()(const tree::Subtype& subtype);
  void operator()(const tree::Type& type);
  void operator()(const tree::Object& object);
  void operator()(const tree::Component& component);
  void operator()(const tree::Subprogram& subprogram);
  void operator()(const tree::Predicate& predicate);
  void operator()(const tree::Iteration& iteration);
  void operator()(const tree::Handler& handler);
  void operator()(const tree::Body& body) { scanChildren(&body); }
  void operator()(const tree::SelectiveAccept::Alternative& alternative);

 private:
  // ---- scanner.cpp

  // An expression is read.
  void scan(tree::AnyNode node);
  void scanChildren(tree::AnyNode node);
  void call(RoutineId callee, EdgeKind kind, Span span);
  void note(EventKind kind, Span span) { routine_.events.push_back({.kind = kind, .span = span}); }
  void access(std::optional<LocationId> location, Use use);
  void access(LocationKind state, Use use) { access(locations_.of(state), use); }
  LocationId declare(const tree::Object& object);
  void declareParameters(const tree::Subprogram& subprogram);
  void scanContracts(const tree::Subprogram& subprogram);
  void scanEnvironment();
  void scanEntryCall(const tree::Subprogram& entry);
  void scanService(const tree::Type& type);

  // ---- scan_expressions.cpp

  // The location of the whole object. A value has none.
  std::optional<LocationId> locate(const tree::Expr& name);
  void evaluate(const tree::Expr& expr);
  void use(const tree::Expr& expr, Use use);
  // Evaluates a name that is to be renamed or pointed at.
  std::optional<LocationId> view(const tree::Expr& name);
  // The value becomes a new object, or a part of one.
  void copy(const tree::Expr& value, const tree::Subtype& target);
  void passArguments(const tree::Call& call);
  void link(const tree::Call& call);
  void useTarget(const tree::Callee& callee, Span span);

  // ---- scan_statements.cpp

  void overlay(const tree::Object& object);
  void collect(const tree::Shape& access, Span span);

  // ---- scan_implicit.cpp: the calls that the tree does not spell out.

  // Its predicates, and the constraint of what an access value designates.
  void checkSubtype(const tree::Subtype& subtype, Span span);
  void checkDiscriminants(const tree::Type& type, Span span);
  void evaluateDefault(const tree::Expr& value, Span span);
  void initialize(const tree::Type& type, Span span);
  void initializeComponent(const tree::Component& component, Span span);
  void adjust(const tree::Type& type, Span span);
  void finalize(const tree::Type& type, Span span);
  void compare(const tree::Type& type, Span span);
  void callOnInstance(const tree::Subprogram& operation, const tree::Type& type);
  void callControlled(std::string_view key, const tree::Type& type);
  void scanInitialization(const tree::Type& type);
  void scanAdjustmentOrFinalization(const tree::Type& type);
  void scanEquality(const tree::Type& type);

  // ---- scan_imports.cpp

  void scanImport(const tree::Subprogram& import);
  void scanForeign(const tree::Subprogram& import);
  void scanDeallocation(const tree::Object& pointer);
  void registerHooks(const tree::Type& type);

  GraphBuilder& builder_;
  Locations& locations_;
  TypeProperties& types_;
  RoutineId id_;
  Routine& routine_;
  const tree::Subprogram* servedEntry_ = nullptr;  // Of the innermost entry body or accept statement.
  bool isInLoop_ = false;
  bool followsLabel_ = false;
};

}  // namespace pada::analysis
