#include "frontend/semantics/types/records.h"

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/pragmas.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/choices.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

Component& newComponent(Context& cx, Type& type, const syntax::Identifier& name, const Subtype& subtype,
                        const syntax::Expr* defaultValue) {
  auto* component = cx.entity<Component>(name);
  component->owner = &type;
  component->subtype = &subtype;
  if (defaultValue != nullptr) {
    const Within within(cx, {.kind = Construct::Kind::kComponentDefault});
    component->defaultValue = resolve(cx, *defaultValue, subtype);
    checkLimitedInitialization(cx, *component->defaultValue);
  }
  return *component;
}

bool conform(const Component* left, const Component* right) {
  return left->key == right->key && staticallyMatch(*left->subtype, *right->subtype) &&
         fullyConform(left->defaultValue, right->defaultValue);
}

void checkDiscriminant(Context& cx, const Component& discriminant, const Component& first) {
  const Shape& shape = viewOf(cx, *discriminant.subtype->type);
  if (!shape.isDiscrete() && !shape.isAccess() && !shape.is(TypeClass::kError)) {
    cx.error("bad-discriminant-type", discriminant.span, "a discriminant must be of a discrete or access type");
  }
  if ((discriminant.defaultValue == nullptr) != (first.defaultValue == nullptr)) {
    cx.error("partial-discriminant-defaults", discriminant.span, "either all discriminants have defaults or none has");
  }
}

void defineVariants(Context& cx, Type& type, const syntax::ComponentList& list, const Variant* enclosing) {
  const auto found =
      llvm::find_if(type.ownDiscriminants, [&](const Component* each) { return each->key == list.discriminant.key; });
  if (found == type.ownDiscriminants.end() || !(*found)->subtype->shape().isDiscrete()) {
    cx.error("bad-variant-discriminant", list.discriminant.span, "'{}' is not a discrete discriminant of {}",
             list.discriminant.span.text(), describe(type));
    return;
  }
  std::vector<const syntax::Exprs*> lists;
  for (const syntax::Variant& variant : list.variants) lists.push_back(&variant.choices);
  const std::vector<Intervals> choices = resolveChoices(cx, lists, *(*found)->subtype, list.discriminant.span);
  for (const auto [source, values] : llvm::zip(list.variants, choices)) {
    const Variant variant{.discriminant = *found, .choices = values, .enclosing = enclosing};
    defineRecord(cx, type, source.components, cx.arena.make<Variant>(variant));
  }
}

}  // namespace

void declareDiscriminants(Context& cx, Type& type, const syntax::Discriminants& discriminants) {
  type.hasUnknownDiscriminants = discriminants.unknown;
  std::vector<Component*> declared;
  for (const syntax::Parameter& group : discriminants.known) {
    for (const syntax::Identifier& name : group.names) {
      const Subtype& subtype = *asPartOf(cx, type, resolveParameterSubtype(cx, *group.subtype), group.subtype->span);
      declared.push_back(&newComponent(cx, type, name, subtype, group.defaultValue));
      declared.back()->isDiscriminant = true;
      checkDiscriminant(cx, *declared.back(), *declared.front());
    }
  }
  // A completion repeats the discriminants of the earlier view, which stay the type's.
  if (type.ownDiscriminants.empty()) {
    llvm::append_range(type.ownDiscriminants, declared);
    for (Component* discriminant : declared) declare(cx, *discriminant);
    return;
  }
  if (!std::ranges::equal(declared, type.ownDiscriminants, conform)) {
    cx.illegal("nonconforming-discriminants", declared.empty() ? type.span : declared.front()->span,
               "the discriminants of the two declarations of {} do not conform", describe(type))
        .note(type.ownDiscriminants.front()->span, "the earlier ones");
  }
  for (const Component* earlier : type.ownDiscriminants) {
    Component& discriminant = *declarationToChange(*earlier->region, *earlier);
    discriminant.region = &cx.region();
    declare(cx, discriminant);
  }
}

void declareComponents(Context& cx, Type& type, const syntax::Object& declaration, const Variant* variant) {
  if (declaration.isConstant) cx.error("constant-component", declaration.span, "a component cannot be constant");
  for (const syntax::Identifier& name : declaration.names) {
    CompleteContext fresh(cx);
    const bool isArray = isa<syntax::ArrayDefinition>(declaration.subtype);
    if (isArray)
      cx.error("anonymous-array-component", declaration.subtype->span,
               "a component cannot be of an anonymous array type; declare the type first");
    const Subtype& subtype =
        isArray ? *cx.standard.error
                : *asPartOf(cx, type, resolveIndication(cx, *declaration.subtype), declaration.subtype->span);
    if (subtype.type->isIncomplete) requireComplete(cx, subtype, declaration.subtype->span);
    if (isIndefiniteView(cx, subtype))
      cx.illegal("unconstrained-component", declaration.subtype->span,
                 "component '{}' must be of a constrained subtype", name.span.text());
    Component& component = newComponent(cx, type, name, subtype, declaration.initial);
    component.variant = variant;
    component.isAliased = declaration.isAliased;
    declare(cx, component);
    type.ownShape.components.push_back(&component);
    applyAspects(cx, component, declaration);
  }
}

void defineRecord(Context& cx, Type& type, const syntax::ComponentList& list, const Variant* variant) {
  for (const syntax::Decl* item : list.items) {
    if (const auto* components = dyn_cast<syntax::Object>(item)) declareComponents(cx, type, *components, variant);
    if (const auto* pragma = dyn_cast<syntax::Pragma>(item)) analyzePragma(cx, *pragma);
  }
  if (!list.discriminant.empty()) defineVariants(cx, type, list, variant);
}

}  // namespace pada::semantics
