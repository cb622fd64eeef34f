#include "codegen/lowering/emitter/stack_tests.h"

#include <llvm/ADT/SCCIterator.h>
#include <llvm/Analysis/CallGraph.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/stack/marks.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

Value* loadStackLimit(Emitter& e) {
  if (e.annotator != nullptr) return e.callExternal(codegen::kStackLimitMark, e.helperType(e.wideType, 0), {});
  llvm::LoadInst* limit = e.builder.CreateLoad(e.wideType, e.at(e.self(), offsetof(abi::TaskHeader, stackLimit)));
  limit->setAtomic(llvm::AtomicOrdering::Monotonic);
  return limit;
}

// Calls that can lead back into the program by a path that the call graph does not show.
bool callsUnknownCode(const llvm::CallGraphNode& node) {
  return llvm::any_of(node, [](const llvm::CallGraphNode::CallRecord& call) {
    const llvm::Function* callee = call.second->getFunction();
    return callee == nullptr || callee->getName() == "pada_master_leave" || callee->getName() == "pada_finalizer_run" ||
           isDiscardFunction(*callee);
  });
}

// What can happen in a call of a function before the limit is next tested.
struct Untested {
  std::uint64_t bytes = 0;
  bool servesQueues = false;
};

using UntestedCalls = llvm::DenseMap<const llvm::Function*, Untested>;

Untested belowFrameOf(const llvm::CallGraphNode& node, const UntestedCalls& known) {
  Untested below;
  for (const auto& call : node) {
    const llvm::Function* callee = call.second->getFunction();
    const Untested each = known.lookup(callee);
    below.bytes = std::max(below.bytes, each.bytes);
    below.servesQueues |= each.servesQueues || (callee != nullptr && codegen::servesQueues(callee->getName()));
  }
  return below;
}

}  // namespace

void poll(Emitter& e, Span span) {
  e.whenRarely(e.builder.CreateICmpEQ(loadStackLimit(e), e.bytes(abi::kAttention)),
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_attend, e.self(), e.bytes(0), site(e, span))); });
}

void testStackInPrologue(Emitter& e, Span span) {
  auto& b = e.builder;
  Value* isShort = b.CreateICmpULT(b.CreatePtrToInt(b.CreateStackSave(), e.wideType), loadStackLimit(e));
  e.frame->stackTest = llvm::cast<llvm::Instruction>(isShort);
  e.function()->addFnAttr(codegen::kTestsStackAttribute);
  e.function()->setMetadata(codegen::kPositionTag, positionNode(e, span));
  e.whenRarely(isShort,
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_attend, e.self(), e.bytes(0), site(e, span))); });
}

void dropStackTest(Frame& frame) {
  PADA_CHECK(frame.stackTest != nullptr, "the prologue has a test to drop");
  frame.function->removeFnAttr(codegen::kTestsStackAttribute);
  frame.stackTest->replaceAllUsesWith(llvm::ConstantInt::getFalse(frame.stackTest->getContext()));
  // The optimiser would keep the atomic load.
  auto* limit = llvm::cast<llvm::Instruction>(frame.stackTest->getOperand(1));
  frame.stackTest->eraseFromParent();
  frame.stackTest = nullptr;
  limit->eraseFromParent();
}

void requireStack(Emitter& e, Value* size, Span span) {
  Value* top = e.builder.CreatePtrToInt(e.builder.CreateStackSave(), e.wideType);
  Value* after = e.builder.CreateBinaryIntrinsic(llvm::Intrinsic::usub_sat, top, size);
  e.whenRarely(e.builder.CreateICmpULT(after, loadStackLimit(e)),
               [&] { propagateFailure(e, PADA_RUNTIME(e, pada_attend, e.self(), size, site(e, span))); });
}

// Only recursion, and calls that pile up more than the reserve allows, can run a stack out.
void keepNeededStackTests(Emitter& e) {
  llvm::DenseMap<const llvm::Function*, Frame*> frames;
  for (Frame& frame : allFrames(e)) frames[frame.function] = &frame;
  UntestedCalls untested;
  llvm::CallGraph graph(e.module);
  for (auto component = llvm::scc_begin(&graph); !component.isAtEnd(); ++component) {
    for (const llvm::CallGraphNode* node : *component) {
      Frame* frame = frames.lookup(node->getFunction());
      if (frame == nullptr) continue;
      llvm::Function& function = *frame->function;
      const Untested below = belowFrameOf(*node, untested);
      if (frame->stackTest != nullptr) {
        const std::uint64_t needed = below.bytes + frame->size();
        if (!e.options.willBeOptimized || component.hasCycle() || callsUnknownCode(*node) ||
            needed > abi::kUncheckedStack / 2) {
          // Unbounded recursion must end in Storage_Error, not become a loop.
          function.addFnAttr("disable-tail-calls", "true");
          continue;
        }
        untested[&function] = {.bytes = needed, .servesQueues = below.servesQueues};
        dropStackTest(*frame);
      }
      // An entry body that ends a protected action on another object runs that one's entry bodies, and so on.
      if (function.hasFnAttribute(codegen::kServedAttribute) && (below.servesQueues || callsUnknownCode(*node)))
        function.addFnAttr(codegen::kNeedsGuardAttribute);
    }
  }
}

Value* defaultStorageSize(Emitter& e, llvm::Function& body) {
  llvm::Constant* unspecified = e.wide(abi::kUnspecified);
  if (!e.options.willBeOptimized || e.annotator != nullptr) return unspecified;
  llvm::Constant* size = e.constantFor({&body, Facet::kSize}, [&] {
    auto* variable = new llvm::GlobalVariable(e.module, e.wideType, false, llvm::GlobalValue::InternalLinkage,
                                              unspecified, "storage_size");
    variable->setExternallyInitialized(true);
    body.addFnAttr(codegen::kStorageSizeAttribute, variable->getName());
    return variable;
  });
  return e.loadAt(e.wideType, size);
}

}  // namespace pada::lowering
