// Sequences of statements, and the simple compound ones (RM 5).
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

void lowerStatements(Emitter& e, const tree::Stmts& statements);
void lowerBody(Emitter& e, const tree::Body& body, Scope::Kind kind = Scope::Kind::kDeclarations);

}  // namespace pada::lowering
