// Exit and goto statements, and the places that they and return statements lead to (RM 5.7, 5.8).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

const Destination* newLoopExit(Emitter& e, const tree::Loop& loop);
void lowerExit(Emitter& e, const tree::Exit& statement);
// Before any of the statements, since a goto may jump forward.
void declareLabels(Emitter& e, const tree::Stmts& statements);
void lowerLabel(Emitter& e, const tree::LabelStmt& statement);
void lowerGoto(Emitter& e, const tree::Goto& statement);
// The end of the innermost subprogram, entry body, accept statement or extended return.
const Destination*& returnDestination(Emitter& e);
void jumpToReturn(Emitter& e);

}  // namespace pada::lowering
