#include "frontend/semantics/expressions/access_attributes.h"

#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

void checkAccessibility(Context& cx, unsigned level, const Type& access, const syntax::Attribute& attribute) {
  if (attribute.designator.key != "access" || access.shape().isAnonymous || access.shape().definer->isFormal ||
      level <= access.shape().definer->level) {
    return;
  }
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
  if (const auto* name = denote(cx, *attribute.prefix).entity; isa_and_present<Object>(name)) {
    object = nameOf(cx, cast<Object>(*name), object->span);
  }
  if (attribute.designator.key != "unrestricted_access") {
    if (!isAliased(*object)) cx.illegal("not-aliased", object->span, "'{}' is not aliased", object->span.text());
    if (!shape.isGeneral) {
      cx.illegal("pool-specific-access", attribute.span,
                 "{} can designate only allocated objects; declare it with 'access all'", describe(type));
    }
    if (!shape.isToConstant && !isVariable(*object)) {
      cx.illegal("access-to-constant", object->span, "'{}' is a constant, and {} designates variables",
                 object->span.text(), describe(type));
    }
  }
  const auto* name = dyn_cast<ObjectName>(object);
  const bool hasBoundsInFront = isa<Dereference>(object) || (name != nullptr && !name->object->isParameter);
  if (shape.designated->isUnconstrainedArray() && !(object->subtype->isUnconstrainedArray() && hasBoundsInFront)) {
    if (object->subtype->isUnconstrainedArray() || attribute.designator.key == "unrestricted_access") {
      cx.unsupported("unsupported-array-access", attribute.span,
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
  return {.values = {{.type = cx.standard.anyAccess, .build = buildAccess, .fits = designates}}};
}

}  // namespace pada::semantics
