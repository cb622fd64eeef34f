#include "codegen/lowering/tasking/entries.h"

#include "analysis/barriers.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/tasking/protected_objects.h"
#include "codegen/lowering/tasking/serving.h"
#include "codegen/lowering/types/representation.h"
#include "codegen/stack/marks.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

llvm::Function* served(llvm::Function* function) {
  function->addFnAttr(codegen::kServedAttribute);
  return function;
}

// Barriers and entry bodies both take the header and the family member after `self` and `link`.
void bindObjectAndMember(Emitter& e, const tree::Subprogram& entry) {
  bindCurrentInstance(e, *entry.concurrentType, protectedObjectOf(e, e.argument(2), *entry.concurrentType));
  if (entry.familyIndex != nullptr)
    remember(e, {entry.familyIndex, Facet::kValue}, narrow(e, e.argument(3), entry.family->shape()));
}

std::string entryName(const tree::Subprogram& entry) {
  return fmt::format("{}.{}", entry.concurrentType->name, entry.name);
}

// An abi::Entry.
llvm::Constant* makeDescriptor(Emitter& e, const tree::Subprogram& entry) {
  const tree::Shape& shape = entry.concurrentType->shape();
  const bool isProtected = shape.is(tree::TypeClass::kProtected);
  const auto order = static_cast<std::uint32_t>(llvm::find(shape.entries, &entry) - shape.entries.begin());
  llvm::Constant* barrier = isProtected ? served(barrierFunction(e, entry)) : e.null();
  llvm::Constant* body = isProtected ? served(entryBodyFunction(e, entry)) : e.null();
  return e.constantRecord({e.text(entryName(entry)),
                           entry.family != nullptr ? literalsOf(e, entry.family->shape()) : e.null(), barrier, body,
                           e.builder.getInt32(order), e.builder.getInt32(entry.family != nullptr ? 1 : 0),
                           e.builder.getInt8(isProtected && analysis::barriersReadOnlyComponents(shape) ? 1 : 0)});
}

}  // namespace

llvm::Function* barrierFunction(Emitter& e, const tree::Subprogram& entry) {
  auto* type = llvm::FunctionType::get(e.statusType, {e.pointerType, e.pointerType, e.pointerType, e.wideType}, false);
  return defineFunction(
      e, {&entry, Facet::kBarrier}, type, entryName(entry) + ".barrier", entry.enclosing, [&e, &entry] {
        const Compiling compiling(entry.barrier->span);
        e.function()->addFnAttr(codegen::kBarrierAttribute);
        if (e.debugInfo != nullptr) e.debugInfo->beginFunction(entry.barrier->span);
        BasicBlock* raised = catching(e, [&] {
          bindObjectAndMember(e, entry);
          static_assert(abi::Barrier::kClosed == abi::Barrier{0} && abi::Barrier::kOpen == abi::Barrier{1});
          e.builder.CreateRet(e.builder.CreateZExt(condition(e, *entry.barrier), e.statusType));
        });
        e.builder.SetInsertPoint(raised);
        e.builder.CreateRet(e.code(abi::Barrier::kRaised));
      });
}

llvm::Function* entryBodyFunction(Emitter& e, const tree::Subprogram& entry) {
  auto* type = llvm::FunctionType::get(
      e.statusType, {e.pointerType, e.pointerType, e.pointerType, e.wideType, e.pointerType, e.pointerType}, false);
  return defineFunction(e, {&entry, Facet::kCode}, type, entryName(entry), entry.enclosing, [&e, &entry] {
    becomeFrameOf(e, &entry);
    writeFunction(e, entry.span, [&] {
      bindObjectAndMember(e, entry);
      remember(e, {&entry, Facet::kCaller}, e.argument(5));
      return serveCall(e, entry.parameters, e.argument(4), [&] { lowerBody(e, *entry.body); });
    });
  });
}

llvm::Constant* entryDescriptor(Emitter& e, const tree::Subprogram& entry) {
  return e.constantFor({&entry, Facet::kDescriptor}, [&] { return makeDescriptor(e, entry); });
}

}  // namespace pada::lowering
