#include "analysis/names.h"

#include <llvm/ADT/STLExtras.h>

namespace pada::analysis {

const tree::Expr* prefixOf(const tree::Expr& name) {
  if (const auto* selected = dyn_cast<tree::Selected>(&name)) return selected->prefix;
  if (const auto* indexed = dyn_cast<tree::Indexed>(&name)) return indexed->prefix;
  if (const auto* slice = dyn_cast<tree::Slice>(&name)) return slice->prefix;
  return nullptr;
}

bool isAtomicOrVolatile(const tree::Expr& name) {
  if (name.type().isAtomic || name.type().isVolatile) return true;
  if (const auto* whole = dyn_cast<tree::ObjectName>(&name))
    return whole->object->isAtomic || whole->object->isVolatile;
  if (const auto* part = dyn_cast<tree::Selected>(&name))
    return part->component->isAtomic || part->component->isVolatile;
  const auto* element = dyn_cast<tree::Indexed>(&name);
  return element != nullptr &&
         (element->prefix->shape().atomicComponents || element->prefix->shape().volatileComponents);
}

bool usesDefaults(const tree::ArrayAggregate& aggregate) {
  return (aggregate.hasOthers && aggregate.others == nullptr) || llvm::is_contained(aggregate.positional, nullptr) ||
         llvm::any_of(aggregate.named, [](const auto& named) { return named.value == nullptr; });
}

}  // namespace pada::analysis
