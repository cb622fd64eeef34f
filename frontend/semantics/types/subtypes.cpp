#include "frontend/semantics/types/subtypes.h"

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

const Subtype& failure(Context& cx) { return *cx.standard.error; }

bool mentionsDiscriminant(const Expr* expr) {
  if (expr == nullptr) return false;
  if (const auto* each = dyn_cast<Operation>(expr))
    return mentionsDiscriminant(each->left) || mentionsDiscriminant(each->right);
  if (const auto* call = dyn_cast<Call>(expr)) return llvm::any_of(call->arguments, mentionsDiscriminant);
  if (const auto* attribute = dyn_cast<Attribute>(expr))
    return llvm::any_of(attribute->arguments, mentionsDiscriminant);
  if (const auto* conversion = dyn_cast<Conversion>(expr)) return mentionsDiscriminant(conversion->operand);
  if (const auto* qualified = dyn_cast<Qualified>(expr)) return mentionsDiscriminant(qualified->operand);
  return isa<DiscriminantName>(expr);
}

const Expr* resolveConstraintValue(Context& cx, const syntax::Expr& source, const Subtype& subtype) {
  const Expr* value = resolve(cx, source, subtype);
  const bool isInDefault = enclosingExpression(cx, Construct::Kind::kComponentDefault) != nullptr;
  if (!isInDefault && !isa<DiscriminantName>(value) && mentionsDiscriminant(value))
    cx.error("discriminant-not-alone", source.span, "a discriminant must stand alone in a constraint");
  return value;
}

Subtype* rangeOf(Context& cx, const syntax::Expr& source, const Subtype& parent) {
  if (const std::optional<AttributeUse> attribute = asRangeAttribute(source)) {
    Subtype* range = resolveRangeAttribute(cx, *attribute);
    if (!covers(cx, *parent.type, *range->type))
      cx.error("range-type-mismatch", source.span, "expected a range of {}, found one of {}", describe(*parent.type),
               describe(*range->type));
    if (range->low != nullptr) range->parent = &parent;
    return range;
  }
  Subtype* range = newSubtype(cx, parent, source.span);
  const auto* bounds = dyn_cast<syntax::Range>(&source);
  if (bounds == nullptr) {
    cx.error("expected-range", source.span, "expected a range");
    return range;
  }
  range->low = resolveConstraintValue(cx, *bounds->low, *parent.type->base);
  range->high = resolveConstraintValue(cx, *bounds->high, *parent.type->base);
  return range;
}

void constrainAccuracy(Context& cx, Subtype& subtype, const syntax::ScalarConstraint& source) {
  const Shape& shape = subtype.shape();
  const bool isDigits = shape.is(TypeClass::kFloat) || shape.isDecimal;
  const Expr* given = resolveAlone(cx, *source.accuracy);
  const std::optional<Exact> accuracy = requireStatic(cx, given, "the accuracy");
  if (!accuracy) return;
  if (!shape.isReal() || given->shape().isInteger() != isDigits || *accuracy <= 0) {
    const char* accuracyWanted = isDigits ? "positive number of digits" : "positive delta";
    cx.error("bad-accuracy-constraint", source.accuracy->span, "only a {} can constrain {}",
             shape.isReal() ? accuracyWanted : "range", describe(*subtype.type));
  } else if (!isDigits) {
    subtype.ownDelta = accuracy;
  } else {
    // More than the type has is an error when the subtype is elaborated, whatever the number.
    subtype.ownDigits = static_cast<unsigned>(std::min(*accuracy, Exact(shape.digits + 1)).toDiscrete());
    if (!shape.isDecimal || source.range != nullptr) return;
    const Exact last = (Exact(10).power(std::min(subtype.ownDigits, shape.digits)) - 1) * shape.delta;
    subtype.low = literal(cx, -last, *subtype.type->base, source.span);
    subtype.high = literal(cx, last, *subtype.type->base, source.span);
  }
}

const Subtype& constrainScalar(Context& cx, const syntax::ScalarConstraint& source) {
  const Subtype& mark = resolveMark(cx, *source.mark);
  if (isError(*mark.type)) return mark;
  if (!viewOf(cx, *mark.type).isScalar()) {
    cx.error("range-of-composite", source.span, "{} is not scalar, so it cannot have a range constraint",
             describe(*mark.type));
    return failure(cx);
  }
  Subtype* subtype = source.range != nullptr ? rangeOf(cx, *source.range, mark) : newSubtype(cx, mark, source.span);
  if (source.accuracy != nullptr) constrainAccuracy(cx, *subtype, source);
  return *subtype;
}

// Only a range, as of an index or a choice, may have a discriminant for a bound (RM 3.8).
const Subtype& resolveScalarIndication(Context& cx, const syntax::ScalarConstraint& source) {
  const Subtype& subtype = constrainScalar(cx, source);
  if (cx.region().kind == Region::Kind::kType &&
      (isa_and_present<DiscriminantName>(subtype.low) || isa_and_present<DiscriminantName>(subtype.high))) {
    cx.error("discriminant-in-scalar-constraint", source.span, "a discriminant cannot constrain a scalar component");
  }
  return subtype;
}

const Subtype& resolveNamedRange(Context& cx, const syntax::Expr& range) {
  if (const std::optional<AttributeUse> attribute = asRangeAttribute(range))
    return *resolveRangeAttribute(cx, *attribute);
  if (const auto* constraint = dyn_cast<syntax::ScalarConstraint>(&range)) return constrainScalar(cx, *constraint);
  return resolveIndication(cx, range);
}

void constrainIndexes(Context& cx, Subtype& subtype, const Shape& array, const syntax::Apply& source) {
  if (source.arguments.size() != array.indexes.size()) {
    cx.error("wrong-dimension-count", source.span, "{} has {} dimension{}", describe(*subtype.type),
             array.indexes.size(), array.indexes.size() == 1 ? "" : "s");
    subtype = failure(cx);
    return;
  }
  for (const auto [argument, index] : llvm::zip(source.arguments, array.indexes)) {
    subtype.indexRanges.push_back(&resolveDiscreteRange(cx, *argument.value, index->type));
  }
}

// In an instance the actual's discriminants may have other names than the formal's.
std::size_t positionNamed(Context& cx, const syntax::Expr& choice, llvm::ArrayRef<const Component*> discriminants) {
  const auto* name = dyn_cast<syntax::Name>(&choice);
  if (name == nullptr) return discriminants.size();
  const Entity* named = recordedBinding(cx, name->identifier).value_or(nullptr);
  if (named != nullptr) discriminants = cast<Component>(named)->owner->ownDiscriminants;
  const auto* found =
      llvm::find_if(discriminants, [&](const Component* each) { return each->key == name->identifier.key; });
  if (found != discriminants.end()) recordBinding(cx, &name->identifier, *found);
  return found - discriminants.begin();
}

void constrainDiscriminants(Context& cx, Subtype& subtype, llvm::ArrayRef<const Component*> discriminants,
                            const syntax::Apply& source) {
  Exprs values(discriminants.size());
  const auto give = [&](std::size_t position, const syntax::Expr& value, Span where) {
    if (position >= values.size() || values[position] != nullptr) {
      cx.error("unmatched-discriminant", where, "this matches no discriminant of {} that still needs a value",
               describe(*subtype.type));
      return false;
    }
    values[position] = resolveConstraintValue(cx, value, *discriminants[position]->subtype);
    return true;
  };
  bool isSound = true;
  for (std::size_t i = 0; i < source.arguments.size(); ++i) {
    const auto& [choices, value] = source.arguments[i];
    if (choices.empty()) isSound &= give(i, *value, value->span);
    for (const syntax::Expr* choice : choices) {
      isSound &= give(positionNamed(cx, *choice, discriminants), *value, choice->span);
    }
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != nullptr) continue;
    if (std::exchange(isSound, false))
      cx.error("missing-discriminant-value", source.span, "the constraint has no value for '{}'",
               discriminants[i]->name);
    values[i] = cx.invalid(source.span);
  }
  subtype.discriminantValues = std::move(values);
}

const Subtype& constrainComposite(Context& cx, const syntax::Apply& source, bool isDesignated) {
  const Subtype& mark = resolveMark(cx, *source.prefix, isDesignated);
  if (isError(*mark.type)) return mark;
  const Subtype& constrained = viewOf(cx, *mark.type).is(TypeClass::kAccess) ? *mark.shape().designated : mark;
  const Shape& shape = viewOf(cx, *constrained.type);
  const llvm::ArrayRef<const Component*> discriminants = visibleDiscriminants(cx, *constrained.type);
  if ((!shape.is(TypeClass::kArray) && discriminants.empty()) || mark.constraint() != nullptr ||
      constrained.constraint() != nullptr) {
    cx.error("illegal-constraint", source.span, "'{}' is already constrained, or takes no such constraint",
             source.prefix->span.text())
        .note(mark.span, "declared here");
    return failure(cx);
  }
  Subtype* subtype = newSubtype(cx, mark, source.span);
  if (shape.is(TypeClass::kArray)) {
    constrainIndexes(cx, *subtype, shape, source);
  } else {
    constrainDiscriminants(cx, *subtype, discriminants, source);
  }
  return *subtype;
}

}  // namespace

Subtype* newSubtype(Context& cx, const Subtype& parent, Span span) {
  auto* subtype = cx.arena.make<Subtype>();
  subtype->type = parent.type;
  subtype->parent = &parent;
  subtype->span = span;
  return subtype;
}

const Subtype& resolveMark(Context& cx, const syntax::Expr& name, bool isDesignated) {
  const Denotation& denotation = denote(cx, name);
  if (denotation.subtype == nullptr) {
    if (!denotation.isError)
      cx.error("not-a-type", name.span, "'{}' is not a type", name.span.text())
          .note(denotation.entity != nullptr ? denotation.entity->span : Span(), "declared here");
    return failure(cx);
  }
  const Shape& shape = denotation.subtype->shape();
  if (!isDesignated && !denotation.values.empty() && shape.isConcurrent() && sees(cx, shape.members, Part::kBody)) {
    cx.illegal("current-instance-as-type", name.span,
               "within its own body, '{}' denotes the current object and not the type", name.span.text());
  }
  return *denotation.subtype;
}

const Subtype& resolveIndication(Context& cx, const syntax::Expr& indication, bool isDesignated) {
  switch (indication.kind) {
    case syntax::ExprKind::kScalarConstraint:
      return resolveScalarIndication(cx, cast<syntax::ScalarConstraint>(indication));
    case syntax::ExprKind::kApply: return constrainComposite(cx, cast<syntax::Apply>(indication), isDesignated);
    case syntax::ExprKind::kAccessDefinition: return anonymousAccess(cx, cast<syntax::AccessDefinition>(indication));
    case syntax::ExprKind::kNotNull: {
      const Subtype& inner = resolveIndication(cx, *cast<syntax::NotNull>(indication).subtype);
      if (!viewOf(cx, *inner.type).isAccess() && !isError(*inner.type))
        cx.error("bad-null-exclusion", indication.span, "only an access subtype can exclude null");
      Subtype* subtype = newSubtype(cx, inner, indication.span);
      subtype->hasNullExclusion = true;
      return *subtype;
    }
    default: return resolveMark(cx, indication, isDesignated);
  }
}

const Subtype& resolveParameterSubtype(Context& cx, const syntax::Expr& indication) {
  const Subtype& subtype = resolveIndication(cx, indication);
  const syntax::Expr& inner =
      isa<syntax::NotNull>(indication) ? *cast<syntax::NotNull>(indication).subtype : indication;
  if (isa<syntax::Apply>(inner) || isa<syntax::ScalarConstraint>(inner)) {
    cx.error("constraint-not-allowed", indication.span,
             "a constraint is not allowed here; declare a subtype and name it");
  }
  return subtype;
}

bool isRange(Context& cx, const syntax::Expr& expr) {
  if (isa<syntax::Range>(expr) || isa<syntax::ScalarConstraint>(expr) || asRangeAttribute(expr)) return true;
  if (!isa<syntax::Name>(expr) && !isa<syntax::Selected>(expr) && !isa<syntax::Attribute>(expr)) return false;
  const Denotation& denotation = denote(cx, expr);
  return denotation.subtype != nullptr && denotation.values.empty();
}

const Subtype& resolveRange(Context& cx, const syntax::Expr& range, const Type* expected) {
  if (const auto* bounds = dyn_cast<syntax::Range>(&range)) {
    if (expected == nullptr) {
      expected = &commonType(cx, {bounds->low, bounds->high}, range.span, "two bounds of one discrete type",
                             [&](const Type& type) { return viewOf(cx, type).isDiscrete(); });
      if (expected->shape().isUniversal) expected = cx.standard.integer->type;
    }
    return *rangeOf(cx, range, *expected->base);
  }
  const Subtype& subtype = resolveNamedRange(cx, range);
  if (expected == nullptr || covers(cx, *expected, *subtype.type) || covers(cx, *subtype.type, *expected))
    return subtype;
  cx.error("range-type-mismatch", range.span, "expected a range of {}, found one of {}", describe(*expected),
           describe(*subtype.type));
  return failure(cx);
}

const Subtype& resolveDiscreteRange(Context& cx, const syntax::Expr& range, const Type* expected) {
  if (!isRange(cx, range)) {
    if (!denote(cx, range).isError) cx.error("expected-range", range.span, "expected a range or a discrete subtype");
    return failure(cx);
  }
  const Subtype& subtype = resolveRange(cx, range, expected);
  if (isError(*subtype.type) || viewOf(cx, *subtype.type).isDiscrete()) return subtype;
  cx.error("range-not-discrete", range.span, "expected a discrete range, found {}", describe(*subtype.type));
  return failure(cx);
}

const Subtype* elaborateHere(Context& cx, const Subtype* subtype) {
  if (subtype->isDeclared) return subtype;
  auto* declared = cx.arena.make<Subtype>(*subtype);
  emitSubtype(cx, *declared);
  return declared;
}

void emitSubtype(Context& cx, Subtype& subtype) {
  subtype.isDeclared = true;
  cx.emit<SubtypeDeclaration>(subtype.span)->subtype = &subtype;
}

void requireComplete(Context& cx, const Subtype& subtype, Span span) {
  const Type& type = *subtype.type;
  if (type.isIncomplete || (type.partialView && type.partialView->awaitsFullView)) {
    cx.error("premature-use", span, "{} cannot be used like this before its full declaration", describe(type))
        .note(type.span, "declared here");
  }
}

}  // namespace pada::semantics
