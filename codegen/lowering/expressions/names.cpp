#include "codegen/lowering/expressions/names.h"

#include "analysis/holds.h"
#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/array_aggregates.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/images.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/subprograms/results.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using tree::ExprKind;

Place objectPlace(Emitter& e, const tree::Object& object, Span span) {
  if (Value* value = recall(e, {&object, Facet::kValue})) {
    Place copy{e.slotFor(value->getType()), object.subtype};
    store(e, copy, value);
    return copy;
  }
  Place place = recallPlace(e, &object, *object.subtype, span);
  place.isAtomic = object.isAtomic || object.subtype->type->isAtomic;
  place.isVolatile = object.isVolatile || object.subtype->type->isVolatile;
  return place;
}

Place selectedPlace(Emitter& e, const tree::Selected& name) {
  const Place record = place(e, *name.prefix);
  const DiscriminantScope scope(e);
  bindStored(e, record.type(), record.address);
  require(e, isSelected(e, name.component->variant), abi::Check::kDiscriminant, name.span);
  return componentPlace(e, record, *name.component);
}

// The parameter of `for I in A'Range` needs no check as an index of A, if A cannot change its bounds.
bool rangesOver(const tree::Expr& index, const tree::Expr& array, unsigned dimension) {
  const auto* parameter = dyn_cast<tree::ObjectName>(&index);
  const auto* arrayName = dyn_cast<tree::ObjectName>(&array);
  if (parameter == nullptr || arrayName == nullptr || !parameter->object->isLoopParameter) return false;
  const tree::Subtype* range = parameter->subtype->constraint();
  const auto isBound = [&](const tree::Expr* bound, tree::AttributeId id) {
    const auto* attribute = dyn_cast<tree::Attribute>(bound);
    if (attribute == nullptr || attribute->id != id || attribute->prefix == nullptr) return false;
    const auto* prefix = dyn_cast<tree::ObjectName>(attribute->prefix);
    return prefix != nullptr && prefix->object == arrayName->object && attribute->dimension == dimension;
  };
  return range != nullptr && isBound(range->low, tree::AttributeId::kFirst) &&
         isBound(range->high, tree::AttributeId::kLast);
}

Place indexedPlace(Emitter& e, const tree::Indexed& name) {
  const Place array = place(e, *name.prefix);
  Value* flatIndex = nullptr;
  for (unsigned i = 0; i < name.indexes.size(); ++i) {
    const tree::Expr& expr = *name.indexes[i];
    const tree::Subtype& indexType = *array.shape().indexes[i]->type->base;
    Value* index = widen(e, scalarAs(e, expr, indexType), indexType.shape());
    if (!rangesOver(expr, *name.prefix, i))
      require(e, isWithin(e, index, array.bounds[i]), abi::Check::kIndex, expr.span);
    if (e.annotator != nullptr) e.annotator->noteIndex(expr, index);
    Value* offset = e.builder.CreateSub(index, array.bounds[i].low);
    flatIndex =
        i == 0 ? offset : e.builder.CreateAdd(e.builder.CreateMul(flatIndex, lengthOf(e, array.bounds[i])), offset);
  }
  return elementPlace(e, array, flatIndex);
}

Place slicePlace(Emitter& e, const tree::Slice& name) {
  Place array = place(e, *name.prefix);
  elaborateAnonymous(e, *name.range);
  const Bounds range = discreteRange(e, *name.range);
  require(e, isNullOrWithin(e, range, array.bounds[0]), abi::Check::kRange, name.range->span);
  array.address = elementPlace(e, array, e.builder.CreateSub(range.low, array.bounds[0].low)).address;
  array.bounds = {range};
  array.subtype = name.subtype;
  return array;
}

Place dereferencedPlace(Emitter& e, const tree::Dereference& name) {
  const tree::Expr& access = accessValueOf(e, name);
  Value* address = scalar(e, access);
  require(e, e.builder.CreateIsNotNull(address), abi::Check::kAccess, name.span);
  Place designated = designatedPlace(e, address, *access.shape().designated);
  // An allocated object is constrained by its first value, unless clients cannot see its discriminants (RM 4.8).
  if (designated.type().isMutable() && !designated.type().shape().definer->partialView) {
    designated.isConstrained = e.builder.getTrue();
  }
  return designated;
}

Place qualifiedPlace(Emitter& e, const tree::Qualified& expr) {
  Place operand = place(e, *expr.operand);
  require(e, placeBelongs(e, operand, *expr.subtype),
          operand.bounds.empty() ? abi::Check::kDiscriminant : abi::Check::kIndex, expr.span);
  operand.subtype = expr.subtype;
  return operand;
}

Place temporaryHolding(Emitter& e, const tree::Expr& expr) {
  const bool hasOwnConstraint = isa<tree::Qualified>(expr);
  return constructTemporary(e, temporaryFor(e, hasOwnConstraint ? *expr.subtype : *expr.type().base, expr.span), expr);
}

Place attributePlace(Emitter& e, const tree::Attribute& attribute) {
  if (attribute.id == tree::AttributeId::kImage) return imagePlace(e, attribute);
  PADA_CHECK(attribute.id == tree::AttributeId::kResult, "only Image and Result are composite attributes");
  return designatedPlace(e, e.loadPointer(resultOf(e).slot), *attribute.subtype);
}

Place unnamedPlace(Emitter& e, const tree::Expr& expr) {
  if (const auto* literal = dyn_cast<tree::StringLiteral>(&expr)) return stringLiteralPlace(e, *literal, {});
  if (!denotesObject(expr)) return temporaryHolding(e, expr);
  switch (expr.kind) {
    case ExprKind::kObjectName: return objectPlace(e, *cast<tree::ObjectName>(expr).object, expr.span);
    case ExprKind::kCurrentInstance: return recallPlace(e, &expr.shape(), *expr.subtype, expr.span);
    case ExprKind::kSelected: return selectedPlace(e, cast<tree::Selected>(expr));
    case ExprKind::kIndexed: return indexedPlace(e, cast<tree::Indexed>(expr));
    case ExprKind::kSlice: return slicePlace(e, cast<tree::Slice>(expr));
    case ExprKind::kDereference: return dereferencedPlace(e, cast<tree::Dereference>(expr));
    case ExprKind::kQualified: return qualifiedPlace(e, cast<tree::Qualified>(expr));
    case ExprKind::kConversion:
      return convertPlace(e, place(e, *cast<tree::Conversion>(expr).operand), *expr.subtype, expr.span);
    case ExprKind::kAttribute: return attributePlace(e, cast<tree::Attribute>(expr));
    default: internalError(expr.span, "this kind of name has no place");
  }
}

}  // namespace

const tree::Expr& accessValueOf(Emitter& e, const tree::Dereference& name) {
  const bool needsNoHold = name.unheldAccess != nullptr && e.facts.needlessHolds().elements.contains(&name);
  return needsNoHold ? *name.unheldAccess : *name.access;
}

bool denotesObject(const tree::Expr& expr) {
  switch (expr.kind) {
    case ExprKind::kObjectName:
    case ExprKind::kCurrentInstance:
    case ExprKind::kSelected:
    case ExprKind::kIndexed:
    case ExprKind::kSlice:
    case ExprKind::kDereference: return true;
    case ExprKind::kConversion: return !expr.shape().isElementary();
    case ExprKind::kQualified:
      return !expr.shape().isElementary() && denotesObject(*cast<tree::Qualified>(expr).operand);
    case ExprKind::kAttribute: return !expr.shape().isElementary();
    case ExprKind::kInvalid:
    case ExprKind::kLiteral:
    case ExprKind::kStringLiteral:
    case ExprKind::kNull:
    case ExprKind::kDiscriminantName:
    case ExprKind::kCall:
    case ExprKind::kOperation:
    case ExprKind::kMembership:
    case ExprKind::kArrayAggregate:
    case ExprKind::kRecordAggregate:
    case ExprKind::kAllocator:
    case ExprKind::kIf:
    case ExprKind::kCase:
    case ExprKind::kQuantified:
    case ExprKind::kRaise:
    case ExprKind::kSubprogramAccess:
    case ExprKind::kEntryCount: break;
  }
  return false;
}

Place place(Emitter& e, const tree::Expr& expr) {
  const Compiling compiling(expr.span);
  return named(e, expr, unnamedPlace(e, expr));
}

Place placeAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype) {
  if (const auto* literal = dyn_cast<tree::StringLiteral>(&expr)) {
    return convertPlace(e, stringLiteralPlace(e, *literal, constraintBounds(e, subtype)), subtype, expr.span);
  }
  // An aggregate takes its bounds from the subtype, so it must be built to it.
  if (!denotesObject(expr) && subtype.shape().is(tree::TypeClass::kArray)) {
    return constructTemporary(e, temporaryFor(e, subtype, expr.span), expr);
  }
  return convertPlace(e, place(e, expr), subtype, expr.span);
}

}  // namespace pada::lowering
