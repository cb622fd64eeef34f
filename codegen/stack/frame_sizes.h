// The sizes of frames as the code generator has laid them out, after inlining and register allocation.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>

#include <functional>

namespace pada::codegen {

// In bytes, with the return address and the arguments passed on the stack, but without objects of dynamic size.
using FrameSizes = llvm::DenseMap<const llvm::Function*, std::uint64_t>;

// Adds a last pass to those that write an object file. It calls `use` when all the code has been generated and none of
// the data, so that `use` can still set the initial values of variables.
void measureFrames(llvm::Module& module, llvm::legacy::PassManager& passes, std::function<void(const FrameSizes&)> use);

// One for each call that the function makes. Null stands for the target of an indirect call.
std::vector<const llvm::Function*> calleesOf(const llvm::Function& function);

}  // namespace pada::codegen
