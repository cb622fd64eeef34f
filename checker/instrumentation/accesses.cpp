//   pada.access (3, %me)                access<kAtomicWrite> (%address, 1, %me, 0, 0)
//   store atomic 1, %address            store atomic 1, %address
//
// An access is announced unless there is a reason not to: lowering has called it bookkeeping, its object is a constant
// or a local whose address goes nowhere, or its object is a protected component whose address goes nowhere.
#include "checker/instrumentation/accesses.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/DepthFirstIterator.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/CaptureTracking.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include "checker/imports/hooks.h"
#include "checker/imports/table.h"
#include "checker/instrumentation/frames.h"
#include "runtime/abi.h"

namespace pada::checker {
namespace {

using llvm::BasicBlock;
using llvm::CallInst;
using llvm::Instruction;
using llvm::Value;

using Components = llvm::DenseSet<std::uint32_t>;

// True unless the address, and those computed from it, are only loaded from, stored to and copied through.
bool escapes(const Value& address) {
  return llvm::any_of(address.uses(), [](const llvm::Use& use) {
    const llvm::User* user = use.getUser();
    if (llvm::isa<llvm::GetElementPtrInst>(user)) return escapes(*user);
    if (llvm::isa<llvm::StoreInst>(user)) return use.getOperandNo() != llvm::StoreInst::getPointerOperandIndex();
    return !llvm::isa<llvm::LoadInst, llvm::MemIntrinsic, llvm::ICmpInst>(user);
  });
}

// Only these can be reached from outside a protected action.
Components findEscapingComponents(const llvm::Module& module) {
  const bool doesCodeEscape = llvm::any_of(module, [](const llvm::Function& function) {
    return function.hasFnAttribute(codegen::kInProtectedOperationAttribute) && function.hasAddressTaken();
  });
  Components escaping;
  if (const llvm::Function* mark = module.getFunction(codegen::kProtectedComponentMark)) {
    for (const llvm::User* user : mark->users()) {
      if (doesCodeEscape || escapes(*user)) {
        escaping.insert(constantArgument(*llvm::cast<CallInst>(user), 0));
      }
    }
  }
  return escaping;
}

// Where paths meet, as in code that cleans up, it is the innermost statement that encloses them all.
llvm::MapVector<BasicBlock*, std::uint32_t> statementsAtStartOfBlocks(llvm::Function& function,
                                                                      const Program& program) {
  const auto enclosing = [&](std::uint32_t one, std::uint32_t other) {
    while (one != other) {
      std::uint32_t& inner = one > other ? one : other;
      inner = program.source.statements[inner].parent;
    }
    return one;
  };
  llvm::MapVector<BasicBlock*, std::uint32_t> starts;
  starts[&function.getEntryBlock()] = 0;
  for (std::vector<BasicBlock*> pending{&function.getEntryBlock()}; !pending.empty();) {
    BasicBlock* block = pending.back();
    pending.pop_back();
    std::uint32_t last = starts[block];
    for (const Instruction& each : *block) {
      if (calls(each, codegen::kStatementMark)) last = constantArgument(llvm::cast<CallInst>(each), 0);
    }
    for (BasicBlock* next : llvm::successors(block)) {
      const auto [start, isNew] = starts.insert({next, last});
      const std::uint32_t before = std::exchange(start->second, enclosing(start->second, last));
      if (isNew || before != start->second) pending.push_back(next);
    }
  }
  return starts;
}

class Announcer {
 public:
  Announcer(llvm::Function& function, const Components& escaping, std::vector<Site>& drafts, const Program& program)
      : function_(function), escaping_(escaping), drafts_(drafts), program_(program), b_(function.getContext()) {}

  void run() {
    for (const auto& [block, statement] : statementsAtStartOfBlocks(function_, program_)) {
      statement_ = statement;
      for (Instruction& instruction : llvm::make_early_inc_range(*block)) visit(instruction);
    }
    noteWaysToHandlers();
    for (Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function_))) removeMark(instruction);
  }

 private:
  void visit(Instruction& instruction) {
    if (instruction.hasMetadata(codegen::kBookkeeping)) return;
    b_.SetInsertPoint(&instruction);
    if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
      visitScalar(*load, load->getPointerOperand(), load->getType(), false);
    } else if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction)) {
      visitScalar(*store, store->getPointerOperand(), store->getValueOperand()->getType(), true);
    } else if (auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction)) {
      visitScalar(*update, update->getPointerOperand(), update->getType(), true);
    } else if (auto* exchange = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&instruction)) {
      visitScalar(*exchange, exchange->getPointerOperand(), exchange->getNewValOperand()->getType(), true);
    } else if (auto* fill = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction)) {
      visitFill(*fill);
    } else if (auto* call = llvm::dyn_cast<CallInst>(&instruction); call && !llvm::isa<llvm::IntrinsicInst>(call)) {
      visitCall(*call);
    }
  }

  // Without a mark it is no Ada object, such as the flag of an elaboration check. Its order matters, but is no race.
  void visitScalar(Instruction& access, Value* address, llvm::Type* type, bool isWrite) {
    using enum AccessKind;
    const CallInst* mark = std::exchange(accessMark_, nullptr);
    AccessKind kind = isWrite ? kWrite : kRead;
    if (access.isAtomic() || mark == nullptr) kind = isWrite ? kAtomicWrite : kAtomicRead;
    announce(address, b_.getInt64(function_.getParent()->getDataLayout().getTypeStoreSize(type)), kind, mark);
    if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&access)) narrateWrite(*store, store->getValueOperand(), mark);
  }

  void visitFill(llvm::MemIntrinsic& fill) {
    const CallInst* mark = std::exchange(targetMark_, nullptr);
    auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(&fill);
    if (copy != nullptr) {
      announce(copy->getRawSource(), copy->getLength(), AccessKind::kRead, std::exchange(sourceMark_, nullptr));
    }
    const bool hasTwoAccesses = copy != nullptr && isAnnounced(copy->getRawSource()) && isAnnounced(copy->getRawDest());
    if (hasTwoAccesses) {
      llvm::SmallVector<Value*> arguments = withIndexes(copy->getRawDest(), copy->getLength(), mark);
      arguments.push_back(copy->getRawSource());
      draft(*callHook(copyHook(), arguments), {.name = nameIn(mark)});
    } else {
      announce(fill.getRawDest(), fill.getLength(), AccessKind::kWrite, mark);
    }
    narrateWrite(fill, b_.getInt64(0), mark);
    if (hasTwoAccesses) fill.eraseFromParent();
  }

  void visitCall(CallInst& call) {
    if (calls(call, codegen::kStatementMark)) {
      statement_ = constantArgument(call, 0);
    } else if (calls(call, codegen::kAccessMark)) {
      accessMark_ = &call;
    } else if (calls(call, codegen::kCopySourceMark)) {
      sourceMark_ = &call;
    } else if (calls(call, codegen::kCopyTargetMark)) {
      targetMark_ = &call;
    } else if (calls(call, codegen::kOperationMark)) {
      operation_ = program_.source.names[constantArgument(call, 0)].pattern;
    } else if (calls(call, codegen::kHandlerMark)) {
      handlers_.push_back(call.getParent());
      draft(*callHook(handledHook(), {}), {});
    } else if (!calls(call, codegen::kProtectedComponentMark) && !calls(call, codegen::kStackLimitMark)) {
      const auto* callee = llvm::dyn_cast<llvm::Function>(call.getCalledOperand());
      if (callee != nullptr && callee->isDeclaration()) visitImport(call, callee->getName());
      draft(call, {.operation = std::exchange(operation_, "")});
    }
  }

  static bool fits(const CallInst& call, const Operand& operand) {
    const auto isWord = [&](unsigned index) {
      return index < call.arg_size() && call.getArgOperand(index)->getType()->isIntOrPtrTy();
    };
    return isWord(operand.address) && (!operand.lengthArgument || isWord(*operand.lengthArgument));
  }

  void visitImport(CallInst& call, llvm::StringRef name) {
    const Import* import = findImport(name);
    if (import != nullptr && import->nature == Import::Nature::kNotModelled) {
      draft(*callHook(refusalHook(), {}), {.operation = import->deed});
    } else if (import == nullptr || !llvm::all_of(import->operands, [&](auto& each) { return fits(call, each); })) {
      draft(*callHook(foreignHook(), {}), {.operation = name.str()});
    } else {
      for (const Operand& operand : import->operands) {
        Value* address = b_.CreateBitOrPointerCast(call.getArgOperand(operand.address), b_.getPtrTy());
        announce(address, sizeOf(call, operand, address), operand.kind, nullptr);
      }
      if (import->takesFormat) announceFormatted(call);
      if (import->prints) tag(*callHook(outputHook(), {}), kAsideTag, 0);
    }
  }

  void announceFormatted(const CallInst& call) {
    Value* format = b_.CreateBitOrPointerCast(call.getArgOperand(0), b_.getPtrTy());
    for (unsigned number = 1; number < call.arg_size(); ++number) {
      Value* argument = call.getArgOperand(number);
      if (!argument->getType()->isPointerTy() && !argument->getType()->isIntegerTy(64)) continue;
      Value* address = b_.CreateBitOrPointerCast(argument, b_.getPtrTy());
      CallInst* size = callHook(formattedSizeHook(), {address, format, b_.getInt32(number)}, b_.getInt64Ty());
      tag(*size, kAsideTag, 0);
      announce(address, size, AccessKind::kRead, nullptr);
    }
  }

  Value* sizeOf(const CallInst& call, const Operand& operand, Value* address) {
    if (operand.bytes != 0) return b_.getInt64(operand.bytes);
    if (!operand.lengthArgument) {
      CallInst* size = callHook(stringSizeHook(), {address}, b_.getInt64Ty());
      tag(*size, kAsideTag, 0);
      return size;
    }
    Value* length = call.getArgOperand(*operand.lengthArgument);
    if (length->getType()->isPointerTy()) return b_.CreatePtrToInt(length, b_.getInt64Ty());
    return b_.CreateSExtOrTrunc(length, b_.getInt64Ty());
  }

  bool isPrivate(const Value* object) {
    if (const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(object)) return global->isConstant();
    if (!llvm::isa<llvm::AllocaInst>(object)) return false;
    const auto [known, isNew] = isCaptured_.try_emplace(object);
    if (isNew) known->second = llvm::PointerMayBeCaptured(object, true, true, std::numeric_limits<unsigned>::max());
    return !known->second;
  }

  [[nodiscard]] bool isGuarded(const Value* object) const {
    const auto* mark = llvm::dyn_cast<CallInst>(object);
    return mark != nullptr && calls(*mark, codegen::kProtectedComponentMark) &&
           !escaping_.contains(constantArgument(*mark, 0));
  }

  llvm::SmallVector<Value*> withIndexes(Value* first, Value* second, const CallInst* mark) {
    llvm::SmallVector<Value*> arguments{first, second};
    for (unsigned i = 1; i <= kMostShownIndexes; ++i) {
      arguments.push_back(mark != nullptr && i < mark->arg_size() ? mark->getArgOperand(i) : b_.getInt64(0));
    }
    return arguments;
  }

  static std::uint32_t nameIn(const CallInst* mark) { return mark != nullptr ? constantArgument(*mark, 0) : 0; }

  bool isAnnounced(const Value* address) {
    const Value* object = llvm::getUnderlyingObject(address, 0);
    return !isPrivate(object) && !isGuarded(object);
  }

  void announce(Value* address, Value* size, AccessKind kind, const CallInst* mark) {
    if (isAnnounced(address)) {
      draft(*callHook(accessHook(kind), withIndexes(address, size, mark)), {.name = nameIn(mark)});
    } else if (writes(kind) && isGuarded(llvm::getUnderlyingObject(address, 0))) {
      tag(*callHook(guardedWriteHook(), {address, size}), kAsideTag, 0);
    }
  }

  void narrateWrite(Instruction& write, Value* value, const CallInst* mark) {
    if (mark == nullptr || !program_.isUsers(program_.source.names[constantArgument(*mark, 0)].position)) return;
    b_.SetInsertPoint(write.getNextNode());
    llvm::Type* type = value->getType();
    if (type->isFloatingPointTy()) {
      value = b_.CreateBitCast(b_.CreateFPExt(value, b_.getDoubleTy()), b_.getInt64Ty());
    } else if (type->isIntegerTy()) {
      const auto& name = program_.source.names[constantArgument(*mark, 0)];
      value = b_.CreateIntCast(value, b_.getInt64Ty(), program_.source.formats[name.format].isSigned());
    } else if (!type->isPointerTy()) {
      value = b_.getInt64(0);
    }
    tag(*callHook(writtenHook(), withIndexes(mark->getArgOperand(0), value, mark)), kAsideTag, 0);
  }

  CallInst* callHook(const void* hook, llvm::ArrayRef<Value*> arguments, llvm::Type* result = nullptr) {
    llvm::SmallVector<llvm::Type*> types;
    for (const Value* argument : arguments) types.push_back(argument->getType());
    CallInst* call = b_.CreateCall(llvm::FunctionType::get(result != nullptr ? result : b_.getVoidTy(), types, false),
                                   fixedAddress(function_.getContext(), hook), arguments);
    call->setDoesNotThrow();
    return call;
  }

  void draft(CallInst& call, Site site) {
    tag(call, kStatementTag, statement_);
    tag(call, kDraftTag, drafts_.size());
    drafts_.push_back(std::move(site));
  }

  void noteWaysToHandlers() {
    llvm::df_iterator_default_set<BasicBlock*> seen;
    for (BasicBlock* handler : handlers_) {
      for (BasicBlock* before : llvm::predecessors(handler)) {
        for (BasicBlock* block : llvm::inverse_depth_first_ext(before, seen)) {
          for (const Instruction& each : *block) drafts_[numberIn(each, kDraftTag)].reachesHandler = true;
        }
      }
    }
  }

  // The limit is one that no stack passes, so every prologue and poll calls `pada_attend`.
  void removeMark(Instruction& instruction) {
    if (calls(instruction, codegen::kProtectedComponentMark)) {
      instruction.replaceAllUsesWith(instruction.getOperand(1));
    } else if (calls(instruction, codegen::kStackLimitMark)) {
      instruction.replaceAllUsesWith(b_.getInt64(abi::kAttention));
    } else if (llvm::none_of(kMarksWithoutValue, [&](const char* mark) { return calls(instruction, mark); })) {
      return;
    }
    instruction.eraseFromParent();
  }

  static constexpr std::array kMarksWithoutValue = {codegen::kAccessMark, codegen::kCopySourceMark,
                                                    codegen::kCopyTargetMark, codegen::kOperationMark,
                                                    codegen::kHandlerMark};

  llvm::Function& function_;
  const Components& escaping_;
  std::vector<Site>& drafts_;
  const Program& program_;
  llvm::IRBuilder<> b_;
  std::uint32_t statement_ = 0;
  CallInst* accessMark_ = nullptr;
  CallInst* sourceMark_ = nullptr;
  CallInst* targetMark_ = nullptr;
  std::string operation_;
  llvm::DenseMap<const Value*, bool> isCaptured_;
  std::vector<BasicBlock*> handlers_;
};

}  // namespace

std::vector<Site> announceAccesses(llvm::Module& module, const Program& program) {
  const Components escaping = findEscapingComponents(module);
  std::vector<Site> drafts(1);
  for (llvm::Function& function : module) {
    if (isAdaCode(function)) Announcer(function, escaping, drafts, program).run();
  }
  return drafts;
}

}  // namespace pada::checker
