// Every access that another task could see gets a call before it, and the runtime's entry points become the machine's.
//
//   pada.access (3, %me)                access<kAtomicWrite> (%address, 1, %me, 0, 0)
//   store atomic 1, %address            store atomic 1, %address
//
// The calls go in before any optimisation, and all that follows is tidying, so no access is moved, merged or dropped.
#include "checker/instrumentation/instrument.h"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/CaptureTracking.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/Pass.h>
#include <llvm/Transforms/Scalar.h>

#include "checker/instrumentation/frames.h"
#include "checker/machine/imports.h"
#include "codegen/target.h"
#include "runtime/abi.h"

namespace pada::checker {
namespace {

using llvm::AtomicOrdering;
using llvm::BasicBlock;
using llvm::CallInst;
using llvm::Instruction;
using llvm::Value;

// The C functions that the standard library imports, and that only compute.
constexpr std::array<std::string_view, 20> kPureImports = {
    "acos", "acosh", "asin",      "asinh", "atan2", "atanh", "cos",      "cosh",   "exp", "getenv",
    "log",  "pow",   "remainder", "sin",   "sinh",  "sqrt",  "strerror", "strlen", "tan", "tanh"};

void tag(Instruction& instruction, const char* kind, std::size_t number) {
  llvm::LLVMContext& context = instruction.getContext();
  llvm::Constant* value = llvm::ConstantInt::get(llvm::Type::getInt32Ty(context), number);
  instruction.setMetadata(kind, llvm::MDNode::get(context, llvm::ConstantAsMetadata::get(value)));
}

// "ada.Main.Server.Release.2" is "Server.Release".
std::string operationName(llvm::StringRef symbol) {
  llvm::SmallVector<llvm::StringRef> parts;
  symbol.split(parts, '.');
  if (llvm::isDigit(parts.back().front())) parts.pop_back();
  return llvm::join(llvm::ArrayRef(parts).take_back(2), ".");
}

class AccessInstrumenter {
 public:
  AccessInstrumenter(llvm::Function& function, std::vector<Site>& drafts, Program& program)
      : function_(function), drafts_(drafts), program_(program), b_(function.getContext()) {}

  void run() {
    const llvm::DominatorTree dominators(function_);
    llvm::DenseMap<const llvm::DomTreeNode*, std::uint32_t> lastStatement;
    for (const llvm::DomTreeNode* node : llvm::depth_first(dominators.getRootNode())) {
      statement_ = lastStatement.lookup(node->getIDom());
      for (Instruction& instruction : llvm::make_early_inc_range(*node->getBlock())) visit(instruction);
      lastStatement[node] = statement_;
    }
    noteWaysToHandlers();
    for (Instruction& instruction : llvm::make_early_inc_range(llvm::instructions(function_))) {
      if (calls(instruction, codegen::kAccessMark) || calls(instruction, codegen::kCopySourceMark) ||
          calls(instruction, codegen::kCopyTargetMark)) {
        instruction.eraseFromParent();
      }
    }
  }

 private:
  void visit(Instruction& instruction) {
    b_.SetInsertPoint(&instruction);
    if (auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
      if (load->getOrdering() == AtomicOrdering::Monotonic) return takeSlowPath(*load);
      visitScalar(*load, load->getPointerOperand(), load->getType(), false);
    } else if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction)) {
      if (store->getOrdering() == AtomicOrdering::Release) return;
      visitScalar(*store, store->getPointerOperand(), store->getValueOperand()->getType(), true);
    } else if (auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction)) {
      visitScalar(*update, update->getPointerOperand(), update->getType(), true);
    } else if (auto* exchange = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&instruction)) {
      if (exchange->getSuccessOrdering() == AtomicOrdering::Acquire) return takeSlowPath(*exchange);
      visitScalar(*exchange, exchange->getPointerOperand(), exchange->getNewValOperand()->getType(), true);
    } else if (auto* call = llvm::dyn_cast<CallInst>(&instruction)) {
      visitCall(*call);
    }
  }

  // Ada's atomics are sequentially consistent. Weaker ones are the in-line tests of abi.h: whether a lock is free, an
  // object needs service, or a task needs attention. All are made to fail, so that the machine hears of them.
  static void takeSlowPath(llvm::LoadInst& test) {
    static_assert(abi::kAttention == ~std::uintptr_t{0});
    test.replaceAllUsesWith(llvm::Constant::getAllOnesValue(test.getType()));
    test.eraseFromParent();
  }

  void takeSlowPath(llvm::AtomicCmpXchgInst& lock) {
    const Instruction* branch = lock.getParent()->getTerminator();
    for (const Instruction& next : *branch->getSuccessor(1)) {
      const auto* call = llvm::dyn_cast<CallInst>(&next);
      if (call == nullptr || !call->getCalledOperand()->getName().starts_with("ada.")) continue;
      operations_[branch->getSuccessor(0)] = operationName(call->getCalledOperand()->getName());
      break;
    }
    lock.replaceAllUsesWith(llvm::Constant::getNullValue(lock.getType()));
    lock.eraseFromParent();
  }

  void visitScalar(Instruction& access, Value* address, llvm::Type* type, bool isWrite) {
    using enum AccessKind;
    CallInst* mark = std::exchange(accessMark_, nullptr);
    if (mark == nullptr && !access.isAtomic()) return;
    if (mark == nullptr) mark = std::exchange(isWrite ? targetMark_ : sourceMark_, nullptr);
    const std::uint64_t size = function_.getParent()->getDataLayout().getTypeStoreSize(type);
    const AccessKind kind = access.isAtomic() ? (isWrite ? kAtomicWrite : kAtomicRead) : (isWrite ? kWrite : kRead);
    announce(address, b_.getInt64(size), kind, mark);
    if (auto* store = llvm::dyn_cast<llvm::StoreInst>(&access)) narrateWrite(*store, store->getValueOperand(), mark);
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
    } else if (auto* fill = llvm::dyn_cast<llvm::MemIntrinsic>(&call)) {
      if (auto* copy = llvm::dyn_cast<llvm::MemTransferInst>(fill)) visitCopySource(*copy);
      b_.SetInsertPoint(&call);
      announce(fill->getRawDest(), fill->getLength(), AccessKind::kWrite, targetMark_);
      narrateWrite(call, b_.getInt64(0), std::exchange(targetMark_, nullptr));
    } else if (!llvm::isa<llvm::IntrinsicInst>(call)) {
      for (unsigned i = 0; i < 2 && calls(call, "memcmp"); ++i) {
        announce(call.getArgOperand(i), call.getArgOperand(2), AccessKind::kRead, nullptr);
      }
      draft(call, {.operation = calls(call, kLockImport) ? operations_.lookup(call.getParent()) : ""});
    }
  }

  // A handler starts by copying the occurrence out of the task's record.
  void visitCopySource(llvm::MemTransferInst& copy) {
    announce(copy.getRawSource(), copy.getLength(), AccessKind::kRead, std::exchange(sourceMark_, nullptr));
    if (llvm::getUnderlyingObject(copy.getRawSource()) != function_.getArg(0)) return;
    handlers_.push_back(copy.getParent());
    b_.SetInsertPoint(copy.getNextNode());
    draft(*callHook(handledHook(), {}), {});
  }

  bool isPrivate(const Value* address) {
    const Value* object = llvm::getUnderlyingObject(address);
    if (const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(object)) return global->isConstant();
    if (!llvm::isa<llvm::AllocaInst>(object)) return object == function_.getArg(0);
    const auto [known, isNew] = isCaptured_.try_emplace(object);
    if (isNew) known->second = llvm::PointerMayBeCaptured(object, true, true, std::numeric_limits<unsigned>::max());
    return !known->second;
  }

  llvm::SmallVector<Value*> withIndexes(Value* first, Value* second, const CallInst* mark) {
    llvm::SmallVector<Value*> arguments{first, second};
    for (unsigned i = 1; i <= kMostShownIndexes; ++i) {
      arguments.push_back(mark != nullptr && i < mark->arg_size() ? mark->getArgOperand(i) : b_.getInt64(0));
    }
    return arguments;
  }

  // A protected object's own data conflicts with nothing.
  void announce(Value* address, Value* size, AccessKind kind, const CallInst* mark) {
    const std::uint32_t name = mark != nullptr ? constantArgument(*mark, 0) : 0;
    if (isPrivate(address) || program_.source.names[name].isProtected) return;
    draft(*callHook(accessHook(kind), withIndexes(address, size, mark)), {.name = name});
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

  CallInst* callHook(const void* hook, llvm::ArrayRef<Value*> arguments) {
    llvm::SmallVector<llvm::Type*> types;
    for (const Value* argument : arguments) types.push_back(argument->getType());
    CallInst* call = b_.CreateCall(llvm::FunctionType::get(b_.getVoidTy(), types, false),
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
      for (BasicBlock* block : llvm::inverse_depth_first_ext(handler->getSinglePredecessor(), seen)) {
        for (const Instruction& instruction : *block) drafts_[numberIn(instruction, kDraftTag)].reachesHandler = true;
      }
    }
  }

  llvm::Function& function_;
  std::vector<Site>& drafts_;
  Program& program_;
  llvm::IRBuilder<> b_;
  std::uint32_t statement_ = 0;
  CallInst* accessMark_ = nullptr;
  CallInst* sourceMark_ = nullptr;
  CallInst* targetMark_ = nullptr;
  llvm::DenseMap<const Value*, bool> isCaptured_;
  llvm::DenseMap<const BasicBlock*, std::string> operations_;
  std::vector<BasicBlock*> handlers_;
};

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
  std::ranges::sort(program.marks, {}, [](Position position) { return std::pair(position.file, position.line); });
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

void assume(Program& program, std::string assumption) {
  if (!assumption.empty() && !llvm::is_contained(program.assumptions, assumption)) {
    program.assumptions.push_back(std::move(assumption));
  }
}

void bindImports(llvm::Module& module, Program& program) {
  for (llvm::GlobalValue& value : module.global_values()) {
    const std::string_view name = value.getName();
    if (!value.isDeclaration() || value.getName().starts_with("llvm.") || name == codegen::kStatementMark) continue;
    const Import* import = findTaskingImport(name);
    if (import == nullptr) import = findLibraryImport(name);
    if (import != nullptr) {
      if (import->trait != nullptr) program.traits.*import->trait = true;
      if (import->replacement != nullptr)
        value.replaceAllUsesWith(fixedAddress(module.getContext(), import->replacement));
      assume(program, std::string(import->assumption));
    } else if (!name.starts_with("pada_") && name != "memcmp" && !llvm::is_contained(kPureImports, name)) {
      assume(program, fmt::format("the import '{}' has no state, and does not block", name));
    }
  }
  program.traits.abortsTasks = program.traits.abortsTasks || program.traits.abortsByIdentity;
}

void placeGlobals(llvm::Module& module, const Memory& memory, Program& program) {
  std::size_t size = Memory::kFirstGlobal;
  for (llvm::GlobalVariable& global : llvm::make_early_inc_range(module.globals())) {
    if (global.isConstant() || global.isDeclaration()) continue;
    if (!global.getInitializer()->isNullValue()) throw codegen::BuildError("cannot check a preinitialized variable");
    global.replaceAllUsesWith(fixedAddress(module.getContext(), memory.region(Memory::kGlobals) + size));
    size += roundUp(module.getDataLayout().getTypeAllocSize(global.getValueType()), 8);
    global.eraseFromParent();
  }
  if (size > Memory::kLargestRegion) {
    throw codegen::BuildError(fmt::format("the program's variables take {} MiB, and a check allows {} MiB", size >> 20,
                                          Memory::kLargestRegion >> 20));
  }
  program.globalsSize = size;
}

bool isAdaCode(const llvm::Function& function) { return !function.isDeclaration() && function.getName() != "main"; }

}  // namespace

void instrument(llvm::Module& module, const Memory& memory, Program& program) {
  collectMarks(module, program);
  std::vector<Site> drafts(1);
  for (llvm::Function& function : module) {
    if (isAdaCode(function)) AccessInstrumenter(function, drafts, program).run();
  }
  tidy(module);
  removeUnused(module);
  bindImports(module, program);
  placeGlobals(module, memory, program);
  for (llvm::Function& function : module) {
    if (isAdaCode(function)) addFrame(function, drafts, program);
  }
}

}  // namespace pada::checker
