// Aspects, whether an aspect specification, a pragma or a representation clause gives them (RM 13.1).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// False if there is no such aspect.
bool applyAspect(Context& cx, Entity& entity, const syntax::Aspect& aspect);
void applyAspects(Context& cx, Entity& entity, const syntax::Decl& declaration);
void applyRepresentation(Context& cx, const syntax::Representation& clause);

}  // namespace pada::semantics
