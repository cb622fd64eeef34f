#include "frontend/semantics/generics/replay.h"

namespace pada::semantics {
namespace {

bool isDeclaredWithin(const Template& source, const Entity& entity) {
  for (const Region* region = entity.region; region != nullptr; region = region->parent) {
    if (llvm::is_contained(source.ownRegions, region)) return true;
  }
  return false;
}

}  // namespace

void recordBinding(Context& cx, const syntax::Identifier* name, const Entity* entity) {
  if (name == nullptr) return;
  for (const Recording* each = cx.here->recording; each != nullptr; each = each->outer()) {
    each->generic().bindings[name] = entity;
  }
}

bool isInGeneric(const Context& cx) {
  return cx.here->recording != nullptr || (cx.isInstance() && cx.here->replay->isWithinGeneric);
}

std::optional<const Entity*> recordedBinding(const Context& cx, const syntax::Identifier& name) {
  if (!cx.isInstance()) return std::nullopt;
  const Template& generic = *cx.here->replay->generic;
  const auto found = generic.bindings.find(&name);
  return found != generic.bindings.end() ? std::optional(found->second) : std::nullopt;
}

Entities lookUpAsRecorded(Context& cx, const syntax::Identifier& name, llvm::function_ref<Entities()> lookUpAfresh) {
  const std::optional<const Entity*> recorded = recordedBinding(cx, name);
  if (!recorded) return lookUpAfresh();
  if (*recorded == nullptr) return {};
  if (!isDeclaredWithin(*cx.here->replay->generic, **recorded)) return {*recorded};
  // The instance's own copy comes from the same text.
  Entities found = lookUpAfresh();
  Entities copies = found;
  llvm::erase_if(copies, [&](const Entity* entity) { return entity->span != (*recorded)->span; });
  return copies.empty() ? found : copies;
}

}  // namespace pada::semantics
