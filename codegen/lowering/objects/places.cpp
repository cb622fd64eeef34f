#include "codegen/lowering/objects/places.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

constexpr std::uint64_t kBoundsSize = 2 * sizeof(std::int64_t);

}  // namespace

Place placeAt(Emitter& e, Value* address, const tree::Subtype& subtype) {
  Place place{.address = address, .subtype = &subtype, .bounds = constraintBounds(e, subtype)};
  place.isAtomic = subtype.type->isAtomic;
  place.isVolatile = subtype.type->isVolatile;
  return place;
}

// An access to a subprogram is two words, which no one instruction can move.
Value* load(Emitter& e, const Place& place) {
  llvm::Type* type = elementaryType(e, place.shape());
  if (place.isAtomic && type->isStructTy()) {
    Value* copy = e.slotFor(type);
    PADA_RUNTIME(e, pada_closure_load, copy, place.address);
    return e.loadAt(type, copy);
  }
  markAccess(e, place);
  llvm::LoadInst* value = e.builder.CreateLoad(type, place.address, place.isVolatile);
  if (place.isAtomic) value->setAtomic(llvm::AtomicOrdering::SequentiallyConsistent);
  return value;
}

void store(Emitter& e, const Place& place, Value* value) {
  if (place.isAtomic && value->getType()->isStructTy()) {
    Value* copy = e.slotFor(value->getType());
    e.storeAt(copy, 0, value);
    PADA_RUNTIME(e, pada_closure_store, place.address, copy);
    return;
  }
  markAccess(e, place);
  llvm::StoreInst* stored = e.builder.CreateStore(value, place.address, place.isVolatile);
  if (place.isAtomic) stored->setAtomic(llvm::AtomicOrdering::SequentiallyConsistent);
}

Value* isConstrained(Emitter& e, const Place& place) {
  if (place.isConstrained != nullptr) return place.isConstrained;
  return e.builder.getInt1(!place.type().isMutable() || place.subtype->constraint() != nullptr);
}

void bindCurrentInstance(Emitter& e, const tree::Type& type, Value* address) {
  rememberPlace(e, &type.shape(), Place{address, type.base});
}

Place componentPlace(Emitter& e, const Place& record, const tree::Component& component) {
  Value* offset = offsetOf(e, component);
  Place place = placeAt(e, e.at(record.address, offset), *component.subtype);
  if (e.annotator != nullptr && component.owner->shape().is(TypeClass::kProtected))
    place.address = e.annotator->markProtectedComponent(component, place.address);
  place.isAtomic |= component.isAtomic || record.isAtomic;
  place.isVolatile |= component.isVolatile || record.isVolatile || record.isAtomic;
  return place;
}

Place elementPlace(Emitter& e, const Place& array, Value* flatIndex) {
  const tree::Shape& shape = array.shape();
  Value* address = shape.component->shape().isElementary()
                       ? e.builder.CreateGEP(elementaryType(e, shape.component->shape()), array.address, flatIndex)
                       : e.at(array.address, e.builder.CreateMul(flatIndex, sizeOf(e, *shape.component)));
  Place place = placeAt(e, address, *shape.component);
  place.isAtomic |= shape.atomicComponents || array.isAtomic;
  place.isVolatile |= shape.volatileComponents || array.isVolatile || array.isAtomic;
  return place;
}

void forEachElement(Emitter& e, const Place& array, llvm::function_ref<void(const Place&, Value*)> body, bool reverse) {
  const Bounds all{e.wide(0), e.builder.CreateSub(componentCount(e, array.bounds), e.wide(1))};
  e.forEach(all, [&](Value* index) { body(elementPlace(e, array, index), index); }, reverse);
}

std::vector<const tree::Component*> componentsInOrder(const tree::Type& type) {
  std::vector<const tree::Component*> components;
  for (const tree::Type* each = &type; each != nullptr; each = each->extended()) {
    components.insert(components.begin(), each->shape().components.begin(), each->shape().components.end());
  }
  std::ranges::stable_partition(components, [](const tree::Component* component) {
    return llvm::none_of(component->subtype->discriminantValues,
                         [](const tree::Expr* value) { return isa<tree::Attribute>(value); });
  });
  return components;
}

void forEachPart(Emitter& e, const Place& whole, bool (tree::Type::*property)() const, bool reverse,
                 llvm::function_ref<void(const Place&)> visit) {
  if (whole.shape().is(TypeClass::kArray)) {
    forEachElement(e, whole, [&](const Place& element, Value*) { visit(element); }, reverse);
    return;
  }
  std::vector<const tree::Component*> components = componentsInOrder(whole.type());
  if (reverse) std::ranges::reverse(components);
  const DiscriminantScope scope(e);
  bindStored(e, whole.type(), whole.address);
  for (const tree::Component* component : components) {
    if (!(component->subtype->type->*property)()) continue;
    e.when(isSelected(e, component->variant), [&] { visit(componentPlace(e, whole, *component)); });
  }
}

std::uint64_t boundsHeaderSize(const tree::Subtype& subtype) {
  return subtype.isUnconstrainedArray() ? subtype.shape().indexes.size() * kBoundsSize : 0;
}

Value* storeBoundsHeader(Emitter& e, Value* storage, llvm::ArrayRef<Bounds> bounds) {
  for (const Bounds& dimension : bounds) {
    e.storeAt(storage, 0, dimension.low);
    e.storeAt(storage, sizeof(std::int64_t), dimension.high);
    storage = e.at(storage, kBoundsSize);
  }
  return storage;
}

Place designatedPlace(Emitter& e, Value* address, const tree::Subtype& subtype) {
  Place place = placeAt(e, address, subtype);
  for (auto offset = -static_cast<std::int64_t>(boundsHeaderSize(subtype)); offset < 0; offset += kBoundsSize) {
    place.bounds.push_back(
        {e.loadAt(e.wideType, e.at(address, e.wide(offset))), e.loadAt(e.wideType, e.at(address, e.wide(offset + 8)))});
  }
  return place;
}

}  // namespace pada::lowering
