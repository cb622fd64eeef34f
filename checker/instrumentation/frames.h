// The last stage of instrumentation, and what the earlier ones leave on each call for it.
#pragma once

#include <llvm/IR/Constants.h>
#include <llvm/IR/Instructions.h>

#include "checker/program.h"

namespace pada::checker {

// Metadata that holds a number: the call's statement, and its row in a table of `Site`s that are partly filled in.
inline constexpr const char* kStatementTag = "pada.in";
inline constexpr const char* kDraftTag = "pada.draft";
// On a call that can neither pause nor look at the frames.
inline constexpr const char* kAsideTag = "pada.aside";

inline void tag(llvm::Instruction& instruction, const char* kind, std::size_t number) {
  llvm::LLVMContext& context = instruction.getContext();
  llvm::Constant* value = llvm::ConstantInt::get(llvm::Type::getInt32Ty(context), number);
  instruction.setMetadata(kind, llvm::MDNode::get(context, llvm::ConstantAsMetadata::get(value)));
}

inline std::uint32_t numberIn(const llvm::Instruction& instruction, const char* tag) {
  const llvm::MDNode* node = instruction.getMetadata(tag);
  return node == nullptr ? 0 : llvm::mdconst::extract<llvm::ConstantInt>(node->getOperand(0))->getZExtValue();
}

inline std::uint32_t constantArgument(const llvm::CallInst& call, unsigned index) {
  return llvm::cast<llvm::ConstantInt>(call.getArgOperand(index))->getZExtValue();
}

inline bool calls(const llvm::Instruction& instruction, llvm::StringRef name) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && call->getCalledOperand()->getName() == name;
}

inline bool isAdaCode(const llvm::Function& function) {
  return !function.isDeclaration() && function.getName() != "main";
}

inline llvm::Constant* fixedAddress(llvm::LLVMContext& context, const void* address) {
  return llvm::ConstantExpr::getIntToPtr(
      llvm::ConstantInt::get(llvm::Type::getInt64Ty(context), reinterpret_cast<std::uintptr_t>(address)),
      llvm::PointerType::getUnqual(context));
}

// Gives the function a `Frame`, moves its variables to the data stack, and adds its calls to the program's sites.
void addFrame(llvm::Function& function, const std::vector<Site>& drafts, Program& program);

}  // namespace pada::checker
