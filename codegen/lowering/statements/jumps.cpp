#include "codegen/lowering/statements/jumps.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/expressions/expressions.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

struct Jumps {
  llvm::DenseMap<const void*, const Destination*> byLoopOrLabel;
  const Destination* returning = nullptr;
};

const Destination& destinationOf(Emitter& e, const void* loopOrLabel) {
  const Destination* destination = e.functionState<Jumps>().byLoopOrLabel.lookup(loopOrLabel);
  PADA_CHECK(destination != nullptr, "a jump stays within its function");
  return *destination;
}

}  // namespace

const Destination*& returnDestination(Emitter& e) { return e.functionState<Jumps>().returning; }

const Destination* newLoopExit(Emitter& e, const tree::Loop& loop) {
  const Destination* exit = newDestination(e, "exit");
  e.functionState<Jumps>().byLoopOrLabel[&loop] = exit;
  return exit;
}

void lowerExit(Emitter& e, const tree::Exit& statement) {
  Value* leaves = statement.condition != nullptr ? condition(e, *statement.condition) : e.builder.getTrue();
  jumpIf(e, leaves, destinationOf(e, statement.loop));
}

void declareLabels(Emitter& e, const tree::Stmts& statements) {
  for (const tree::Stmt* statement : statements) {
    if (const auto* mark = dyn_cast<tree::LabelStmt>(statement))
      e.functionState<Jumps>().byLoopOrLabel[mark->label] = newDestination(e, "label");
  }
}

void lowerLabel(Emitter& e, const tree::LabelStmt& statement) {
  e.continueAt(destinationOf(e, statement.label).block);
  poll(e, statement.span);
}

void jumpToReturn(Emitter& e) {
  PADA_CHECK(returnDestination(e) != nullptr, "there is a construct to return from");
  jump(e, *returnDestination(e));
}

void lowerGoto(Emitter& e, const tree::Goto& statement) { jump(e, destinationOf(e, statement.label)); }

}  // namespace pada::lowering
