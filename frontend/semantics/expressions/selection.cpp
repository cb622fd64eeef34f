#include "frontend/semantics/expressions/selection.h"

#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/suggestions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// The region of an enclosing construct that the prefix names.
const Region* enclosingRegion(Context& cx, const Denotation& prefix) {
  for (const OpenRegion& open : llvm::reverse(cx.here->scope.open)) {
    const Entity* owner = open.region->owner;
    if (owner == nullptr) continue;
    if (owner == prefix.entity) return open.region;
    for (const Callable& callable : prefix.callables) {
      if (callable.subprogram != owner || (callable.target && !callable.isInternal) || callable.firstArgument) continue;
      recordBinding(cx, callable.name, owner);
      return open.region;
    }
    // From inside, the name of a generic unit denotes the current instance.
    const auto* generic = dyn_cast_if_present<Generic>(prefix.entity);
    if (generic != nullptr && generic->source->unit != nullptr && owner->span == generic->source->unit->span) {
      return open.region;
    }
    if (generic != nullptr && isa<Package>(owner) && cast<Package>(owner)->instanceOf == generic) return open.region;
  }
  return nullptr;
}

Entities lookUpInEnclosing(Context& cx, const Region& region, std::string_view key) {
  if (isa<Package>(region.owner)) return lookUpIn(cx, cast<Package>(*region.owner), key);
  Entities found = lookUpIn(cx, region, key);
  return found.empty() && region.parent->owner == region.owner ? lookUpIn(cx, *region.parent, key) : found;
}

const Component* findComponent(Context& cx, const Type& type, const syntax::Identifier& selector) {
  const Entity* recorded = recordedBinding(cx, selector).value_or(nullptr);
  if (recorded != nullptr && !isa<Component>(recorded)) return nullptr;
  const llvm::ArrayRef<const Component*> discriminants = visibleDiscriminants(cx, type);
  if (recorded != nullptr && cast<Component>(recorded)->isDiscriminant && cast<Component>(recorded)->owner->isFormal) {
    // The actual's discriminants may have other names.
    const std::vector<const Component*>& formals = cast<Component>(recorded)->owner->ownDiscriminants;
    const auto position = static_cast<std::size_t>(llvm::find(formals, recorded) - formals.begin());
    if (position < discriminants.size()) return discriminants[position];
  }
  // One that a formal derived type inherits is stored in the actual too, under whatever name.
  if (recorded != nullptr && type.specificType().descendsFrom(*cast<Component>(recorded)->owner)) {
    return cast<Component>(recorded);
  }
  std::vector<const Component*> components = visibleComponents(cx, type);
  llvm::append_range(components, discriminants);
  const Component* found = nullptr;
  for (const Component* component : components) {
    if (component->key != selector.key) continue;
    if (recorded != nullptr && component->span == recorded->span) return component;
    found = component;
  }
  return found;
}

bool addMembers(Context& cx, Denotation& result, const Type& type, const Callable::Builder& object,
                const syntax::Identifier& selector) {
  const Shape& shape = viewOf(cx, type.specificType());
  if (!shape.isConcurrent()) return false;
  Entities members = lookUpIn(cx, *shape.members, selector.key);
  if (cx.isInstance()) {
    members.assign(declaredAs(*shape.members, selector.key).begin(), declaredAs(*shape.members, selector.key).end());
  }
  const std::size_t before = result.callables.size();
  for (const Entity* member : members) {
    const auto* operation = dyn_cast<Subprogram>(member);
    if (operation != nullptr && member->part != Part::kBody && operation->concurrentType != nullptr) {
      result.callables.push_back({.subprogram = operation, .target = object});
    }
  }
  return result.callables.size() > before;
}

void collectOperations(Context& cx, const Type& type, std::string_view key, bool isOwnType, Entities& found) {
  for (const Entity* entity : lookUpIn(cx, *type.region, key)) {
    const auto* operation = dyn_cast<Subprogram>(entity);
    if (operation == nullptr || operation->parameters.empty() || llvm::is_contained(found, entity)) continue;
    const Type& first = operandType(*operation->parameters[0]->subtype);
    if (first.specific != nullptr ? first.specific == &type : isOwnType && &first == &type) found.push_back(entity);
  }
  if (type.parent() != nullptr) collectOperations(cx, *type.parent(), key, false, found);
  for (const Type* progenitor : type.progenitors) collectOperations(cx, *progenitor, key, false, found);
}

void addPrefixedViews(Context& cx, Denotation& result, const Type& type, const Meaning& prefix,
                      const syntax::Selected& name, bool hasMembers) {
  Entities operations;
  collectOperations(cx, type.specificType(), name.selector.key, true, operations);
  if (const Entity* recorded = recordedBinding(cx, name.selector).value_or(nullptr)) {
    Entities same = operations;
    llvm::erase_if(same, [&](const Entity* operation) { return operation->span != recorded->span; });
    if (!same.empty()) operations = same;
    if (operations.empty() && isa<Subprogram>(recorded)) operations = {*recordedBinding(cx, name.selector)};
  }
  for (const Entity* entity : operations) {
    const auto& operation = cast<Subprogram>(*entity);
    if (hasMembers && operation.isInherited && operation.body != nullptr) continue;  // It only calls one of them.
    const Subtype& formal = *operation.parameters[0]->subtype;
    const auto firstArgument = [&cx, &prefix, &formal]() -> const Expr* {
      const Expr* object = dereferenceIfAccess(cx, build(prefix));
      if (!formal.shape().isAnonymous || isError(object->type())) return object;
      auto* access = cx.expr<Attribute>(
          object->span, &anonymousAccessTo(cx, *object->type().base, !isVariable(*object), object->span));
      access->prefix = object;
      return access;
    };
    result.callables.push_back({.subprogram = &operation, .name = &name.selector, .firstArgument = firstArgument});
  }
}

const Type& selectedFrom(const Context& cx, const Meaning& prefix) {
  const Shape& shape = viewOf(cx, *prefix.type);
  return shape.is(TypeClass::kAccess) ? *shape.designated->type : *prefix.type;
}

void addSelections(Context& cx, Denotation& result, const Meaning& prefix, const syntax::Selected& name) {
  const Type& type = selectedFrom(cx, prefix);
  const Callable::Builder object = [&cx, &prefix] { return dereferenceIfAccess(cx, build(prefix)); };
  if (const Component* component = findComponent(cx, type, name.selector)) {
    const auto buildComponent = [&cx, object, component, &name](const Subtype&) {
      recordBinding(cx, &name.selector, component);
      return select(cx, object(), *component, name.span);
    };
    result.values.push_back({.type = component->subtype->type, .build = buildComponent, .rank = prefix.rank});
    return;
  }
  const bool hasMembers = addMembers(cx, result, type, object, name.selector);
  if (isTaggedView(cx, type)) addPrefixedViews(cx, result, type, prefix, name, hasMembers);
}

void reportBadSelector(Context& cx, const Denotation& prefix, const syntax::Selected& name) {
  const std::string_view spelt = name.selector.span.text();
  if (prefix.values.empty()) {
    const char* what = "not an object or an enclosing construct";
    if (isa_and_present<Generic>(prefix.entity)) {
      what = "generic";
    } else if (prefix.subtype != nullptr) {
      what = "a type";
    }
    cx.error("bad-selection-prefix", name.prefix->span, "'{}' is {}, so '{}' cannot be selected from it",
             name.prefix->span.text(), what, spelt);
    return;
  }
  const Type& type = selectedFrom(cx, prefix.values.back());
  if (isError(type)) return;
  const Shape& shape = type.specificType().shape();
  std::vector<const Entity*> selectable(shape.components.begin(), shape.components.end());
  llvm::append_range(selectable, type.discriminants());
  if (shape.members != nullptr) {
    llvm::copy_if(shape.members->declared, std::back_inserter(selectable),
                  [](const Entity* member) { return member->part != Part::kBody; });
  }
  const auto hidden = llvm::find_if(selectable, [&](const Entity* each) { return each->key == name.selector.key; });
  if (hidden != selectable.end()) {
    cx.error("private-component", name.selector.span, "'{}' is private to {}", spelt, describe(type))
        .note((*hidden)->span, "declared here");
    return;
  }
  if (type.isTagged) llvm::append_range(selectable, type.specificType().primitives);
  const char* what = "component";
  if (shape.is(TypeClass::kTask)) what = "entry";
  if (shape.is(TypeClass::kProtected)) what = "operation";
  cx.error("unknown-selector", name.selector.span, "{} has no {} '{}'{}", describe(type), what, spelt,
           didYouMean(name.selector.key, selectable))
      .note(type.span, "{} is declared here", describe(type));
}

}  // namespace

std::optional<Entities> lookUpExpanded(Context& cx, const syntax::Selected& name, bool mustExist) {
  const Denotation& prefix = denote(cx, *name.prefix);
  const auto* package = dyn_cast_if_present<Package>(prefix.entity);
  const Region* region = package != nullptr ? package->inner : enclosingRegion(cx, prefix);
  if (region == nullptr) return std::nullopt;
  Entities found = lookUpAsRecorded(cx, name.selector, [&] {
    return package != nullptr ? lookUpIn(cx, *package, name.selector.key)
                              : lookUpInEnclosing(cx, *region, name.selector.key);
  });
  // A task or protected unit may still name an operation of one of its progenitors.
  if (found.empty() && region->type != nullptr && region->type->isTagged) return std::nullopt;
  if (found.empty() && mustExist) reportNotDeclaredIn(cx, name.selector, *region->owner, *region);
  return found;
}

Denotation denoteSelected(Context& cx, const syntax::Selected& name) {
  const Denotation& prefix = denote(cx, *name.prefix);
  if (prefix.isError) return erroneous();
  if (prefix.entity == cx.standard.package && name.selector.key.starts_with('\'')) {
    const Expr* character =
        literal(cx, static_cast<unsigned char>(name.selector.key[1]), *cx.standard.character, name.span);
    return {.values = {meaningOf(character)}};
  }
  const bool isOperator = isOperatorSymbol(name.selector.key);
  if (const std::optional<Entities> found = lookUpExpanded(cx, name, !isOperator)) {
    return found->empty() && !isOperator ? erroneous() : denoteEntities(cx, name.selector, *found, name.span);
  }
  Denotation result;
  for (const Meaning& meaning : prefix.values) addSelections(cx, result, meaning, name);
  addCalls(cx, result, result.callables, {}, name.span);
  if (!result.values.empty() || !result.callables.empty()) return result;
  reportBadSelector(cx, prefix, name);
  return erroneous();
}

}  // namespace pada::semantics
