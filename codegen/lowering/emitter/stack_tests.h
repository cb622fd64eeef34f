// Tests of the stack limit, which raise Storage_Error (RM 11.1) and let a task be preempted or aborted.
//
//   procedure Walk is ...            make the frame; if sp < self.stackLimit: pada_attend (self, 0)
//   Line : String (1 .. Length);     if sp - Length < self.stackLimit: pada_attend (self, Length); alloca Length
//
// Which prologues keep their tests must be the same in a run and in a check, so it goes by a guess at each frame.
// codegen/stack/bounds.h deals with the real sizes.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"

namespace pada::lowering {

// Lets the task be preempted or aborted here.
void poll(Emitter& e, Span span);
void testStackInPrologue(Emitter& e, Span span);
void dropStackTest(Frame& frame);
void requireStack(Emitter& e, Value* size, Span span);
void keepNeededStackTests(Emitter& e);
Value* defaultStorageSize(Emitter& e, llvm::Function& body);  // Of a task that states none.

}  // namespace pada::lowering
