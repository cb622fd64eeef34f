// Task and protected units, and their entries (RM 9.1, 9.4, 9.5.2).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

void declareConcurrent(Context& cx, const syntax::Concurrent& declaration);
void analyzeConcurrentBody(Context& cx, const syntax::ConcurrentBody& body);
void analyzeEntryBody(Context& cx, const syntax::EntryBody& body);

}  // namespace pada::semantics
