// Makes a function say what its native frame means, since native frames hold dead bytes and never compare equal.
//
//   %x = ...                      %x = ...;  frame.words[0] = %x
//   %slot = alloca                %slot = frame.data + 16
//   call f (%slot)                frame.site = 7;  call f (%slot)           site 7 lists word 0 as live
//   use %x                        use %x
//
// The words are only ever written. Variables whose address is taken move to the data stack, which is part of the
// state, and those of one statement overlay those of its siblings.
#include "checker/instrumentation/frames.h"

#include <llvm/ADT/BitVector.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include "checker/mapping.h"

namespace pada::checker {
namespace {

using llvm::BasicBlock;
using llvm::BitVector;
using llvm::Instruction;
using llvm::Value;

bool isSite(const Instruction& instruction) {
  return llvm::isa<llvm::CallInst>(instruction) && !llvm::isa<llvm::IntrinsicInst>(instruction) &&
         !calls(instruction, codegen::kStatementMark) && !instruction.hasMetadata(kAsideTag);
}

// What the runtime does with a call's arguments shows in no frame, so they stay live during it.
bool leavesCompiledCode(const Instruction& site) {
  const Value* callee = llvm::cast<llvm::CallInst>(site).getCalledOperand();
  const auto* function = llvm::dyn_cast<llvm::Function>(callee);
  return function != nullptr ? function->isDeclaration() : llvm::isa<llvm::Constant>(callee);
}

class FrameBuilder {
 public:
  FrameBuilder(llvm::Function& function, const std::vector<Site>& drafts, Program& program)
      : function_(function), drafts_(drafts), program_(program), b_(function.getContext()) {}

  void build() {
    const bool hasSites = llvm::any_of(llvm::instructions(function_), isSite);
    if (hasSites) moveVariables();
    for (Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function_))) {
      if (calls(instruction, codegen::kStatementMark)) replaceMark(llvm::cast<llvm::CallInst>(instruction));
    }
    if (!hasSites) return;
    numberValues();
    findLiveValues();
    writeFrame();
  }

 private:
  Value* registerAt(const void* field) { return fixedAddress(function_.getContext(), field); }
  Value* loadDataTop() { return b_.CreateLoad(b_.getPtrTy(), registerAt(&registers.dataTop)); }
  void storeDataTop(Value* top) { b_.CreateStore(top, registerAt(&registers.dataTop)); }
  Value* at(Value* base, std::uint64_t offset) { return b_.CreatePtrAdd(base, b_.getInt64(offset)); }
  void zeroData(std::uint32_t from, std::uint32_t to) {
    if (from != to) b_.CreateMemSet(at(data_, from), b_.getInt8(0), to - from, llvm::Align(8));
  }

  // ---- Variables

  std::uint32_t startOf(std::uint32_t statement) {
    return statement == 0 ? 0 : endOf(program_.source.statements[statement].parent);
  }
  std::uint32_t endOf(std::uint32_t statement) {
    std::uint32_t end = 0;
    for (; statement != 0; statement = program_.source.statements[statement].parent) end += owned_.lookup(statement);
    return end + owned_.lookup(0);
  }

  void moveVariables() {
    const llvm::DataLayout& layout = function_.getParent()->getDataLayout();
    std::vector<std::pair<llvm::AllocaInst*, std::uint32_t>> fixed;
    std::vector<Instruction*> dynamic;
    for (Instruction& instruction : llvm::instructions(function_)) {
      auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
      if (variable != nullptr && variable->isStaticAlloca()) {
        std::uint32_t& size = owned_[numberIn(*variable, codegen::kOwningStatement)];
        fixed.emplace_back(variable, size);
        size += roundUp(variable->getAllocationSize(layout)->getFixedValue(), kDataAlignment);
      } else if (variable != nullptr || calls(instruction, "llvm.stacksave.p0") ||
                 calls(instruction, "llvm.stackrestore.p0")) {
        dynamic.push_back(&instruction);
      }
    }
    if (fixed.empty() && dynamic.empty()) return;
    for (const auto& [statement, size] : owned_) dataSize_ = std::max(dataSize_, endOf(statement));

    b_.SetInsertPoint(&function_.getEntryBlock(), function_.getEntryBlock().begin());
    data_ = loadDataTop();
    storeDataTop(at(data_, dataSize_));
    zeroData(0, endOf(0));
    for (const auto& [variable, offset] : fixed) {
      const std::uint32_t statement = numberIn(*variable, codegen::kOwningStatement);
      const std::uint32_t begin = startOf(statement) + offset;
      Value* address = at(data_, begin);
      implied_.insert(address);
      locals_.push_back(
          {.begin = begin,
           .end = begin + static_cast<std::uint32_t>(variable->getAllocationSize(layout)->getFixedValue()),
           .statement = statement});
      variable->replaceAllUsesWith(address);
    }
    for (const auto& [variable, offset] : fixed) variable->eraseFromParent();
    implied_.insert(data_);
    for (Instruction* instruction : dynamic) moveDynamic(*instruction);
  }

  void moveDynamic(Instruction& instruction) {
    b_.SetInsertPoint(&instruction);
    if (instruction.getType()->isVoidTy()) {
      storeDataTop(instruction.getOperand(0));
    } else {
      Value* top = loadDataTop();
      if (auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction)) {
        Value* size = b_.CreateAnd(b_.CreateAdd(variable->getArraySize(), b_.getInt64(kDataAlignment - 1)),
                                   ~(kDataAlignment - 1));
        b_.CreateMemSet(top, b_.getInt8(0), size, llvm::Align(8));
        storeDataTop(b_.CreatePtrAdd(top, size));
      }
      instruction.replaceAllUsesWith(top);
    }
    instruction.eraseFromParent();
  }

  void replaceMark(llvm::CallInst& mark) {
    const std::uint32_t statement = constantArgument(mark, 0);
    b_.SetInsertPoint(&mark);
    if (constantArgument(mark, 1) != 0) zeroData(startOf(statement), endOf(statement));
    mark.eraseFromParent();
  }

  // ---- Liveness

  void numberValues() {
    const auto add = [&](Value* value) {
      numbers_[value] = static_cast<unsigned>(values_.size());
      values_.push_back(value);
    };
    for (llvm::Argument& argument : llvm::drop_begin(function_.args())) add(&argument);
    // Only these say what the runtime, which may be the caller, is in the middle of.
    if (function_.hasAddressTaken()) {
      b_.SetInsertPoint(&function_.getEntryBlock(), function_.getEntryBlock().begin());
      add(b_.CreateIntrinsic(llvm::Intrinsic::returnaddress, {}, {b_.getInt32(0)}));
      alwaysLive_ = static_cast<unsigned>(values_.size());
    }
    for (Instruction& instruction : llvm::instructions(function_)) {
      if (!instruction.use_empty() && !implied_.contains(&instruction) && !numbers_.contains(&instruction) &&
          !isUsedAtOnce(instruction)) {
        add(&instruction);
      }
    }
  }

  // Most values are, and leaving them out keeps the sets small.
  static bool isUsedAtOnce(const Instruction& value) {
    const Instruction* next = value.getNextNode();
    return value.hasOneUse() && value.user_back() == next && !llvm::isa<llvm::PHINode>(next) && !isSite(*next);
  }

  void setLive(BitVector& live, const Value* value, bool isLive) const {
    if (const auto found = numbers_.find(value); found != numbers_.end()) live[found->second] = isLive;
  }

  // Returns what is live on entry, apart from the block's phis.
  BitVector scanBackwards(BasicBlock& block, bool recordsSites) {
    BitVector live(values_.size());
    for (BasicBlock* successor : llvm::successors(&block)) {
      live |= liveIn_[successor];
      for (const llvm::PHINode& phi : successor->phis()) setLive(live, phi.getIncomingValueForBlock(&block), true);
    }
    for (Instruction& instruction : llvm::reverse(block)) {
      setLive(live, &instruction, false);
      if (llvm::isa<llvm::PHINode>(instruction)) continue;
      const bool isRecorded = recordsSites && isSite(instruction);
      if (isRecorded) liveAt_[&instruction] = live;
      for (const Value* operand : instruction.operands()) setLive(live, operand, true);
      if (isRecorded && leavesCompiledCode(instruction)) liveAt_[&instruction] = live;
    }
    return live;
  }

  void findLiveValues() {
    const std::vector<BasicBlock*> order(llvm::po_begin(&function_), llvm::po_end(&function_));
    for (BasicBlock* block : order) liveIn_[block].resize(values_.size());
    for (bool hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (BasicBlock* block : order) {
        BitVector live = scanBackwards(*block, false);
        hasChanged = hasChanged || live != liveIn_[block];
        liveIn_[block] = std::move(live);
      }
    }
    for (BasicBlock* block : llvm::reverse(order)) scanBackwards(*block, true);
    for (auto& [site, live] : liveAt_) live.set(0, alwaysLive_);
  }

  // ---- The frame

  void storeWords(Value* value, std::vector<std::uint32_t>& words) {
    llvm::Type* type = value->getType();
    if (type->isStructTy()) {
      for (unsigned i = 0; i < type->getStructNumElements(); ++i) storeWords(b_.CreateExtractValue(value, i), words);
      return;
    }
    if (type->isFloatingPointTy()) value = b_.CreateBitCast(value, b_.getIntNTy(type->getScalarSizeInBits()));
    const unsigned count = type->isPointerTy() ? 1 : llvm::divideCeil(type->getScalarSizeInBits(), 64);
    if (!type->isPointerTy()) value = b_.CreateZExt(value, b_.getIntNTy(64 * count));
    b_.CreateAlignedStore(value, at(frame_, sizeof(Frame) + (wordCount_ * sizeof(std::uint64_t))), llvm::Align(8));
    for (unsigned i = 0; i < count; ++i) words.push_back(wordCount_++);
  }

  const std::vector<std::uint32_t>& wordsOf(unsigned number) {
    std::vector<std::uint32_t>& words = words_[number];
    if (words.empty()) {
      auto* instruction = llvm::dyn_cast<Instruction>(values_[number]);
      b_.SetInsertPoint(instruction != nullptr ? &**instruction->getInsertionPointAfterDef() : frame_->getNextNode());
      storeWords(values_[number], words);
    }
    return words;
  }

  void writeFrame() {
    BasicBlock& entry = function_.getEntryBlock();
    b_.SetInsertPoint(&entry, entry.begin());
    frame_ = b_.CreateAlloca(b_.getInt64Ty());
    Value* outer = b_.CreateLoad(b_.getPtrTy(), registerAt(&registers.frame));
    b_.CreateStore(outer, frame_);
    b_.CreateStore(b_.getInt64(program_.sites.size()), at(frame_, offsetof(Frame, site)));  // In case it crashes.
    b_.CreateStore(frame_, registerAt(&registers.frame));
    if (data_ != nullptr) b_.SetInsertPoint(llvm::cast<Instruction>(data_)->getNextNode());
    b_.CreateStore(data_ != nullptr ? data_ : llvm::ConstantPointerNull::get(b_.getPtrTy()),
                   at(frame_, offsetof(Frame, data)));

    words_.resize(values_.size());
    for (const auto& [call, live] : liveAt_) {
      const std::uint32_t statement = numberIn(*call, kStatementTag);
      Site site = drafts_[numberIn(*call, kDraftTag)];
      site.position = program_.source.names[site.name].position;
      if (site.position.file == 0) site.position = program_.source.statements[statement].position;
      site.statement = statement;
      site.layout = static_cast<std::uint32_t>(program_.layouts.size());
      site.liveData = endOf(statement);
      site.dataSize = dataSize_;
      for (const unsigned number : live.set_bits()) llvm::append_range(site.liveWords, wordsOf(number));
      b_.SetInsertPoint(call);
      b_.CreateStore(b_.getInt64(program_.sites.size()), at(frame_, offsetof(Frame, site)));
      program_.sites.push_back(std::move(site));
    }
    program_.layouts.push_back(std::move(locals_));
    frame_->setAllocatedType(llvm::ArrayType::get(b_.getInt64Ty(), (sizeof(Frame) / 8) + wordCount_));

    for (BasicBlock& block : function_) {
      if (!llvm::isa<llvm::ReturnInst>(block.getTerminator())) continue;
      b_.SetInsertPoint(block.getTerminator());
      b_.CreateStore(b_.CreateLoad(b_.getPtrTy(), frame_), registerAt(&registers.frame));
      if (data_ != nullptr) storeDataTop(data_);
    }
  }

  llvm::Function& function_;
  const std::vector<Site>& drafts_;
  Program& program_;
  llvm::IRBuilder<> b_;

  llvm::DenseMap<std::uint32_t, std::uint32_t> owned_;  // Bytes, by statement.
  std::vector<Local> locals_;
  std::uint32_t dataSize_ = 0;
  Value* data_ = nullptr;
  llvm::DenseSet<const Value*> implied_;  // By `Frame::data`.

  std::vector<Value*> values_;
  llvm::DenseMap<const Value*, unsigned> numbers_;
  unsigned alwaysLive_ = 0;  // The values below this number.
  llvm::DenseMap<const BasicBlock*, BitVector> liveIn_;
  llvm::MapVector<Instruction*, BitVector> liveAt_;

  llvm::AllocaInst* frame_ = nullptr;
  std::vector<std::vector<std::uint32_t>> words_;  // By value.
  std::uint32_t wordCount_ = 0;
};

}  // namespace

void addFrame(llvm::Function& function, const std::vector<Site>& drafts, Program& program) {
  FrameBuilder(function, drafts, program).build();
}

}  // namespace pada::checker
