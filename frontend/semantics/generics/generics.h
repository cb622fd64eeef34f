// Generic declarations and bodies (RM 12.1, 12.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void declareGeneric(Context& cx, const syntax::Generic& declaration);
// The package or subprogram inside a generic or an instance, whose region of formals is open.
Entity& declareGenericUnit(Context& cx, const syntax::Decl& unit, Package* instance);
void analyzeGenericBody(Context& cx, Generic& generic, const syntax::Decl& body);
void analyzeGenericUnitBody(Context& cx, Entity& unit, const syntax::Decl& source, PackageBody& body);
const Generic* childThroughInstance(Context& cx, const Package& instance, std::string_view key);

}  // namespace pada::semantics
