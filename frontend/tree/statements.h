// Typed statements, and declarations as the steps that elaborate them.
#pragma once

#include "frontend/tree/expressions.h"

namespace pada::tree {

enum class StmtKind : std::uint8_t {
  kObjectDeclaration,
  kSubtypeDeclaration,
  kTypeDeclaration,
  kBodyMark,
  kPackageDeclaration,
  kPackageBody,
  kAssignment,
  kCall,
  kIf,
  kCase,
  kLoop,
  kBlock,
  kExit,
  kGoto,
  kLabel,
  kReturn,
  kExtendedReturn,
  kRaise,
  kAssert,
  kSelectiveAccept,
  kTimedCall,
  kAsynchronousSelect,
  kRequeue,
  kDelay,
  kAbort,
};

struct Stmt : Node<StmtKind> {
  Span span;
};
using Stmts = std::vector<const Stmt*>;

struct Handler {
  std::vector<const Exception*> exceptions;  // Empty for `others`.
  const Object* occurrence = nullptr;
  Stmts statements;
};
struct HandledStatements {
  Stmts statements;
  std::vector<Handler> handlers;
};

// The checks that pragma Suppress can name, as bits.
enum Suppressible : std::uint16_t {
  kAccessCheck = 1,
  kDiscriminantCheck = 2,
  kDivisionCheck = 4,
  kIndexCheck = 8,
  kLengthCheck = 16,
  kOverflowCheck = 32,
  kRangeCheck = 64,
  kTagCheck = 128,
  kAllChecks = 255,
};

struct Body {
  Span span;
  Stmts declarations;
  HandledStatements handled;
  unsigned suppressed = 0;
};

struct ObjectDeclaration : NodeOf<Stmt, StmtKind::kObjectDeclaration> {
  const Object* object = nullptr;
};
struct SubtypeDeclaration : NodeOf<Stmt, StmtKind::kSubtypeDeclaration> {
  const Subtype* subtype = nullptr;
};
struct TypeDeclaration : NodeOf<Stmt, StmtKind::kTypeDeclaration> {
  const Type* type = nullptr;
};
// Marks the declaration of a subprogram or task, and later its body, for the elaboration check (RM 3.11).
struct BodyMark : NodeOf<Stmt, StmtKind::kBodyMark> {
  const Subprogram* subprogram = nullptr;
  bool isElaborated = false;
};
struct PackageDeclaration : NodeOf<Stmt, StmtKind::kPackageDeclaration> {
  const Package* package = nullptr;
  Stmts declarations;
};
struct PackageBody : NodeOf<Stmt, StmtKind::kPackageBody> {
  const Package* package = nullptr;
  Body body;
};

struct Assignment : NodeOf<Stmt, StmtKind::kAssignment> {
  const Expr* target = nullptr;
  const Expr* value = nullptr;
};
struct CallStmt : NodeOf<Stmt, StmtKind::kCall> {
  const Call* call = nullptr;
};
struct IfStmt : NodeOf<Stmt, StmtKind::kIf> {
  struct Branch {
    const Expr* condition = nullptr;
    Stmts statements;
  };
  std::vector<Branch> branches;
  Stmts otherwise;
};
struct CaseStmt : NodeOf<Stmt, StmtKind::kCase> {
  const Expr* selector = nullptr;
  std::vector<Intervals> choices;
  std::vector<Stmts> alternatives;
};
struct Loop : NodeOf<Stmt, StmtKind::kLoop> {
  const Expr* whileCondition = nullptr;
  std::optional<Iteration> iteration;
  Stmts statements;
};
struct Block : NodeOf<Stmt, StmtKind::kBlock> {
  Body body;
};
struct Exit : NodeOf<Stmt, StmtKind::kExit> {
  const Loop* loop = nullptr;
  const Expr* condition = nullptr;
};
struct Goto : NodeOf<Stmt, StmtKind::kGoto> {
  const Label* label = nullptr;
};
struct LabelStmt : NodeOf<Stmt, StmtKind::kLabel> {
  const Label* label = nullptr;
};
// From the innermost subprogram, entry body, accept statement or extended return.
struct Return : NodeOf<Stmt, StmtKind::kReturn> {
  const Expr* value = nullptr;
};
struct ExtendedReturn : NodeOf<Stmt, StmtKind::kExtendedReturn> {
  const Object* object = nullptr;
  HandledStatements handled;
};
struct RaiseStmt : NodeOf<Stmt, StmtKind::kRaise> {
  const Exception* exception = nullptr;  // Null to raise again.
  const Expr* message = nullptr;
};
struct Assert : NodeOf<Stmt, StmtKind::kAssert> {
  const Expr* condition = nullptr;
  const Expr* message = nullptr;
};

enum class Clock : std::uint8_t { kRelative, kRealTime, kCalendar };

struct Delay : NodeOf<Stmt, StmtKind::kDelay> {
  Clock clock = Clock::kRelative;
  const Expr* time = nullptr;
};
struct Accept {
  Callee entry;
  std::vector<const Object*> parameters;
  std::optional<HandledStatements> body;
};
// A lone accept statement is a selective accept with one alternative.
struct SelectiveAccept : NodeOf<Stmt, StmtKind::kSelectiveAccept> {
  // With neither an accept nor a delay, it is the terminate alternative.
  struct Alternative {
    const Expr* guard = nullptr;
    std::optional<Accept> accept;
    const Delay* delay = nullptr;
    Stmts statements;
  };
  std::vector<Alternative> alternatives;
  std::optional<Stmts> elsePart;
};
struct TimedCall : NodeOf<Stmt, StmtKind::kTimedCall> {
  const Call* call = nullptr;
  Stmts whenServed;
  const Delay* delay = nullptr;  // Null in a conditional call.
  Stmts otherwise;
};
struct AsynchronousSelect : NodeOf<Stmt, StmtKind::kAsynchronousSelect> {
  const Call* call = nullptr;
  const Delay* delay = nullptr;
  Stmts whenTriggered;
  Stmts abortablePart;
};
struct Requeue : NodeOf<Stmt, StmtKind::kRequeue> {
  Callee entry;  // Or a primitive of a synchronized interface, with the object as its target.
  bool withAbort = false;
};
struct Abort : NodeOf<Stmt, StmtKind::kAbort> {
  Exprs tasks;
};

struct Program {
  Stmts libraryItems;  // In the order of elaboration.
  const Subprogram* main = nullptr;
  const Exception* assertionError = nullptr;
  const Exception* constraintError = nullptr;
  const Exception* programError = nullptr;
  int mainPriority = -1;
  std::uint64_t mainStorageSize = 0;  // Zero if none is stated.
  bool priorityQueuing = false;
  bool detectBlocking = false;
};

}  // namespace pada::tree
