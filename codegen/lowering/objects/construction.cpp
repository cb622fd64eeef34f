#include "codegen/lowering/objects/construction.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/expressions/array_aggregates.h"
#include "codegen/lowering/expressions/array_operations.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/record_aggregates.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/initialization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/cases.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/predicates.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using tree::ExprKind;
using tree::TypeClass;

Place constructElementary(Emitter& e, const Target& target, const tree::Expr* value, Span span) {
  const tree::Subtype& subtype = *target.subtype;
  if (value == nullptr) value = subtype.type->defaultValue;
  if (value == nullptr && subtype.excludesNull()) failCheck(e, abi::Check::kAccess, span);
  Value* initial = nullptr;
  if (value == nullptr) {
    initial = llvm::Constant::getNullValue(elementaryType(e, subtype.shape()));
  } else if (isCallSite(value)) {
    initial = site(e, span);
  } else {
    initial = scalarAs(e, *value, subtype);
  }
  const Place object{target.allocate(sizeOf(e, subtype), {}), &subtype};
  store(e, object, initial);
  return object;
}

Place constructQualified(Emitter& e, const Target& target, const tree::Qualified& value) {
  const BoundsList bounds = constraintBounds(e, *value.subtype);
  if (bounds.empty()) {
    Place made = construct(e, target, value.operand, value.span);
    if (!value.shape().is(TypeClass::kClassWide)) {
      whileUnattached(e, made, [&] {
        require(e,
                placeBelongs(e, Place{.address = made.address, .subtype = value.type().base, .bounds = made.bounds},
                             *value.subtype),
                abi::Check::kDiscriminant, value.span);
      });
    }
    return made;
  }
  Place made;
  Target inner = target;
  inner.subtype = value.subtype;
  inner.bounds = bounds;
  inner.forbidsSliding = true;
  inner.allocate = [&](Value* /*size*/, llvm::ArrayRef<Bounds> /*bounds*/) {
    made = allocateArray(e, target, bounds, value.span);
    return made.address;
  };
  construct(e, inner, value.operand, value.span);
  return made;
}

// Each branch makes the object in its own way; this joins what they made.
class Merger {
 public:
  Merger(Emitter& e, const Target& target) : e_(e), target_(target), address_(e.slotFor(e.pointerType)) {
    const tree::Shape& shape = target.subtype->shape();
    for (std::size_t i = 0; i < shape.indexes.size(); ++i)
      bounds_.push_back({e.slotFor(e.wideType), e.slotFor(e.wideType)});
  }

  void add(const tree::Expr& value) {
    const Place made = construct(e_, target_, &value, value.span);
    e_.builder.CreateStore(made.address, address_);
    for (const auto& [bounds, slots] : llvm::zip(made.bounds, bounds_)) {
      e_.builder.CreateStore(bounds.low, slots.low);
      e_.builder.CreateStore(bounds.high, slots.high);
    }
  }

  Place result() {
    Place made{e_.loadPointer(address_), target_.subtype};
    for (const Bounds& slots : bounds_) {
      made.bounds.push_back(
          {e_.builder.CreateLoad(e_.wideType, slots.low), e_.builder.CreateLoad(e_.wideType, slots.high)});
    }
    return made;
  }

 private:
  Emitter& e_;
  const Target& target_;
  Value* address_;
  BoundsList bounds_;
};

Place constructConditional(Emitter& e, const Target& target, const tree::Expr& value) {
  Merger merger(e, target);
  if (const auto* choice = dyn_cast<tree::If>(&value)) {
    const auto branch = [&](const tree::Expr* chosen) {
      merger.add(*chosen);
      return e.builder.getTrue();
    };
    e.choose(
        truthOf(e, *choice->condition), [&] { return branch(choice->then); },
        [&] { return branch(choice->otherwise); });
  } else {
    const auto& cases = cast<tree::Case>(value);
    branchOn(e, *cases.selector, cases.choices, [&](std::size_t index) { merger.add(*cases.values[index]); });
  }
  return merger.result();
}

Place constructCopy(Emitter& e, const Target& target, const Place& source, Span span) {
  Place made = moveInto(e, target, source, span);
  adjustNew(e, made, span);
  return made;
}

Place constructComposite(Emitter& e, const Target& target, const tree::Expr& value) {
  const Compiling compiling(value.span);
  if (denotesObject(value)) return constructCopy(e, target, place(e, value), value.span);
  switch (value.kind) {
    case ExprKind::kStringLiteral:
      return moveInto(e, target, stringLiteralPlace(e, cast<tree::StringLiteral>(value), target.bounds), value.span);
    case ExprKind::kArrayAggregate: return constructArrayAggregate(e, target, value);
    case ExprKind::kRecordAggregate: return constructRecordAggregate(e, target, cast<tree::RecordAggregate>(value));
    case ExprKind::kCall: return constructFromCall(e, target, cast<tree::Call>(value));
    case ExprKind::kOperation: return constructArrayOperation(e, target, cast<tree::Operation>(value));
    case ExprKind::kQualified: return constructQualified(e, target, cast<tree::Qualified>(value));
    case ExprKind::kIf:
    case ExprKind::kCase: return constructConditional(e, target, value);
    case ExprKind::kRaise:
      raise(e, cast<tree::Raise>(value).exception, cast<tree::Raise>(value).message, value.span);
      return {.address = e.null(),
              .subtype = target.subtype,
              .bounds = BoundsList(value.shape().indexes.size(), {e.wide(1), e.wide(0)})};
    case ExprKind::kInvalid:
    case ExprKind::kLiteral:
    case ExprKind::kNull:
    case ExprKind::kObjectName:
    case ExprKind::kDiscriminantName:
    case ExprKind::kCurrentInstance:
    case ExprKind::kSelected:
    case ExprKind::kIndexed:
    case ExprKind::kSlice:
    case ExprKind::kDereference:
    case ExprKind::kConversion:
    case ExprKind::kMembership:
    case ExprKind::kAllocator:
    case ExprKind::kQuantified:
    case ExprKind::kAttribute:
    case ExprKind::kSubprogramAccess:
    case ExprKind::kEntryCount: break;
  }
  internalError(value.span, "this expression neither denotes an object nor makes a composite value");
}

}  // namespace

Place construct(Emitter& e, const Target& target, const tree::Expr* value, Span span) {
  PADA_CHECK(target.allocate != nullptr, "a target knows how to get its storage");
  const tree::Shape& shape = target.subtype->shape();
  if (shape.isElementary()) return constructElementary(e, target, value, span);
  if (value == nullptr) {
    return shape.is(TypeClass::kArray) ? constructDefaultArray(e, target, span)
                                       : constructDefaultRecord(e, target, span);
  }
  Place made = constructComposite(e, target, *value);
  if (value->subtype != target.subtype)
    whileUnattached(e, made, [&] { checkPredicates(e, made, *target.subtype, span); });
  return made;
}

Place constructTemporary(Emitter& e, Target target, const tree::Expr& value) {
  const tree::Type& type = *target.subtype->type;
  const Destiny destiny = destineTemporary(e);
  if (type.mayContainTasks()) {
    target.parentage = {.master = masterOf(e, innermostScope(e)),
                        .chain = newChain(e, innermostScope(e)),
                        .name = std::string(type.name)};
  }
  Place made = construct(e, target, &value, value.span);
  if (type.needsFinalization()) {
    attachFinalizer(e, masterOf(e, innermostScope(e)), allocateTemporary(e, e.bytes(kFinalizerSize), value.span), made);
  }
  if (type.mayContainTasks()) activateTasks(e, target.parentage.chain, value.span);
  return made;
}

Place moveInto(Emitter& e, const Target& target, const Place& source, Span span) {
  if (source.shape().is(TypeClass::kArray)) {
    Place made = allocateArray(e, target, source.bounds, span);
    copyBytes(e, made, source, sizeOf(e, made));
    return made;
  }
  Place view = convertPlace(e, readWhole(e, source), *target.subtype->type->base, span);
  if (target.subtype->constraint() != nullptr) view = convertPlace(e, view, *target.subtype, span);
  Value* size = sizeOf(e, view);
  Place made{reserveRecord(e, target, size), target.subtype};
  copyBytes(e, made, view, size);
  if (made.type().specific == nullptr && made.shape().definer->isTagged)
    e.builder.CreateStore(tagOf(e, made.type()), made.address);
  return made;
}

}  // namespace pada::lowering
