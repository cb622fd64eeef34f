#include "analysis/type_properties.h"

namespace pada::analysis {

void forEachComponent(const tree::Type& type, llvm::function_ref<void(const tree::Component&)> each) {
  for (const tree::Type* part = &type; part != nullptr; part = part->extended()) {
    for (const tree::Component* component : part->shape().components) each(*component);
  }
}

TypeProperties::Properties TypeProperties::ofComposite(const tree::Type& type) {
  if (const auto found = known_.find(&type); found != known_.end()) return found->second;
  const tree::Shape& shape = type.shape();
  const auto isOrHasSuchParts = [&](const tree::Subtype& part) {
    return part.type->isAtomic || part.type->isVolatile || mayHaveAtomicOrVolatileParts(*part.type);
  };
  bool hasSuchParts = type.specific != nullptr || shape.atomicComponents || shape.volatileComponents ||
                      (shape.component != nullptr && isOrHasSuchParts(*shape.component));
  if (shape.is(tree::TypeClass::kRecord)) {
    forEachComponent(type, [&](const tree::Component& component) {
      hasSuchParts |= component.isAtomic || component.isVolatile || isOrHasSuchParts(*component.subtype);
    });
  }
  return known_[&type] = {.needsFinalization = type.needsFinalization(),
                          .mayContainTasks = type.mayContainTasks(),
                          .mayHaveAtomicOrVolatileParts = hasSuchParts};
}

}  // namespace pada::analysis
