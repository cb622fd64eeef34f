#include "codegen/lowering/statements/statements.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/statements/assertions.h"
#include "codegen/lowering/statements/assignments.h"
#include "codegen/lowering/statements/cases.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/statements/jumps.h"
#include "codegen/lowering/statements/loops.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/subprograms/results.h"
#include "codegen/lowering/tasking/aborts.h"
#include "codegen/lowering/tasking/accepts.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/tasking/delays.h"
#include "codegen/lowering/tasking/entry_calls.h"
#include "codegen/lowering/tasking/serving.h"
#include "codegen/lowering/units/declarations.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::StmtKind;

void lowerIf(Emitter& e, const tree::IfStmt& statement) {
  BasicBlock* after = e.block("end_if");
  for (const tree::IfStmt::Branch& branch : statement.branches) {
    Value* holds = condition(e, *branch.condition);
    BasicBlock* taken = e.block("then");
    BasicBlock* next = e.block("else");
    e.builder.CreateCondBr(holds, taken, next);
    e.builder.SetInsertPoint(taken);
    lowerStatements(e, branch.statements);
    e.builder.CreateBr(after);
    e.builder.SetInsertPoint(next);
  }
  lowerStatements(e, statement.otherwise);
  e.continueAt(after);
}

void lowerCall(Emitter& e, const tree::Call& call) {
  if (call.callee.subprogram->implementation().role == tree::Role::kEntry) {
    callEntry(e, call);
  } else {
    callElementary(e, call);
  }
}

void lowerStatement(Emitter& e, const tree::Stmt& statement) {
  switch (statement.kind) {
    case StmtKind::kAssignment:
      assign(e, *cast<tree::Assignment>(statement).target, *cast<tree::Assignment>(statement).value);
      break;
    case StmtKind::kCall: lowerCall(e, *cast<tree::CallStmt>(statement).call); break;
    case StmtKind::kIf: lowerIf(e, cast<tree::IfStmt>(statement)); break;
    case StmtKind::kCase: {
      const auto& cases = cast<tree::CaseStmt>(statement);
      branchOn(e, *cases.selector, cases.choices,
               [&](std::size_t index) { lowerStatements(e, cases.alternatives[index]); });
      break;
    }
    case StmtKind::kLoop: lowerLoop(e, cast<tree::Loop>(statement)); break;
    case StmtKind::kBlock: lowerBody(e, cast<tree::Block>(statement).body); break;
    case StmtKind::kExit: lowerExit(e, cast<tree::Exit>(statement)); break;
    case StmtKind::kGoto: lowerGoto(e, cast<tree::Goto>(statement)); break;
    case StmtKind::kReturn: lowerReturn(e, cast<tree::Return>(statement)); break;
    case StmtKind::kExtendedReturn: lowerExtendedReturn(e, cast<tree::ExtendedReturn>(statement)); break;
    case StmtKind::kRaise:
      raise(e, cast<tree::RaiseStmt>(statement).exception, cast<tree::RaiseStmt>(statement).message, statement.span);
      break;
    case StmtKind::kAssert: lowerAssert(e, cast<tree::Assert>(statement)); break;
    case StmtKind::kSelectiveAccept: lowerSelectiveAccept(e, cast<tree::SelectiveAccept>(statement)); break;
    case StmtKind::kTimedCall: lowerTimedCall(e, cast<tree::TimedCall>(statement)); break;
    case StmtKind::kAsynchronousSelect: lowerAsynchronousSelect(e, cast<tree::AsynchronousSelect>(statement)); break;
    case StmtKind::kRequeue: lowerRequeue(e, cast<tree::Requeue>(statement)); break;
    case StmtKind::kDelay: lowerDelay(e, cast<tree::Delay>(statement)); break;
    case StmtKind::kAbort: lowerAbort(e, cast<tree::Abort>(statement)); break;
    case StmtKind::kLabel: internalError(statement.span, "a label stands outside a sequence of statements");
    case StmtKind::kObjectDeclaration:
    case StmtKind::kSubtypeDeclaration:
    case StmtKind::kTypeDeclaration:
    case StmtKind::kBodyMark:
    case StmtKind::kPackageDeclaration:
    case StmtKind::kPackageBody: internalError(statement.span, "a declaration stands among statements");
  }
}

}  // namespace

void lowerStatements(Emitter& e, const tree::Stmts& statements) {
  declareLabels(e, statements);
  for (const tree::Stmt* statement : statements) {
    const Compiling compiling(statement->span);
    if (const auto* mark = dyn_cast<tree::LabelStmt>(statement)) {
      lowerLabel(e, *mark);
    } else {
      const StatementMark marked(e, *statement, StatementMark::kOwnsSlots);
      const SourcePosition position(e, *statement);
      withTemporaries(e, [&] { lowerStatement(e, *statement); });
    }
  }
}

void lowerBody(Emitter& e, const tree::Body& body, Scope::Kind kind) {
  const llvm::SaveAndRestore<const tree::Package*> activator(activatingPackage(e), nullptr);
  const llvm::SaveAndRestore suppression(suppressedChecks(e), body.suppressed);
  inScope(e, kind, [&] {
    lowerDeclarations(e, body.declarations);
    if (kind == Scope::Kind::kTaskBody) propagateFailure(e, PADA_RUNTIME(e, pada_activation_complete, e.self()));
    lowerHandled(e, body.handled, innermostScope(e).chain, body.span);
  });
}

}  // namespace pada::lowering
