// Sequences of statements, and the simple compound ones (RM 5).
#include "codegen/lowering/lowering.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"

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

void lowerExit(Emitter& e, const tree::Exit& statement) {
  Value* leaves = statement.condition != nullptr ? condition(e, *statement.condition) : e.builder.getTrue();
  jumpIf(e, leaves, *e.now.labels.lookup(statement.loop));
}

void lowerCall(Emitter& e, const tree::Call& call) {
  if (call.callee.subprogram->implementation().role == tree::Role::kEntry) {
    callEntry(e, call);
  } else {
    callElementary(e, call);
  }
}

void lowerAssert(Emitter& e, const tree::Assert& statement) {
  e.whenRarely(e.builder.CreateNot(truthOf(e, *statement.condition)),
               [&] { raise(e, e.program.assertionError, statement.message, statement.span); });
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
    case StmtKind::kGoto: jump(e, *e.now.labels.lookup(cast<tree::Goto>(statement).label)); break;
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
    default: internalError(statement.span, "a declaration stands among statements");
  }
}

}  // namespace

void lowerStatements(Emitter& e, const tree::Stmts& statements) {
  for (const tree::Stmt* statement : statements) {
    if (const auto* mark = dyn_cast<tree::LabelStmt>(statement)) e.now.labels[mark->label] = newDestination(e, "label");
  }
  for (const tree::Stmt* statement : statements) {
    if (const auto* mark = dyn_cast<tree::LabelStmt>(statement)) {
      e.continueAt(e.now.labels[mark->label]->block);
      poll(e, mark->span);
    } else {
      const StatementMark marked(e, *statement, StatementMark::kOwnsSlots);
      const SourcePosition position(e, *statement);
      withTemporaries(e, [&] { lowerStatement(e, *statement); });
    }
  }
}

void lowerBody(Emitter& e, const tree::Body& body, Scope::Kind kind) {
  const tree::Package* activator = std::exchange(e.now.activator, nullptr);
  const unsigned suppressed = std::exchange(e.now.suppressed, body.suppressed);
  inScope(e, kind, [&] {
    lowerDeclarations(e, body.declarations);
    if (kind == Scope::Kind::kTaskBody) propagateFailure(e, PADA_RUNTIME(e, pada_activation_complete, e.self()));
    lowerHandled(e, body.handled, innermostScope(e).chain, body.span);
  });
  e.now.activator = activator;
  e.now.suppressed = suppressed;
}

}  // namespace pada::lowering
