// A guard tests the stack before a function makes its frame. The function's own test comes too late for a large one:
// by then it has spilled registers, and the call of the runtime would itself lie below the stack.
//
//   guard (self, ...):   if sp - need < self.stackLimit and there is no room: raise Storage_Error; return kPropagating
//                        jump to the function
//
// `need` is a variable, since it is known only once the code has been generated.
#pragma once

#include <llvm/IR/Module.h>

namespace pada::codegen {

struct Guard {
  llvm::Function* code = nullptr;
  llvm::GlobalVariable* need = nullptr;
};

// Keeps the optimiser from inlining or copying the function, changing its signature, or finding that it cannot fail.
void reserveGuard(llvm::Function& function);
bool hasReservedGuard(const llvm::Function& function);

// Puts a guard in the function's place everywhere. If the module has been optimised, the guard must have been reserved.
Guard addGuard(llvm::Function& function);

}  // namespace pada::codegen
