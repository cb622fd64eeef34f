#include "frontend/semantics/declarations/completions.h"

#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/types/primitives.h"

namespace pada::semantics {

const Subtype* subtypeOf(const Entity& entity) {
  if (const auto* name = dyn_cast<SubtypeName>(&entity)) return name->subtype;
  if (const auto* object = dyn_cast<Object>(&entity)) return object->subtype;
  return nullptr;
}

const Type* concurrentTypeOf(const Entity& entity) {
  const Subtype* subtype = subtypeOf(entity);
  const Region* members = subtype != nullptr ? subtype->shape().members : nullptr;
  return members != nullptr && members->owner == &entity ? subtype->type : nullptr;
}

const Type* typeDeclaredBy(const Entity& entity) {
  const auto* name = dyn_cast<SubtypeName>(&entity);
  return name != nullptr && name->subtype == name->subtype->type->first && name->subtype->type->region == entity.region
             ? name->subtype->type
             : concurrentTypeOf(entity);
}

bool requiresBody(const Entity& entity) {
  if (entity.renamedUnit != nullptr) return false;
  if (const auto* subprogram = dyn_cast<Subprogram>(&entity)) {
    const bool isTaskEntry =
        subprogram->role == Role::kEntry && subprogram->concurrentType->shape().is(TypeClass::kTask);
    return !subprogram->isCompleted && !subprogram->isAbstract && !isTaskEntry;
  }
  if (const auto* generic = dyn_cast<Generic>(&entity)) {
    return generic->source->body == nullptr && requiresBody(*generic->source->unit);
  }
  if (const auto* package = dyn_cast<Package>(&entity)) {
    return !package->hasBody && package->instanceOf == nullptr &&
           llvm::any_of(package->inner->declared,
                        [](const Entity* each) { return !each->isLibraryUnit && requiresBody(*each); });
  }
  const Type* type = typeDeclaredBy(entity);
  return type != nullptr &&
         (type->isIncomplete || (concurrentTypeOf(entity) != nullptr && !type->shape().members->hasBody));
}

Entity* findCompleted(Context& cx, const syntax::Identifier& name, llvm::function_ref<bool(Entity&)> isCandidate) {
  const Entity* recorded = recordedBinding(cx, name).value_or(nullptr);
  for (Entity* entity : declarationsToChange(cx.region(), name.key)) {
    if (!isCandidate(*entity) || (recorded != nullptr && recorded->span != entity->span)) continue;
    recordBinding(cx, &name, entity);
    return entity;
  }
  return nullptr;
}

void checkCompletions(Context& cx, const Region& region) {
  for (const Entity* entity : region.declared) {
    if (entity->isLibraryUnit) continue;
    const Type* type = typeDeclaredBy(*entity);
    if (type != nullptr && (region.kind != Region::Kind::kPackage || entity->part == Part::kBody)) {
      checkAbstractOperations(cx, *type);
    }
    if (!requiresBody(*entity)) continue;
    cx.illegal("missing-completion", entity->span, "'{}' lacks its {}", entity->name,
               type != nullptr && type->isIncomplete ? "full declaration" : "body");
  }
}

}  // namespace pada::semantics
