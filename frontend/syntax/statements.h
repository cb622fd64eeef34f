// The syntax tree of statements (RM 5, 6, 9, 11).
#pragma once

#include "frontend/syntax/declarations.h"

namespace pada::syntax {

enum class StmtKind : std::uint8_t {
  kNull,
  kPragma,
  kLabel,
  kAssignment,
  kCall,
  kIf,
  kCase,
  kLoop,
  kBlock,
  kExit,
  kGoto,
  kReturn,
  kExtendedReturn,
  kRaise,
  kAccept,
  kRequeue,
  kDelay,
  kAbort,
  kTerminate,
  kSelect,
};

struct Stmt : Node<StmtKind> {
  Span span;
};

struct NullStmt : NodeOf<Stmt, StmtKind::kNull> {};
struct PragmaStmt : NodeOf<Stmt, StmtKind::kPragma> {
  const Pragma* pragma = nullptr;
};
struct LabelStmt : NodeOf<Stmt, StmtKind::kLabel> {
  Identifier name;
};
struct AssignmentStmt : NodeOf<Stmt, StmtKind::kAssignment> {
  const Expr* target = nullptr;
  const Expr* value = nullptr;
};
struct CallStmt : NodeOf<Stmt, StmtKind::kCall> {
  const Expr* call = nullptr;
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
  struct Alternative {
    Exprs choices;
    Stmts statements;
  };
  const Expr* selector = nullptr;
  std::vector<Alternative> alternatives;
};
struct LoopStmt : NodeOf<Stmt, StmtKind::kLoop> {
  Identifier name;
  const Expr* whileCondition = nullptr;
  std::optional<Iteration> iteration;
  Stmts statements;
};
struct BlockStmt : NodeOf<Stmt, StmtKind::kBlock> {
  Identifier name;
  Body body;
};
struct ExitStmt : NodeOf<Stmt, StmtKind::kExit> {
  const Expr* loop = nullptr;
  const Expr* condition = nullptr;
};
struct GotoStmt : NodeOf<Stmt, StmtKind::kGoto> {
  const Expr* label = nullptr;
};
struct ReturnStmt : NodeOf<Stmt, StmtKind::kReturn> {
  const Expr* value = nullptr;
};
struct ExtendedReturnStmt : NodeOf<Stmt, StmtKind::kExtendedReturn> {
  const Object* object = nullptr;
  HandledStatements handled;
};
struct RaiseStmt : NodeOf<Stmt, StmtKind::kRaise> {
  const Expr* exception = nullptr;
  const Expr* message = nullptr;
};
struct AcceptStmt : NodeOf<Stmt, StmtKind::kAccept> {
  const Name* entry = nullptr;
  const Expr* index = nullptr;
  Profile profile;
  HandledStatements handled;  // Empty without `do`.
};
struct RequeueStmt : NodeOf<Stmt, StmtKind::kRequeue> {
  const Expr* target = nullptr;
  bool withAbort = false;
};
struct DelayStmt : NodeOf<Stmt, StmtKind::kDelay> {
  const Expr* time = nullptr;
  bool until = false;
};
struct AbortStmt : NodeOf<Stmt, StmtKind::kAbort> {
  Exprs tasks;
};
// Parsed wherever a statement may stand, so that a misplaced one gets a precise error.
struct TerminateStmt : NodeOf<Stmt, StmtKind::kTerminate> {};
// Any of the four select statements. Semantic analysis tells them apart and checks their shape.
struct SelectStmt : NodeOf<Stmt, StmtKind::kSelect> {
  struct Alternative {
    const Expr* guard = nullptr;
    Stmts statements;
  };
  std::vector<Alternative> alternatives;
  Stmts elsePart;
  Stmts abortablePart;
  Span elseKeyword;
  Span endKeyword;
};

}  // namespace pada::syntax
