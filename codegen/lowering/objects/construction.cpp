// Making objects (RM 3.3.1, 7.6): declared, allocated, returned and temporary ones all come through `construct`.
//
//   Name : String := First & Last;       length = ...; storage = target.allocate (length, 1 .. length); copy both
//   Pool : Buffer (Size => 8);           storage = target.allocate (size for 8); zero; store Size; defaults
//
// Aggregates, concatenations and function results are built where they will stay.
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::ExprKind;
using tree::TypeClass;

Value* reserve(Emitter& e, const Target& target, Value* size) {
  const bool canGrow = target.subtype->type->isMutable() && !target.subtype->type->isLimited() &&
                       target.subtype->constraint() == nullptr && !target.isExactSize;
  return target.allocate(canGrow ? sizeOf(e, *target.subtype) : size, {});
}

Place constructElementary(Emitter& e, const Target& target, const tree::Expr* value, Span span) {
  const tree::Subtype& subtype = *target.subtype;
  if (value == nullptr) value = subtype.type->defaultValue;
  if (value == nullptr && subtype.excludesNull()) failCheck(e, abi::Check::kAccess, span);
  Value* initial = isCallSite(value)  ? e.site(span)
                   : value != nullptr ? scalarAs(e, *value, subtype)
                                      : llvm::Constant::getNullValue(elementaryType(e, subtype.shape()));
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
        require(e, placeBelongs(e, Place{made.address, value.type().base, made.bounds}, *value.subtype),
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

Place constructComposite(Emitter& e, const Target& target, const tree::Expr& value) {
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
      return {e.null(), target.subtype, BoundsList(value.shape().indexes.size(), {e.wide(1), e.wide(0)})};
    default: internalError(value.span, "this expression has no composite value");
  }
}

}  // namespace

Target targetFor(Emitter& e, const tree::Subtype& subtype) { return {&subtype, constraintBounds(e, subtype)}; }

Target targetAt(const Place& place, Parentage parentage) {
  return {place.subtype, place.bounds, [address = place.address](Value*, llvm::ArrayRef<Bounds>) { return address; },
          std::move(parentage)};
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
  return {target.allocate(sizeOfArray(e, target.subtype->shape(), bounds), bounds), target.subtype, bounds};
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
  Place record{reserve(e, target, sizeOfRecord(e, type)), target.subtype};
  if (type.shape().definer->isTagged) e.builder.CreateStore(tagOf(e, type), record.address);
  for (const tree::Component* discriminant : storedDiscriminants(type)) {
    store(e, componentPlace(e, record, *discriminant), discriminantValue(e, *discriminant));
  }
  return record;
}

Place construct(Emitter& e, const Target& target, const tree::Expr* value, Span span) {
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
  const Destiny destiny = e.now.destiny ? Destiny(e, e.now.destiny) : Destiny::inScope(e, innermostScope(e));
  if (type.mayContainTasks()) {
    target.parentage = {masterOf(e, innermostScope(e)), newChain(e, innermostScope(e)), std::string(type.name)};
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
  Place made{reserve(e, target, size), target.subtype};
  copyBytes(e, made, view, size);
  if (made.type().specific == nullptr && made.shape().definer->isTagged)
    e.builder.CreateStore(tagOf(e, made.type()), made.address);
  return made;
}

Place constructCopy(Emitter& e, const Target& target, const Place& source, Span span) {
  Place made = moveInto(e, target, source, span);
  adjustNew(e, made, span);
  return made;
}

Parentage elementParentage(Emitter& e, Parentage parentage, const Place& array, Value* flatIndex) {
  if (!array.type().isLimited() || parentage.indexes.size() + array.bounds.size() > abi::kMaxNameIndexes)
    return parentage;
  for (std::size_t i = 0; i < array.bounds.size(); ++i) {
    Value* offset = flatIndex;
    if (i + 1 < array.bounds.size())
      offset = e.builder.CreateUDiv(offset, componentCount(e, llvm::ArrayRef(array.bounds).drop_front(i + 1)));
    if (i > 0) offset = e.builder.CreateURem(offset, lengthOf(e, array.bounds[i]));
    parentage.indexes.emplace_back(e.builder.CreateAdd(array.bounds[i].low, offset),
                                   &array.shape().indexes[i]->shape());
    parentage.name += fmt::format("{}{}", i == 0 ? " (" : ", ", abi::kNameIndexMark);
  }
  parentage.name += ')';
  parentage.isAnonymous = false;
  return parentage;
}

}  // namespace pada::lowering
