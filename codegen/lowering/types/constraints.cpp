#include "codegen/lowering/types/constraints.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/object_declarations.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// RM 3.8(18): evaluated for each object, not when the type is elaborated.
bool isPerObject(const tree::Expr& expr) {
  const auto* attribute = dyn_cast<tree::Attribute>(&expr);
  if (const auto* conversion = dyn_cast<tree::Conversion>(&expr)) return isPerObject(*conversion->operand);
  return isa<tree::DiscriminantName>(expr) ||
         (attribute != nullptr && attribute->prefix != nullptr && isa<tree::CurrentInstance>(attribute->prefix) &&
          attribute->id == tree::AttributeId::kAccess);
}

// The least and greatest that a bound or discriminant value can be. They differ only while a maximum size is sought.
Bounds extentOf(Emitter& e, const tree::Expr& expr) {
  if (const auto* name = dyn_cast<tree::DiscriminantName>(&expr)) return discriminantExtent(e, *name->discriminant);
  Value* value = nullptr;
  if (isa<tree::Literal>(expr)) {
    value = literalValue(e, cast<tree::Literal>(expr).value, expr.shape());
  } else if (!isPerObject(expr)) {
    const Compiling compiling(expr.span);
    value = recall(e, {&expr, Facet::kValue});
    PADA_CHECK(value != nullptr, "a constraint is elaborated before it is used");
  } else if (const auto* conversion = dyn_cast<tree::Conversion>(&expr)) {
    return extentOf(e, *conversion->operand);
  } else {
    // Sizes are sought with no current instance, and no size depends on an access discriminant.
    const tree::Type& instance = cast<tree::Attribute>(expr).prefix->type();
    value = recallAll(e, {&instance.shape(), Facet::kPlace}) ? scalar(e, expr) : e.null();
  }
  return {value, value};
}

void evaluateOnce(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype) {
  if (isPerObject(expr)) return;
  Value* value = scalarAs(e, expr, subtype);
  if (!isa<tree::Literal>(expr)) remember(e, {&expr, Facet::kValue}, value);
}

void checkRangeIsCompatible(Emitter& e, const tree::Subtype& subtype) {
  const tree::Subtype* outer = subtype.parent;
  if (outer == nullptr || outer->constraint() == nullptr) return;
  const Bounds inner = scalarRange(e, subtype);
  const Bounds limits = scalarRange(e, *outer);
  const tree::Shape& shape = subtype.shape();
  Value* fits = e.builder.CreateAnd(compare(e, tree::Operator::kGreaterOrEqual, inner.low, limits.low, shape),
                                    compare(e, tree::Operator::kLessOrEqual, inner.high, limits.high, shape));
  require(e, e.builder.CreateOr(compare(e, tree::Operator::kGreater, inner.low, inner.high, shape), fits),
          abi::Check::kRange, subtype.span);
}

const tree::Subtype& constrainedSubtype(const tree::Subtype& subtype) {
  return subtype.shape().is(tree::TypeClass::kAccess) ? *subtype.shape().designated : subtype;
}

}  // namespace

void bindParentConstraint(Emitter& e, const tree::Type& type) {
  const tree::Subtype* parent = type.discriminantOwner().parentSubtype;
  if (parent != nullptr && !parent->type->discriminants().empty()) bindConstraint(e, *parent);
}

void checkParentConstraints(Emitter& e, const tree::Type& type) {
  for (const tree::Type* each = &type; each->parent() != nullptr; each = each->parent()) {
    if (dependsOnObject(*each->parentSubtype)) checkConstraint(e, *each->parentSubtype);
  }
}

void bindConstraint(Emitter& e, const tree::Subtype& subtype) {
  const tree::Subtype* constraint = subtype.constraint();
  const tree::Type& type = *constrainedSubtype(constraint != nullptr ? *constraint : subtype).type;
  const std::vector<const tree::Component*>& discriminants = type.discriminants();
  if (discriminants.empty()) return;
  for (std::size_t i = 0; i < discriminants.size(); ++i) {
    const tree::Subtype& own = *discriminants[i]->subtype;
    Bounds extent;
    if (constraint != nullptr) {
      extent = extentOf(e, *constraint->discriminantValues[i]);
      if (extent.low != extent.high) extent = commonRange(e, extent, scalarRange(e, own), own.shape().isSigned());
    } else if (own.shape().isScalar()) {
      extent = scalarRange(e, own);
    } else {
      extent.low = extent.high = llvm::Constant::getNullValue(elementaryType(e, own.shape()));
    }
    bindExtent(e, *discriminants[i], extent);
  }
  bindParentConstraint(e, type);
}

bool dependsOnObject(const tree::Subtype& subtype) {
  if (subtype.low != nullptr) return isPerObject(*subtype.low) || isPerObject(*subtype.high);
  return llvm::any_of(subtype.indexRanges, [](const tree::Subtype* range) { return dependsOnObject(*range); }) ||
         llvm::any_of(subtype.discriminantValues, [](const tree::Expr* value) { return isPerObject(*value); });
}

void checkConstraint(Emitter& e, const tree::Subtype& subtype) {
  if (subtype.low != nullptr) checkRangeIsCompatible(e, subtype);
  if (subtype.ownDigits != 0 && subtype.ownDigits > subtype.parent->digits())
    failCheck(e, abi::Check::kRange, subtype.span);
  if (subtype.ownDelta && *subtype.ownDelta < subtype.parent->delta()) failCheck(e, abi::Check::kRange, subtype.span);
  for (std::size_t i = 0; i < subtype.discriminantValues.size(); ++i) {
    const tree::Subtype& wanted = *constrainedSubtype(subtype).type->discriminants()[i]->subtype;
    convertScalar(e, extentOf(e, *subtype.discriminantValues[i]).low, *wanted.type->base, wanted, subtype.span);
  }
  for (std::size_t i = 0; i < subtype.indexRanges.size(); ++i) {
    if (dependsOnObject(*subtype.indexRanges[i])) checkConstraint(e, *subtype.indexRanges[i]);
    const tree::Subtype& index = *constrainedSubtype(subtype).shape().indexes[i];
    if (&index == subtype.indexRanges[i]) continue;
    require(e, isNullOrWithin(e, discreteRange(e, *subtype.indexRanges[i]), discreteRange(e, index)),
            abi::Check::kRange, subtype.span);
  }
}

void elaborateAnonymous(Emitter& e, const tree::Subtype& subtype) {
  if (!subtype.isDeclared) elaborateSubtype(e, subtype);
}

void elaborateSubtype(Emitter& e, const tree::Subtype& subtype) {
  if (subtype.parent != nullptr) elaborateAnonymous(e, *subtype.parent);
  if (subtype.rangePrefix != nullptr) declareObject(e, *subtype.rangePrefix);
  if (subtype.low != nullptr) {
    evaluateOnce(e, *subtype.low, *subtype.type->base);
    evaluateOnce(e, *subtype.high, *subtype.type->base);
  }
  for (const tree::Subtype* range : subtype.indexRanges) elaborateAnonymous(e, *range);

  for (std::size_t i = 0; i < subtype.discriminantValues.size(); ++i) {
    evaluateOnce(e, *subtype.discriminantValues[i],
                 *constrainedSubtype(subtype).type->discriminants()[i]->subtype->type->base);
  }
  if (!dependsOnObject(subtype)) checkConstraint(e, subtype);
}

Bounds scalarRange(Emitter& e, const tree::Subtype& subtype) {
  if (const tree::Subtype* range = subtype.constraint()) {
    return {extentOf(e, *range->low).low, extentOf(e, *range->high).high};
  }
  const tree::Shape& shape = subtype.shape();
  return {literalValue(e, shape.baseFirst(), shape), literalValue(e, shape.baseLast(), shape)};
}

Bounds discreteRange(Emitter& e, const tree::Subtype& subtype) {
  const Bounds range = scalarRange(e, subtype);
  Bounds wide{widen(e, range.low, subtype.shape()), widen(e, range.high, subtype.shape())};
  if (!subtype.shape().isSigned() && subtype.shape().bits == 64) {
    // Bounds compare as signed, so the upper half of such a type is out of reach.
    if (const auto* low = llvm::dyn_cast<llvm::ConstantInt>(wide.low); low != nullptr && low->isNegative()) {
      e.diagnostics.unsupported("unsupported-index", subtype.span, "an index of 2**63 or more");
    }
    wide.high = e.builder.CreateSelect(e.builder.CreateIsNeg(wide.high), e.wide(INT64_MAX), wide.high);
  }
  return wide;
}

BoundsList constraintBounds(Emitter& e, const tree::Subtype& subtype) {
  BoundsList bounds;
  const tree::Subtype* constraint = subtype.constraint();
  if (constraint != nullptr && subtype.shape().is(tree::TypeClass::kArray)) {
    for (const tree::Subtype* range : constraint->indexRanges) bounds.push_back(discreteRange(e, *range));
  }
  return bounds;
}

}  // namespace pada::lowering
