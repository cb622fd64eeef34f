#include "frontend/semantics/types/primitives.h"

#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/tasking/interfaces.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

const Subtype* correspondingSubtype(Context& cx, const Subtype* subtype, const Type& from, const Subtype& to) {
  if (subtype == nullptr || &operandType(*subtype) != &from) return subtype;
  if (subtype->shape().isAnonymous) return &anonymousAccessTo(cx, to, subtype->shape().isToConstant, subtype->span);
  if (from.isTagged) return &to;
  Subtype* corresponding = newSubtype(cx, *subtype, subtype->span);
  corresponding->type = to.type;
  corresponding->isDeclared = true;
  return corresponding;
}

bool isEquality(const Subprogram& operation, const Type& type) {
  return operation.key == "=" && operation.result != nullptr && operation.result->shape().isBoolean &&
         operation.parameters.size() == 2 &&
         llvm::all_of(operation.parameters, [&](const Object* parameter) { return parameter->subtype->type == &type; });
}

// Of two homographs inherited at once, the one that does something wins (RM 8.3(12.2)).
void merge(Subprogram& known, const Subprogram& operation) {
  if (llvm::is_contained(known.ancestors, &operation)) return;
  known.ancestors.push_back(&operation);
  if (!known.isInherited || known.alias == nullptr) return;
  const Subprogram& present = known.alias->implementation();
  if (overridesOrIs(operation, *known.alias) || present.isAbstract ||
      (present.isNull && !operation.implementation().isAbstract)) {
    known.alias = &operation;
    known.isAbstract = operation.isAbstract;
  }
}

void inherit(Context& cx, Type& type, const Type& parent) {
  for (const Subprogram* operation : parent.primitives) {
    if (!isInheritable(*operation, parent)) continue;
    // An untagged type passes on what is visible here, and not what overrides that out of sight (RM 3.4).
    if (!parent.isTagged && !operation->isInherited && !operation->ancestors.empty() &&
        !sees(cx, operation->region, operation->part))
      operation = operation->ancestors.front();
    Subprogram& copy = inheritedCopy(cx, *operation, parent, *type.first);
    Subprogram* known = nullptr;
    for (Entity* entity : declarationsToChange(cx.region(), operation->key)) {
      auto* other = dyn_cast<Subprogram>(entity);
      if (other == nullptr || other->overriddenBy != nullptr || !areHomographs(*other, copy) ||
          !llvm::is_contained(type.primitives, other))
        continue;
      if (isVisibleOperation(cx, *operation) ||
          llvm::any_of(other->ancestors, [&](const Subprogram* each) { return overridesOrIs(*operation, *each); }))
        known = other;
    }
    if (known != nullptr) {
      merge(*known, *operation);
      continue;
    }
    copy.isInherited = true;
    copy.ancestors = {operation};
    copy.controllingType = type.isTagged ? &type : nullptr;
    copy.isAbstract &= !type.isFormal || type.isAbstract || !type.isTagged;
    type.primitives.push_back(&copy);
    declareUnchecked(cx.region(), copy);
  }
}

bool overrideInherited(Context& cx, Subprogram& subprogram) {
  const std::size_t before = subprogram.ancestors.size();
  for (Entity* entity : declarationsToChange(*subprogram.region, subprogram.key)) {
    auto* inherited = dyn_cast<Subprogram>(entity);
    if (inherited == nullptr || !inherited->isInherited || inherited->overriddenBy != nullptr) continue;
    if (!areHomographs(*inherited, subprogram) || !isVisibleOperation(cx, *inherited)) continue;
    inherited->overriddenBy = &subprogram;
    subprogram.ancestors.push_back(inherited);
    if (inherited->controllingType == nullptr) continue;
    checkConformance(cx, profileOf(subprogram), profileOf(*inherited), Conformance::kSubtype, subprogram.span,
                     *inherited);
  }
  return subprogram.ancestors.size() > before;
}

void makeDispatching(Context& cx, Subprogram& subprogram, const Type& type) {
  if (const Type* other = subprogram.controllingType; other != nullptr && other != &type) {
    cx.illegal("doubly-dispatching", subprogram.span, "'{}' cannot be a dispatching operation of both {} and {}",
               subprogram.name, describe(*other), describe(type));
  } else if (type.isExtended && !type.isFormal && subprogram.key != "=") {
    cx.illegal("late-primitive", subprogram.span, "'{}' must be declared before {} is extended", subprogram.name,
               describe(type));
  }
  subprogram.controllingType = &type;
  if (type.shape().isConcurrent()) checkAgainstMembers(cx, type, subprogram);
}

llvm::SmallVector<Type*, 2> typesDeclaredBeside(const Subprogram& subprogram) {
  llvm::SmallVector<Type*, 2> types;
  const auto consider = [&](const Subtype* subtype) {
    if (subtype == nullptr) return;
    Type* type = typeToChange(*subprogram.region, operandType(*subtype));
    if (type != nullptr && type->specific == nullptr && !llvm::is_contained(types, type)) types.push_back(type);
  };
  for (const Object* parameter : subprogram.parameters) consider(parameter->subtype);
  consider(subprogram.result);
  return types;
}

}  // namespace

void inheritPrimitives(Context& cx, Type& type) {
  if (type.parent() != nullptr) inherit(cx, type, *type.parent());
  for (const Type* progenitor : type.progenitors) inherit(cx, type, *progenitor);
}

// The equality of an extension is made of its parent's and its own components' (RM 4.5.2).
bool isInheritable(const Subprogram& operation, const Type& parent) {
  return !parent.isTagged || parent.isLimited() || !isEquality(operation, parent);
}

Subprogram& inheritedCopy(Context& cx, const Subprogram& operation, const Type& from, const Subtype& to) {
  auto* copy = cx.entity<Subprogram>({operation.key, operation.span});
  copy->name = operation.name;
  copy->role = operation.role;
  copy->enclosing = cx.here->frame.subprogram;
  copy->alias = &operation;
  copy->isAbstract = operation.isAbstract;
  copy->mustBeEntry = operation.mustBeEntry;
  copy->mustBeProtectedProcedure = operation.mustBeProtectedProcedure;
  copy->isCompleted = true;
  copy->result = correspondingSubtype(cx, operation.result, from, to);
  for (const Object* parameter : operation.parameters) {
    auto* corresponding = cx.arena.make<Object>(*parameter);
    corresponding->subtype = correspondingSubtype(cx, parameter->subtype, from, to);
    copy->parameters.push_back(corresponding);
  }
  return *copy;
}

bool overridesOrIs(const Subprogram& primitive, const Subprogram& operation) {
  return &primitive == &operation || llvm::any_of(primitive.ancestors, [&](const Subprogram* ancestor) {
    return overridesOrIs(*ancestor, operation);
  });
}

void overrideWhatBecameVisible(Context& cx, Type& type) {
  for (const Subprogram* primitive : std::vector(type.primitives)) {
    if (!primitive->isInherited && overrideInherited(cx, *declarationToChange(*primitive->region, *primitive))) {
      llvm::erase_if(type.primitives, [&](const Subprogram* each) { return each->overriddenBy == primitive; });
    }
  }
}

bool registerPrimitive(Context& cx, Subprogram& subprogram) {
  overrideInherited(cx, subprogram);
  const bool isInSpecification = subprogram.region->kind == Region::Kind::kPackage && subprogram.part != Part::kBody;
  for (Type* type : typesDeclaredBeside(subprogram)) {
    if (isEquality(subprogram, *type)) {
      type->equality = &subprogram;
    } else if (!isInSpecification && subprogram.ancestors.empty()) {
      continue;
    }
    llvm::erase_if(type->primitives,
                   [&](const Subprogram* primitive) { return primitive->overriddenBy == &subprogram; });
    type->primitives.push_back(&subprogram);
    if (type->isTagged) makeDispatching(cx, subprogram, *type);
  }
  return !subprogram.ancestors.empty();
}

void checkAbstractOperations(Context& cx, const Type& type) {
  for (const Subprogram* primitive : type.primitives) {
    if (!type.isInterface || primitive->isInherited || primitive->isAbstract || primitive->isNull ||
        primitive->alias != nullptr)
      continue;
    cx.illegal("concrete-interface-operation", primitive->span,
               "an operation of an interface must be abstract or null");
  }
  if (!type.isTagged || type.isAbstract || type.isFormal || isError(type)) return;
  for (const Subprogram* primitive : type.primitives) {
    const bool needsExtensionPart = primitive->isInherited && primitive->result != nullptr &&
                                    primitive->result->type == &type &&
                                    (!type.shape().components.empty() || !type.ownDiscriminants.empty());
    if (!primitive->isAbstract && !needsExtensionPart) continue;
    cx.illegal("missing-override", type.span, "{} must be abstract or {} '{}'", describe(type),
               type.shape().isConcurrent() ? "implement" : "override", primitive->name)
        .note(primitive->span, "declared here");
  }
}

}  // namespace pada::semantics
