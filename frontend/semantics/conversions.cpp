// Type conversions (RM 4.6), and the Access attributes, which convert a view to an access value (RM 3.10.2).
#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

bool shareAncestor(const Type& left, const Type& right) {
  for (const Type* ancestor = &left; ancestor != nullptr; ancestor = ancestor->parent()) {
    if (right.descendsFrom(*ancestor)) return true;
  }
  return false;
}

bool taggedIsConvertible(const Type& from, const Type& to) {
  if (from.specificType().descendsFrom(to.specificType())) return true;
  return from.specific != nullptr && (to.specificType().descendsFrom(*from.specific) || from.specific->isInterface ||
                                      to.specificType().isInterface);
}

bool isConvertible(const Context& cx, const Type& from, const Type& to) {
  if (covers(cx, to, from)) return true;
  if (isTaggedView(cx, from) && isTaggedView(cx, to))
    return taggedIsConvertible(from, to) || (cx.isInstance() && shareAncestor(from, to));
  if (shareAncestor(from, to)) return true;
  const Shape& source = viewOf(cx, from);
  const Shape& target = viewOf(cx, to);
  if (source.isNumeric() && target.isNumeric()) return true;
  if (source.typeClass != target.typeClass) return false;
  switch (source.typeClass) {
    case TypeClass::kArray:
      return isSameType(*source.component->type, *target.component->type) &&
             std::ranges::equal(source.indexes, target.indexes, [&](const Subtype* one, const Subtype* other) {
               return isConvertible(cx, *one->type, *other->type);
             });
    case TypeClass::kAccess: {
      const Type& designated = *source.designated->type;
      const Type& wanted = *target.designated->type;
      return target.isGeneral && (target.isToConstant || !source.isToConstant) &&
             (isSameType(designated, wanted) ||
              (designated.isTagged && wanted.isTagged && taggedIsConvertible(designated, wanted)));
    }
    case TypeClass::kSubprogramAccess:
      return conforms(profileOf(*source.profile), profileOf(*target.profile), Conformance::kSubtype);
    default: return false;
  }
}

bool isAliased(const Expr& object) {
  switch (object.kind) {
    case ExprKind::kInvalid:
    case ExprKind::kCurrentInstance:
    case ExprKind::kDereference: return true;
    case ExprKind::kObjectName:
      return cast<ObjectName>(object).object->isAliased ||
             (cast<ObjectName>(object).object->isParameter && object.type().isTagged) ||
             (cast<ObjectName>(object).object->renamed != nullptr &&
              isAliased(*cast<ObjectName>(object).object->renamed));
    case ExprKind::kSelected: return cast<Selected>(object).component->isAliased;
    case ExprKind::kIndexed: return cast<Indexed>(object).prefix->shape().aliasedComponents;
    case ExprKind::kConversion: return isAliased(*cast<Conversion>(object).operand);
    default: return false;
  }
}

void checkAccessibility(Context& cx, unsigned level, const Type& access, const syntax::Attribute& attribute) {
  if (attribute.designator.key != "access" || access.shape().isAnonymous || access.shape().definer->isFormal ||
      level <= access.shape().definer->level)
    return;
  cx.illegal("accessibility", attribute.span, "'{}' does not live as long as the access type {}",
             attribute.prefix->span.text(), describe(access))
      .note(access.span, "the type is declared here");
}

const Callable* designatedCallable(const Denotation& prefix, const Shape& access) {
  const auto found = llvm::find_if(prefix.callables, [&](const Callable& callable) {
    return conforms(profileOf(callable), profileOf(*access.profile), Conformance::kType);
  });
  return found != prefix.callables.end() ? &*found : nullptr;
}

const Expr* accessToSubprogram(Context& cx, const Callable& callable, const Type& type,
                               const syntax::Attribute& attribute) {
  const Subprogram& subprogram = *callable.subprogram;
  const Shape& shape = type.shape();
  auto* access = cx.expr<SubprogramAccess>(attribute.span, type.base);
  access->callee = buildCallee(cx, callable, attribute.span);
  if (access->callee.access != nullptr) return convert(cx, access->callee.access, *type.base, attribute.span);
  if (subprogram.implementation().role == Role::kEntry || subprogram.implementation().role == Role::kLiteral ||
      callable.firstArgument) {
    cx.error("intrinsic-access", attribute.span, "'{}' cannot be designated by an access value",
             attribute.prefix->span.text());
  } else if (shape.isToProtected != (access->callee.target != nullptr)) {
    cx.error("protected-access-mismatch", attribute.span, "'{}' is {}a protected subprogram, unlike what {} designates",
             subprogram.name, shape.isToProtected ? "not " : "", describe(type));
  }
  checkConformance(cx, profileOf(subprogram), profileOf(*shape.profile), Conformance::kSubtype, attribute.span,
                   *shape.profile);
  checkAccessibility(
      cx, access->callee.target != nullptr ? levelOf(*access->callee.target) : subprogram.implementation().level, type,
      attribute);
  return access;
}

const Expr* accessToObject(Context& cx, const Expr* object, const Type& type, const syntax::Attribute& attribute) {
  const Shape& shape = type.shape();
  if (const auto* name = denote(cx, *attribute.prefix).entity; name != nullptr && isa<Object>(name)) {
    edit(cast<Object>(*name)).isAddressed = true;
    object = nameOf(cx, cast<Object>(*name), object->span);
  }
  if (attribute.designator.key != "unrestricted_access") {
    if (!isAliased(*object)) cx.illegal("not-aliased", object->span, "'{}' is not aliased", object->span.text());
    if (!shape.isGeneral)
      cx.illegal("pool-specific-access", attribute.span,
                 "{} can designate only allocated objects; declare it with 'access all'", describe(type));
    if (!shape.isToConstant && !isVariable(*object))
      cx.illegal("access-to-constant", object->span, "'{}' is a constant, and {} designates variables",
                 object->span.text(), describe(type));
  }
  const auto* name = dyn_cast<ObjectName>(object);
  const bool hasBoundsInFront = isa<Dereference>(object) || (name != nullptr && !name->object->isParameter);
  if (shape.designated->isUnconstrainedArray() && !(object->subtype->isUnconstrainedArray() && hasBoundsInFront)) {
    if (object->subtype->isUnconstrainedArray() || attribute.designator.key == "unrestricted_access") {
      cx.diagnostics.unsupported("unsupported-array-access", attribute.span,
                                 "an access to an unconstrained array that is not an aliased object of that subtype");
    } else {
      cx.error("designated-subtype-mismatch", attribute.span,
               "the subtype of '{}' must be unconstrained, like the one that {} designates", object->span.text(),
               describe(type));
    }
  }
  checkAccessibility(cx, levelOf(*object), type, attribute);
  // As a controlling operand it keeps its class-wide type, and so dispatches.
  const bool dispatches = shape.isAnonymous && object->type().specific != nullptr;
  auto* access = cx.expr<Attribute>(
      attribute.span,
      dispatches ? &anonymousAccessTo(cx, *object->type().base, shape.isToConstant, attribute.span) : type.base);
  access->prefix = object;
  return access;
}

const Meaning* designatedMeaning(const Context& cx, const Denotation& prefix, const Shape& access) {
  const Type& wanted = *access.designated->type;
  const auto found = llvm::find_if(prefix.values, [&](const Meaning& meaning) {
    return covers(cx, wanted, *meaning.type) || meaning.type->specific == &wanted;
  });
  return found != prefix.values.end() ? &*found : nullptr;
}

}  // namespace

const Expr* resolveConversion(Context& cx, const Subtype& target, const syntax::Expr& operand, Span span) {
  const Denotation& denotation = denote(cx, operand);
  const auto isProduct = [&](const Meaning& meaning) { return meaning.type == cx.standard.anyFixed; };
  const auto isConcrete = [](const Meaning& meaning) { return !isPseudo(*meaning.type); };
  if (const auto product = llvm::find_if(denotation.values, isProduct); product != denotation.values.end() &&
                                                                        llvm::none_of(denotation.values, isConcrete) &&
                                                                        viewOf(cx, *target.type).isNumeric()) {
    return convert(cx, product->build(*target.type->base), target, span);
  }
  const Expr* value = resolveAlone(cx, operand);
  if (!isConvertible(cx, value->type(), *target.type)) {
    cx.error("illegal-conversion", span, "{} cannot be converted to {}", describe(value->type()),
             describe(*target.type));
    return cx.invalid(span);
  }
  return convert(cx, value, target, span);
}

Denotation denoteAccess(Context& cx, const syntax::Attribute& attribute) {
  const Denotation& prefix = denote(cx, *attribute.prefix);
  const auto designates = [&cx, &prefix](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return shape.is(TypeClass::kAccess)
               ? designatedMeaning(cx, prefix, shape) != nullptr
               : shape.is(TypeClass::kSubprogramAccess) && designatedCallable(prefix, shape) != nullptr;
  };
  const auto buildAccess = [&cx, &prefix, &attribute](const Subtype& expected) {
    const Shape& shape = expected.shape();
    return shape.is(TypeClass::kAccess)
               ? accessToObject(cx, build(*designatedMeaning(cx, prefix, shape)), *expected.type, attribute)
               : accessToSubprogram(cx, *designatedCallable(prefix, shape), *expected.type, attribute);
  };
  return {{{cx.standard.anyAccess, buildAccess, designates}}};
}

unsigned levelOf(const Expr& object) {
  switch (object.kind) {
    case ExprKind::kObjectName: {
      const Object& named = *cast<ObjectName>(object).object;
      return named.renamed != nullptr               ? levelOf(*named.renamed)
             : named.isParameter && named.isAliased ? 0
                                                    : named.level;
    }
    case ExprKind::kSelected: return levelOf(*cast<Selected>(object).prefix);
    case ExprKind::kIndexed: return levelOf(*cast<Indexed>(object).prefix);
    case ExprKind::kSlice: return levelOf(*cast<Slice>(object).prefix);
    case ExprKind::kConversion: return levelOf(*cast<Conversion>(object).operand);
    case ExprKind::kDereference: {
      const Shape& access = cast<Dereference>(object).access->shape();
      return access.isAnonymous ? 0 : access.definer->level;
    }
    default: return 0;
  }
}

}  // namespace pada::semantics
