// Tags and dispatching (RM 3.9).
//
//   object -> tag: {table, link} -> table: {name, column 0, column 1, ...}
//
// The whole program is known, so every dispatching operation, class test and helper that it uses gets one column,
// the same in all tables. Interfaces then need no second tag, and an operation that nobody dispatches on is never
// lowered. The link is the frame in which the type is declared.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void elaborateTag(Emitter& e, const tree::Type& type);
Value* tagOf(Emitter& e, const tree::Type& type);
// The object whose tag a call takes if its own operands give none (RM 3.9.2).
Value*& tagContext(Emitter& e);
// The cell of the object's dispatch table for an operation or helper of `root`, with the link that it needs.
Closure dispatch(Emitter& e, Value* object, Key key, const tree::Type& root);
Value* isInClass(Emitter& e, Value* object, const tree::Type& root);
Value* classWideSize(Emitter& e, const Place& place);
const tree::Subprogram& implementationIn(const tree::Type& type, const tree::Subprogram& operation);
// New cells may bring more functions to write, and those more columns.
void fillDispatchTables(Emitter& e);
void finishDispatchTables(Emitter& e);

}  // namespace pada::lowering
