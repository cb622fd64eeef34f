// Initializing composite objects part by part (RM 3.3.1, 7.6). If that fails, the parts already made are finalized.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/tasking/parentage.h"

namespace pada::lowering {

Place constructDefaultArray(Emitter& e, const Target& target, Span span);
Place constructDefaultRecord(Emitter& e, const Target& target, Span span);

// These need the discriminants bound.
void initializeRecord(Emitter& e, const Place& record, const Parentage& parentage, Span span);
void initializeComponent(Emitter& e, const Place& record, const tree::Component& component, const tree::Expr* value,
                         const Parentage& parentage, Span span);
// Calls `build` with each position in `components`, and then `finish`.
void buildComponents(Emitter& e, const Place& record, llvm::ArrayRef<const tree::Component*> components,
                     llvm::function_ref<void(std::size_t)> build, llvm::function_ref<void()> finish);

}  // namespace pada::lowering
