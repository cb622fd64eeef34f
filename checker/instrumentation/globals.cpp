#include "checker/instrumentation/globals.h"

#include <fmt/core.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include "checker/instrumentation/frames.h"
#include "codegen/target.h"

namespace pada::checker {
namespace {

// The runtime starts a task at a function whose address it was given, and any other such function may come to be
// called by one.
llvm::SetVector<const llvm::Constant*> findWhatTasksName(const llvm::Module& module) {
  llvm::SetVector<const llvm::Constant*> named;
  if (module.getFunction("pada_task_create") == nullptr) return named;
  for (const llvm::Function& function : module) {
    if (function.hasAddressTaken() && !function.hasFnAttribute(codegen::kEnvironmentAttribute)) named.insert(&function);
  }
  const auto addOperands = [&](const llvm::User& user) {
    for (const llvm::Value* operand : user.operands()) {
      const auto* constant = llvm::dyn_cast<llvm::Constant>(operand);
      if (constant != nullptr && !llvm::isa<llvm::ConstantData>(constant)) named.insert(constant);
    }
  };
  for (std::size_t next = 0; next < named.size(); ++next) {
    if (const auto* function = llvm::dyn_cast<llvm::Function>(named[next])) {
      llvm::for_each(llvm::instructions(*function), addOperands);
    } else {
      addOperands(*named[next]);
    }
  }
  return named;
}

}  // namespace

void placeGlobals(llvm::Module& module, const Memory& memory, Program& program) {
  const auto isVariable = [](const llvm::GlobalVariable& each) { return !each.isConstant() && !each.isDeclaration(); };
  const llvm::SetVector<const llvm::Constant*> named = findWhatTasksName(module);
  std::size_t size = Memory::kFirstGlobal;
  for (llvm::GlobalVariable& global : llvm::make_early_inc_range(module.globals())) {
    if (!isVariable(global)) continue;
    if (!global.getInitializer()->isNullValue()) throw codegen::BuildError("cannot check a preinitialized variable");
    const std::size_t begin = size;
    size += roundUp(module.getDataLayout().getTypeAllocSize(global.getValueType()), 8);
    program.globals.push_back({.begin = static_cast<std::uint32_t>(begin),
                               .end = static_cast<std::uint32_t>(size),
                               .isNamedByTasks = named.contains(&global)});
    global.replaceAllUsesWith(fixedAddress(module.getContext(), memory.region(Memory::kGlobals) + begin));
    global.eraseFromParent();
  }
  if (size > Memory::kLargestRegion) {
    throw codegen::BuildError(fmt::format("the program's variables take {} MiB, and a check allows {} MiB", size >> 20,
                                          Memory::kLargestRegion >> 20));
  }
  program.globalsSize = size;
}

}  // namespace pada::checker
