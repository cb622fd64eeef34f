#include "codegen/lowering/objects/targets.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {

Value* reserveRecord(Emitter& e, const Target& target, Value* size) {
  const bool canGrow = target.subtype->type->isMutable() && !target.subtype->type->isLimited() &&
                       target.subtype->constraint() == nullptr && !target.isExactSize;
  return target.allocate(canGrow ? sizeOf(e, *target.subtype) : size, {});
}

Target targetFor(Emitter& e, const tree::Subtype& subtype) {
  return {.subtype = &subtype, .bounds = constraintBounds(e, subtype)};
}

Target targetAt(const Place& place, Parentage parentage) {
  return {.subtype = place.subtype,
          .bounds = place.bounds,
          .allocate = [address = place.address](Value*, llvm::ArrayRef<Bounds>) { return address; },
          .parentage = std::move(parentage)};
}

Target zeroing(Emitter& e, Target target) {
  if (target.isZeroed) return target;
  target.allocate = [&e, inner = std::move(target.allocate)](Value* size, llvm::ArrayRef<Bounds> bounds) {
    Value* storage = inner(size, bounds);
    e.zero(storage, size);
    return storage;
  };
  target.isZeroed = true;
  return target;
}

Target temporaryFor(Emitter& e, const tree::Subtype& subtype, Span span) {
  Target target = targetFor(e, subtype);
  target.allocate = [&e, span](Value* size, llvm::ArrayRef<Bounds>) { return allocateTemporary(e, size, span); };
  target.adoptsSecondary = true;
  target.isExactSize = true;
  return target;
}

Place allocateArray(Emitter& e, const Target& target, BoundsList bounds, Span span) {
  if (!target.bounds.empty()) {
    if (target.forbidsSliding) require(e, boundsAreEqual(e, bounds, target.bounds), abi::Check::kIndex, span);
    checkLengths(e, bounds, target.bounds, span);
    bounds = target.bounds;
  }
  return {.address = target.allocate(sizeOfArray(e, target.subtype->shape(), bounds), bounds),
          .subtype = target.subtype,
          .bounds = bounds};
}

Place allocateRecord(Emitter& e, const Target& target, const tree::Type& type, Span span) {
  if (const tree::Subtype* constraint = target.subtype->constraint()) {
    for (const tree::Component* discriminant : storedDiscriminants(*constraint->type)) {
      if (!discriminant->subtype->shape().isDiscrete()) continue;
      Value* given = discriminantValue(e, *discriminant);
      const DiscriminantScope scope(e);
      bindConstraint(e, *target.subtype);
      require(e, e.builder.CreateICmpEQ(given, discriminantValue(e, *discriminant)), abi::Check::kDiscriminant, span);
    }
  }
  checkParentConstraints(e, type);
  Place record{reserveRecord(e, target, sizeOfRecord(e, type)), target.subtype};
  if (type.shape().definer->isTagged) e.builder.CreateStore(tagOf(e, type), record.address);
  for (const tree::Component* discriminant : storedDiscriminants(type)) {
    store(e, componentPlace(e, record, *discriminant), discriminantValue(e, *discriminant));
  }
  return record;
}

}  // namespace pada::lowering
