#include "codegen/native_instructions.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>

#include "runtime/instruction_sets.h"

namespace pada::codegen {

std::string nativeFeatures() {
  const llvm::StringMap<bool> present = llvm::sys::getHostCPUFeatures();
  llvm::SubtargetFeatures features;
  for (const runtime::InstructionSet& set : runtime::kInstructionSets)
    features.AddFeature(set.name, present.lookup(set.name));
  return features.getString();
}

void requireNativeInstructions(llvm::Module& module) {
  const llvm::StringMap<bool> present = llvm::sys::getHostCPUFeatures();
  std::uint64_t sets = 0;
  for (const auto& [row, set] : llvm::enumerate(runtime::kInstructionSets)) {
    if (present.lookup(set.name)) sets |= std::uint64_t{1} << row;
  }
  llvm::Function& main = *module.getFunction("main");
  main.addFnAttr("target-features", "");
  llvm::IRBuilder<> b(&main.getEntryBlock().front());
  b.CreateCall(module.getOrInsertFunction("pada_require_instructions", b.getVoidTy(), b.getInt64Ty()),
               {b.getInt64(sets)});
}

}  // namespace pada::codegen
