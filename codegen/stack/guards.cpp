#include "codegen/stack/guards.h"

#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>

#include "codegen/stack/marks.h"
#include "runtime/abi.h"

namespace pada::codegen {
namespace {

using llvm::BasicBlock;
using llvm::Value;

constexpr unsigned kArgumentRegisters = 6;

// A variadic function hands on the arguments that are on the stack with no copy, so its frame is small whatever they
// are.
llvm::FunctionType* guardTypeFor(const llvm::Function& function) {
  if (function.arg_size() <= kArgumentRegisters) return function.getFunctionType();
  return llvm::FunctionType::get(function.getReturnType(), {function.getArg(0)->getType()}, true);
}

// A debugger steps over a function that has no lines, and so over all that it leads to.
void describe(llvm::IRBuilder<>& b, llvm::Function& guard, const llvm::DISubprogram& guarded) {
  llvm::DIBuilder builder(*guard.getParent(), false, guarded.getUnit());
  llvm::DISubprogram* description =
      builder.createFunction(guarded.getUnit(), "stack_guard", "", guarded.getFile(), guarded.getLine(),
                             guarded.getType(), guarded.getLine(), llvm::DINode::FlagArtificial, guarded.getSPFlags());
  builder.finalizeSubprogram(description);
  guard.setSubprogram(description);
  guard.setUWTableKind(llvm::UWTableKind::Async);
  b.SetCurrentDebugLocation(llvm::DILocation::get(b.getContext(), guarded.getLine(), 0, description));
}

// An abi::Site, or null.
llvm::Constant* siteOf(llvm::IRBuilder<>& b, llvm::Function& function) {
  const llvm::MDNode* position = function.getMetadata(kPositionTag);
  if (position == nullptr) return llvm::ConstantPointerNull::get(b.getPtrTy());
  llvm::Constant* site = llvm::ConstantStruct::getAnon(
      {b.CreateGlobalString(llvm::cast<llvm::MDString>(position->getOperand(0))->getString()),
       llvm::mdconst::extract<llvm::Constant>(position->getOperand(1)),
       llvm::mdconst::extract<llvm::Constant>(position->getOperand(2))});
  return new llvm::GlobalVariable(*function.getParent(), site->getType(), true, llvm::GlobalValue::PrivateLinkage,
                                  site);
}

Value* failureOf(llvm::IRBuilder<>& b, const llvm::Function& function) {
  if (function.hasFnAttribute(kBarrierAttribute)) return b.getInt8(static_cast<std::uint8_t>(abi::Barrier::kRaised));
  Value* status = b.getInt8(static_cast<std::uint8_t>(abi::Status::kPropagating));
  llvm::Type* type = function.getReturnType();
  return type->isStructTy() ? b.CreateInsertValue(llvm::Constant::getNullValue(type), status, 1) : status;
}

// Abort is deferred, because which functions have guards differs between a run and a check, and an abort must take
// effect at the same places in both.
Value* attendWithoutAbort(llvm::IRBuilder<>& b, llvm::Function& function, Value* self, Value* need) {
  const llvm::FunctionCallee attend = function.getParent()->getOrInsertFunction(
      "pada_attend", b.getInt8Ty(), b.getPtrTy(), b.getInt64Ty(), b.getPtrTy());
  Value* deferral = b.CreatePtrAdd(self, b.getInt64(offsetof(abi::TaskHeader, abortDeferral)));
  Value* depth = b.CreateLoad(b.getInt32Ty(), deferral);
  b.CreateStore(b.CreateAdd(depth, b.getInt32(1)), deferral);
  Value* status = b.CreateCall(attend, {self, need, siteOf(b, function)});
  b.CreateStore(depth, deferral);
  return status;
}

// Leaves the builder where there is room.
void testLimit(llvm::IRBuilder<>& b, llvm::Function& function, Value* self, Value* need) {
  llvm::Function* guard = b.GetInsertBlock()->getParent();
  BasicBlock* hasRoom = BasicBlock::Create(b.getContext(), "has_room", guard);
  BasicBlock* inDoubt = BasicBlock::Create(b.getContext(), "in_doubt", guard);
  BasicBlock* overflow = BasicBlock::Create(b.getContext(), "overflow", guard);
  Value* top =
      b.CreatePtrToInt(b.CreateIntrinsic(llvm::Intrinsic::addressofreturnaddress, {b.getPtrTy()}, {}), b.getInt64Ty());
  llvm::LoadInst* limit =
      b.CreateLoad(b.getInt64Ty(), b.CreatePtrAdd(self, b.getInt64(offsetof(abi::TaskHeader, stackLimit))));
  limit->setAtomic(llvm::AtomicOrdering::Monotonic);
  b.CreateCondBr(b.CreateICmpULT(b.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, top, need), limit), inDoubt,
                 hasRoom, llvm::MDBuilder(b.getContext()).createUnlikelyBranchWeights());
  b.SetInsertPoint(inDoubt);
  b.CreateCondBr(b.CreateIsNull(attendWithoutAbort(b, function, self, need)), hasRoom, overflow);
  b.SetInsertPoint(overflow);
  b.CreateRet(failureOf(b, function));
  b.SetInsertPoint(hasRoom);
}

}  // namespace

// The optimiser deduces nothing from a definition that the linker may replace.
void reserveGuard(llvm::Function& function) {
  function.setLinkage(llvm::GlobalValue::WeakODRLinkage);
  function.removeFnAttr(llvm::Attribute::AlwaysInline);
  function.addFnAttr(llvm::Attribute::NoInline);
  function.addFnAttr(llvm::Attribute::NoDuplicate);
}

bool hasReservedGuard(const llvm::Function& function) { return function.hasWeakODRLinkage(); }

Guard addGuard(llvm::Function& function) {
  llvm::Module& module = *function.getParent();
  llvm::IRBuilder<> b(module.getContext());
  constexpr auto kInternal = llvm::GlobalValue::InternalLinkage;
  const Guard guard{
      .code = llvm::Function::Create(guardTypeFor(function), kInternal, "guard." + function.getName(), module),
      .need = new llvm::GlobalVariable(module, b.getInt64Ty(), false, kInternal, b.getInt64(0), "need")};
  guard.need->setExternallyInitialized(true);
  guard.code->setDoesNotThrow();
  function.setLinkage(kInternal);
  function.replaceAllUsesWith(guard.code);

  b.SetInsertPoint(BasicBlock::Create(b.getContext(), "", guard.code));
  if (const llvm::DISubprogram* description = function.getSubprogram()) describe(b, *guard.code, *description);
  Value* self = guard.code->getArg(0);
  Value* need = b.CreateLoad(b.getInt64Ty(), guard.need);
  if (const llvm::NamedMDNode* hook = module.getNamedMetadata(kGuardHookTag)) {
    b.CreateCall(llvm::FunctionType::get(b.getVoidTy(), {b.getPtrTy(), b.getInt64Ty()}, false),
                 llvm::mdconst::extract<llvm::Constant>(hook->getOperand(0)->getOperand(0)), {self, need});
  } else {
    testLimit(b, function, self, need);
  }
  const llvm::SmallVector<Value*> arguments(llvm::make_pointer_range(guard.code->args()));
  llvm::CallInst* jump = b.CreateCall(guard.code->getFunctionType(), &function, arguments);
  jump->setTailCallKind(llvm::CallInst::TCK_MustTail);
  b.CreateRet(jump);
  return guard;
}

}  // namespace pada::codegen
