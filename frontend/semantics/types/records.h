// Discriminants, components and variants (RM 3.7, 3.8).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

// The three functions here need the region of the type open.
void declareDiscriminants(Context& cx, Type& type, const syntax::Discriminants& discriminants);
void declareComponents(Context& cx, Type& type, const syntax::Object& declaration, const Variant* variant);
void defineRecord(Context& cx, Type& type, const syntax::ComponentList& list, const Variant* variant = nullptr);

}  // namespace pada::semantics
