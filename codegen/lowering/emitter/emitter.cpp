#include "codegen/lowering/emitter/emitter.h"

#include <llvm/IR/MDBuilder.h>

#include "codegen/lowering/emitter/frames.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// Larger objects, protected ones among them, start a cache line of their own.
llvm::Align alignmentOfGlobal(std::uint64_t size) {
  constexpr std::uint64_t kCacheLine = 64;
  if (size >= kCacheLine) return llvm::Align(kCacheLine);
  return llvm::Align(size > 8 ? kObjectAlignment : 8);
}

}  // namespace

Emitter::Emitter(analysis::Facts& known, llvm::Module& into, Diagnostics& reports, codegen::LoweringOptions chosen)
    : program(known.program()),
      facts(known),
      module(into),
      diagnostics(reports),
      options(chosen),
      builder(into.getContext()),
      pointerType(builder.getPtrTy()),
      statusType(builder.getInt8Ty()),
      wideType(builder.getInt64Ty()) {}

void Emitter::beginFunction(Frame& next) {
  frame = &next;
  functionStates_.clear();
  builder.SetCurrentDebugLocation({});
  builder.SetInsertPoint(block("slots"));
  continueAt(block("start"));
}

llvm::Function* Emitter::function() const { return frame->function; }

llvm::Constant* Emitter::constantFor(Key key, llvm::function_ref<llvm::Constant*()> make) {
  llvm::Constant*& known = constants_[key];
  if (known == nullptr) known = make();
  return known;
}

Value* Emitter::slot(std::uint64_t size, unsigned alignment) {
  auto* created =
      llvm::cast<llvm::AllocaInst>(slotFor(llvm::ArrayType::get(statusType, std::max<std::uint64_t>(size, 1))));
  created->setAlignment(llvm::Align(alignment));
  return created;
}

Value* Emitter::slotFor(llvm::Type* type) {
  frame->slotBytes += module.getDataLayout().getTypeAllocSize(type);
  return llvm::IRBuilder<>(frame->function->getEntryBlock().getTerminator()).CreateAlloca(type);
}

Value* Emitter::global(std::uint64_t size) {
  // A word-sized global of a scalar type can be folded or localised by the optimiser; an array of bytes cannot.
  llvm::Type* type = llvm::isPowerOf2_64(size) && size <= 8
                         ? static_cast<llvm::Type*>(builder.getIntNTy(static_cast<unsigned>(size) * 8))
                         : llvm::ArrayType::get(statusType, std::max<std::uint64_t>(size, 1));
  auto* variable = new llvm::GlobalVariable(module, type, false, llvm::GlobalValue::InternalLinkage,
                                            llvm::Constant::getNullValue(type), "ada.object");
  variable->setAlignment(alignmentOfGlobal(size));
  return variable;
}

llvm::Constant* Emitter::constantData(llvm::Constant* initial) {
  return new llvm::GlobalVariable(module, initial->getType(), true, llvm::GlobalValue::PrivateLinkage, initial);
}

llvm::Constant* Emitter::constantRecord(llvm::ArrayRef<llvm::Constant*> fields) {
  return constantData(llvm::ConstantStruct::getAnon(fields));
}

llvm::Constant* Emitter::text(std::string_view characters) {
  llvm::Constant*& known = texts_[characters];
  if (known == nullptr) known = constantData(llvm::ConstantDataArray::getString(module.getContext(), characters));
  return known;
}

Value* Emitter::at(Value* base, Value* offset) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(offset);
  return constant != nullptr && constant->isZero() ? base : builder.CreatePtrAdd(base, offset);
}

BasicBlock* Emitter::block(const char* name) { return BasicBlock::Create(module.getContext(), name, frame->function); }

void Emitter::continueAt(BasicBlock* next) {
  builder.CreateBr(next);
  builder.SetInsertPoint(next);
}

void Emitter::branchRarely(Value* condition, BasicBlock* rare, BasicBlock* usual) {
  builder.CreateCondBr(condition, rare, usual, llvm::MDBuilder(module.getContext()).createUnlikelyBranchWeights());
}

void Emitter::when(Value* condition, llvm::function_ref<void()> then) {
  if (const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(condition); constant != nullptr && constant->isOne()) {
    then();
    return;
  }
  BasicBlock* taken = block();
  BasicBlock* after = block();
  builder.CreateCondBr(condition, taken, after);
  builder.SetInsertPoint(taken);
  then();
  continueAt(after);
}

void Emitter::whenRarely(Value* condition, llvm::function_ref<void()> then) {
  BasicBlock* taken = block();
  BasicBlock* after = block();
  branchRarely(condition, taken, after);
  builder.SetInsertPoint(taken);
  then();
  continueAt(after);
}

Value* Emitter::choose(Value* condition, llvm::function_ref<Value*()> then, llvm::function_ref<Value*()> otherwise) {
  BasicBlock* first = block();
  BasicBlock* second = block();
  BasicBlock* after = block();
  builder.CreateCondBr(condition, first, second);
  builder.SetInsertPoint(first);
  Value* firstValue = then();
  first = builder.CreateBr(after)->getParent();
  builder.SetInsertPoint(second);
  Value* secondValue = otherwise();
  second = builder.GetInsertBlock();
  continueAt(after);
  llvm::PHINode* merged = builder.CreatePHI(firstValue->getType(), 2);
  merged->addIncoming(firstValue, first);
  merged->addIncoming(secondValue, second);
  return merged;
}

void Emitter::forEach(Bounds range, llvm::function_ref<void(Value* index)> body, bool reverse) {
  when(builder.CreateICmpSLE(range.low, range.high), [&] {
    BasicBlock* before = builder.GetInsertBlock();
    BasicBlock* top = block();
    continueAt(top);
    llvm::PHINode* index = builder.CreatePHI(wideType, 2);
    index->addIncoming(reverse ? range.high : range.low, before);
    body(index);
    index->addIncoming(builder.CreateAdd(index, wide(reverse ? -1 : 1)), builder.GetInsertBlock());
    BasicBlock* after = block();
    builder.CreateCondBr(builder.CreateICmpEQ(index, reverse ? range.low : range.high), after, top);
    builder.SetInsertPoint(after);
  });
}

llvm::CallInst* Emitter::callExternal(llvm::StringRef name, llvm::FunctionType* type,
                                      llvm::ArrayRef<Value*> arguments) {
  PADA_CHECK(type->isVarArg() || arguments.size() == type->getNumParams(), "a call has an argument for each parameter");
  llvm::CallInst* call = builder.CreateCall(module.getOrInsertFunction(name, type), arguments);
  call->setDoesNotThrow();
  for (unsigned i = 0; i < arguments.size(); ++i) {
    if (arguments[i]->getType() == statusType) call->addParamAttr(i, llvm::Attribute::ZExt);
  }
  return call;
}

}  // namespace pada::lowering
