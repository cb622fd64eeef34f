// Leaving constructs: the one clean-up mechanism, which serves masters, finalization and temporaries alike.
//
//   declare                          master = {self}
//      Worker : Server;              pada_task_create (.., master); pada_tasks_activate
//   begin                            if Done: status = pada_master_leave (master, kNormal); goto after_loop
//      exit when Done;               status = Step (self, link)
//      Step;                         if status: pada_master_leave (master, kPropagating); goto handlers
//   end;                             status = pada_master_leave (master, kNormal)
//
// A scope gains a master or a stack mark when something inside first needs one; the set-up is then inserted back at its
// entry. Each way out is a stub block that is filled when the scope closes, when all its needs are known.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void inScope(Emitter& e, Scope::Kind kind, llvm::function_ref<void()> contents);
inline void withTemporaries(Emitter& e, llvm::function_ref<void()> contents) {
  inScope(e, Scope::Kind::kTemporaries, contents);
}
inline Scope& innermostScope(Emitter& e) { return e.now.scopes.back(); }
// The innermost scope that holds more than temporaries.
Scope& declarationScope(Emitter& e);

// Emits code at the entry of an open scope.
void atEntryOf(Emitter& e, const Scope& scope, llvm::function_ref<void()> code);
void enterMaster(Emitter& e, Value* master);
Value* masterOf(Emitter& e, Scope& scope);
Value* newChain(Emitter& e, Scope& scope);
// Whatever is put on the secondary stack from here on is released with the innermost scope that does not keep it.
void markSecondary(Emitter& e);

// A destination at the present depth.
Destination* newDestination(Emitter& e, const char* name);
void jump(Emitter& e, const Destination& destination);
void jumpIf(Emitter& e, Value* condition, const Destination& destination);
// Returns the block, not yet filled, that exceptions and aborts from `contents` come to.
BasicBlock* catching(Emitter& e, llvm::function_ref<void()> contents);

inline void propagate(Emitter& e) { jump(e, *e.now.propagation); }
void propagateIf(Emitter& e, Value* condition);
void propagateFailure(Emitter& e, Value* status);
void failCheck(Emitter& e, abi::Check check, Span span);
void require(Emitter& e, Value* condition, abi::Check check, Span span);
// Lets the task be preempted or aborted here.
void poll(Emitter& e, Span span);
Value* loadStackLimit(Emitter& e);

// ---- Storage. Each gives an address aligned for any object.

Value* allocateTemporary(Emitter& e, Value* size, Span span);
Value* allocateOnSecondary(Emitter& e, Value* size, Span span);
Value* allocateOnHeap(Emitter& e, Value* size, Span span);
Value* allocateInScope(Emitter& e, Scope& scope, Value* size, Span span);

}  // namespace pada::lowering
