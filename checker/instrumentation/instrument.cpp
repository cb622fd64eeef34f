// The calls that announce accesses go in before any optimisation, and all that follows is tidying, so no access is
// moved, merged or dropped.
#include "checker/instrumentation/instrument.h"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/Pass.h>
#include <llvm/Transforms/Scalar.h>

#include "checker/imports/table.h"
#include "checker/instrumentation/accesses.h"
#include "checker/instrumentation/frames.h"
#include "checker/instrumentation/globals.h"
#include "checker/instrumentation/stack_room.h"

namespace pada::checker {
namespace {

using llvm::CallInst;
using llvm::Instruction;

// An imported subprogram is a small function around the import. Calls in dead code count too.
void collectMarks(const llvm::Module& module, Program& program) {
  const llvm::Function* import = module.getFunction(kReachableImport);
  if (import == nullptr) return;
  const llvm::Function* wrapper = llvm::cast<Instruction>(import->user_back())->getFunction();
  const auto addCallsOf = [&](const auto& addCallsOfCaller, const llvm::Function& callee) -> void {
    for (const llvm::User* user : callee.users()) {
      const auto* call = llvm::dyn_cast<CallInst>(user);
      const Instruction* mark = call;
      while (mark != nullptr && !calls(*mark, codegen::kStatementMark)) mark = mark->getPrevNode();
      if (mark == nullptr) continue;
      const Position position = program.source.statements[constantArgument(*llvm::cast<CallInst>(mark), 0)].position;
      if (!program.isUsers(position)) {
        addCallsOfCaller(addCallsOfCaller, *call->getFunction());
      } else if (!llvm::is_contained(program.marks, position)) {
        program.marks.push_back(position);
      }
    }
  };
  addCallsOf(addCallsOf, *wrapper);
  std::ranges::sort(program.marks, {}, [](Position position) { return std::pair(position.file, position.offset); });
}

// A variable that was never assigned must not differ from one run to the next.
void zeroUndefinedValues(llvm::Function& function) {
  for (Instruction& instruction : llvm::instructions(function)) {
    for (llvm::Use& operand : instruction.operands()) {
      if (llvm::isa<llvm::UndefValue>(operand)) operand.set(llvm::Constant::getNullValue(operand->getType()));
    }
  }
}

void tidy(llvm::Module& module) {
  llvm::legacy::FunctionPassManager promotion(&module);
  promotion.add(llvm::createSROAPass());
  llvm::legacy::FunctionPassManager folding(&module);
  folding.add(llvm::createInstSimplifyLegacyPass());
  folding.add(llvm::createCFGSimplificationPass());
  folding.add(llvm::createDeadCodeEliminationPass());
  promotion.doInitialization();
  folding.doInitialization();
  for (llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    promotion.run(function);
    zeroUndefinedValues(function);
    folding.run(function);
    zeroUndefinedValues(function);
  }
}

// What only dead code imports is no part of the program, and must not show among its assumptions.
void removeUnused(llvm::Module& module) {
  for (bool hasRemoved = true; std::exchange(hasRemoved, false);) {
    for (llvm::GlobalValue& value : llvm::make_early_inc_range(module.global_values())) {
      value.removeDeadConstantUsers();
      if (!value.use_empty() || value.getName() == "main") continue;
      value.eraseFromParent();
      hasRemoved = true;
    }
  }
}

void bindImports(llvm::Module& module, Program& program) {
  for (llvm::GlobalValue& value : module.global_values()) {
    if (!value.isDeclaration()) continue;
    const Import* import = findImport(value.getName());
    if (import == nullptr) {
      if (llvm::isa<llvm::GlobalVariable>(value)) program.importedVariable = value.getName();
      continue;
    }
    program.abortsTasks = program.abortsTasks || import->abortsTasks;
    if (import->model != nullptr) value.replaceAllUsesWith(fixedAddress(module.getContext(), import->model));
    if (!import->assumption.empty() && !llvm::is_contained(program.assumptions, import->assumption)) {
      program.assumptions.push_back(import->assumption);
    }
  }
}

}  // namespace

void instrument(llvm::Module& module, const Memory& memory, Program& program) {
  collectMarks(module, program);
  const std::vector<Site> drafts = announceAccesses(module, program);
  tidy(module);
  removeUnused(module);
  placeGlobals(module, memory, program);
  bindImports(module, program);
  for (llvm::Function& function : module) {
    if (isAdaCode(function)) addFrame(function, drafts, program);
  }
  hookGuards(module);
}

}  // namespace pada::checker
