#include "codegen/stack/small_stacks.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/TargetParser/Triple.h>

#include "codegen/stack/marks.h"

namespace pada::codegen {
namespace {

constexpr std::uint64_t kSmallStack = std::uint64_t{128} << 10;
// For a task body, and as much again for an entry body that it runs. The rest is for the runtime above and between
// them.
constexpr std::uint64_t kMostNeed = kSmallStack * 3 / 8;

// With the first, a program can tell the size. With the others, any task may run the program's code as it ends.
constexpr std::array kImportsThatKeepAllStacks{"pada_task_storage_size", "pada_termination_set_delivery",
                                               "pada_attributes_set_finalizer"};

struct StackNeed {
  std::uint64_t bytes = 0;    // Of a function and all that it calls. Above kMostNeed it may be anything.
  bool servesQueues = false;  // It may run other tasks' entry bodies.
};
constexpr StackNeed kUnbounded{.bytes = kMostNeed + 1};

bool hasDynamicFrame(const llvm::Function& function) {
  return llvm::any_of(llvm::instructions(function), [](const llvm::Instruction& instruction) {
    return llvm::isa<llvm::AllocaInst>(instruction) && !llvm::cast<llvm::AllocaInst>(instruction).isStaticAlloca();
  });
}

class StackNeeds {
 public:
  StackNeeds(const llvm::Module& module, const FrameSizes& sizes)
      : sizes_(sizes), cLibrary_(llvm::Triple(module.getTargetTriple())) {}

  // Null is the callee of an indirect call.
  StackNeed of(const llvm::Function* function) {
    if (function == nullptr) return kUnbounded;
    if (const auto [known, isNew] = needs_.try_emplace(function, kUnbounded); !isNew) return known->second;
    const StackNeed need = function->isDeclaration() ? ofExternal(*function) : ofDefined(*function);
    return needs_[function] = need;
  }

 private:
  // The reserve below the stack limit has room for the runtime and the C library, but not for what they call back.
  [[nodiscard]] StackNeed ofExternal(const llvm::Function& function) const {
    const llvm::StringRef name = function.getName();
    // A task's dependents can give it objects to finalize.
    if (name.starts_with("pada_finalizer_") || name == "pada_master_leave" || name == "pada_task_create")
      return kUnbounded;
    // The end of an accept statement serves queues only after a requeue.
    if (name == "pada_accept_end") return {};
    if (name.starts_with("pada_")) return {.servesQueues = servesQueues(name) || name == "pada_requeue"};
    llvm::LibFunc known{};
    return function.isIntrinsic() || cLibrary_.getLibFunc(name, known) ? StackNeed() : kUnbounded;
  }

  StackNeed ofDefined(const llvm::Function& function) {
    if (hasDynamicFrame(function) || function.hasFnAttribute(kCollectsAttribute)) return kUnbounded;
    StackNeed below;
    for (const llvm::Function* callee : calleesOf(function)) {
      const StackNeed need = of(callee);
      below = {.bytes = std::max(below.bytes, need.bytes), .servesQueues = below.servesQueues || need.servesQueues};
    }
    return {.bytes = sizes_.lookup(&function) + below.bytes, .servesQueues = below.servesQueues};
  }

  const FrameSizes& sizes_;
  llvm::TargetLibraryInfoImpl cLibrary_;
  llvm::DenseMap<const llvm::Function*, StackNeed> needs_;  // Unbounded while it is being found, as for a cycle.
};

}  // namespace

void shrinkStacks(llvm::Module& module, const FrameSizes& sizes) {
  if (llvm::any_of(kImportsThatKeepAllStacks, [&](const char* name) { return module.getFunction(name) != nullptr; }))
    return;
  StackNeeds needs(module, sizes);
  const bool entriesAreShallow = llvm::all_of(module, [&](const llvm::Function& function) {
    return !function.hasFnAttribute(kServedAttribute) ||
           (needs.of(&function).bytes <= kMostNeed && !needs.of(&function).servesQueues);
  });
  for (const llvm::Function& body : module) {
    if (!body.hasFnAttribute(kStorageSizeAttribute)) continue;
    llvm::GlobalVariable* size = module.getNamedGlobal(body.getFnAttribute(kStorageSizeAttribute).getValueAsString());
    const StackNeed need = needs.of(&body);
    if (size != nullptr && need.bytes <= kMostNeed && (entriesAreShallow || !need.servesQueues))
      size->setInitializer(llvm::ConstantInt::get(size->getValueType(), kSmallStack));
  }
}

}  // namespace pada::codegen
