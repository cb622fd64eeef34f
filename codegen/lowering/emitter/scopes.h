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

#include <llvm/ADT/MapVector.h>

#include <functional>

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Where control goes when it leaves scopes.
struct Destination {
  BasicBlock* block = nullptr;
  std::size_t depth = 0;
  bool isPropagation = false;
  bool keepsSecondary = false;
  bool carriesResult = false;  // One that needs finalization, should it never get there.
};

struct Scope {
  enum class Kind : std::uint8_t { kTemporaries, kDeclarations, kTaskBody, kLibrary };
  Kind kind = Kind::kTemporaries;
  BasicBlock* entryBlock = nullptr;
  llvm::Instruction* beforeEntry = nullptr;
  Value* master = nullptr;
  Value* chain = nullptr;
  Value* secondaryMark = nullptr;
  Value* stackMark = nullptr;
  bool keepsSecondary = false;
  bool carriesResult = false;                                 // As of a destination, for falling off the end.
  std::function<void(const Destination* leavingFor)> onExit;  // Null stands for falling off the end.
  llvm::MapVector<const Destination*, BasicBlock*> exits;
};

void inScope(Emitter& e, Scope::Kind kind, llvm::function_ref<void()> contents);
inline void withTemporaries(Emitter& e, llvm::function_ref<void()> contents) {
  inScope(e, Scope::Kind::kTemporaries, contents);
}
bool isInScope(Emitter& e);
Scope& innermostScope(Emitter& e);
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

// Where to branch to propagate from here.
BasicBlock* propagationBlock(Emitter& e);
void propagate(Emitter& e);
void propagateIf(Emitter& e, Value* condition);
void propagateFailure(Emitter& e, Value* status);

}  // namespace pada::lowering
