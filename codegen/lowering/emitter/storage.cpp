#include "codegen/lowering/emitter/storage.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/reports/sites.h"

namespace pada::lowering {
namespace {

// Objects beyond these sizes are allocated only after a test of the stack limit.
constexpr std::uint64_t kLargestSlot = 4096;

constexpr std::uint64_t kLargestFrame = abi::kUncheckedStack / 4;

constexpr std::uint64_t kLargestGlobal = std::uint64_t{4} << 20;

std::optional<std::uint64_t> knownSize(Value* size) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(size);
  return constant != nullptr ? std::optional(constant->getZExtValue()) : std::nullopt;
}

Value* trySlot(Emitter& e, Value* size) {
  const std::optional<std::uint64_t> known = knownSize(size);
  if (!known) return nullptr;
  const bool fits = *known <= 64 || (*known <= kLargestSlot && e.frame->slotBytes + *known <= kLargestFrame);
  return fits ? e.slot(*known) : nullptr;
}

Value* checkedStorage(Emitter& e, llvm::CallInst* storage) {
  storage->addRetAttr(llvm::Attribute::NoAlias);
  propagateIf(e, e.builder.CreateIsNull(storage));
  return storage;
}

}  // namespace

Value* allocateTemporary(Emitter& e, Value* size, Span span) {
  if (innermostScope(e).kind == Scope::Kind::kLibrary) return allocateInScope(e, innermostScope(e), size, span);
  if (Value* slot = trySlot(e, size)) return slot;
  markSecondary(e);
  return allocateOnSecondary(e, size, span);
}

Value* allocateOnSecondary(Emitter& e, Value* size, Span span) {
  return checkedStorage(e, PADA_RUNTIME(e, pada_secondary_allocate, e.self(), size, site(e, span)));
}

Value* allocateOnHeap(Emitter& e, Value* size, Span span) {
  return checkedStorage(e, PADA_RUNTIME(e, pada_allocate, e.self(), size, site(e, span)));
}

Value* allocateInScope(Emitter& e, Scope& scope, Value* size, Span span) {
  const std::optional<std::uint64_t> known = knownSize(size);
  const bool canBeGlobal = known && *known <= kLargestGlobal && e.frame->isSingleton;
  // Library-level objects outlive the function that elaborates them.
  if (scope.kind == Scope::Kind::kLibrary) return canBeGlobal ? e.global(*known) : allocateOnHeap(e, size, span);
  if (Value* slot = trySlot(e, size)) return slot;
  if (canBeGlobal) return e.global(*known);

  if (scope.stackMark == nullptr) atEntryOf(e, scope, [&] { scope.stackMark = e.builder.CreateStackSave(); });
  requireStack(e, size, span);
  llvm::AllocaInst* storage = e.builder.CreateAlloca(e.statusType, size);
  storage->setAlignment(llvm::Align(16));
  return storage;
}

}  // namespace pada::lowering
