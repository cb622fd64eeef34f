// When tasks are activated (RM 9.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

// The package whose body activates the tasks being declared, if any does.
const tree::Package*& activatingPackage(Emitter& e);
// The tasks of a package are activated by its body, and all others when the enclosing statements begin (RM 9.2).
Value* activationChain(Emitter& e, Scope& scope);
// Null if the package has declared no task.
Value* chainOfPackage(Emitter& e, const tree::Package& package);
void activateTasks(Emitter& e, Value* chain, Span span);

}  // namespace pada::lowering
