#include "codegen/lowering/objects/copies.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

bool containsAtomic(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (type.isAtomic) return true;
  if (shape.is(TypeClass::kArray)) return shape.atomicComponents || containsAtomic(*shape.component->type);
  return shape.is(TypeClass::kRecord) && llvm::any_of(componentsInOrder(type), [](const tree::Component* component) {
           return component->isAtomic || containsAtomic(*component->subtype->type);
         });
}

// The size of the storage, whatever the object's discriminants are now, if one instruction can move it.
std::optional<std::uint64_t> wordSizeOf(Emitter& e, const Place& place) {
  const auto* size = llvm::dyn_cast<llvm::ConstantInt>(place.shape().is(TypeClass::kArray) ? sizeOf(e, place)
                                                                                           : sizeOf(e, *place.subtype));
  const bool fits = size != nullptr && size->getZExtValue() <= 8 && size->getValue().isPowerOf2();
  return fits ? std::optional(size->getZExtValue()) : std::nullopt;
}

void moveWord(Emitter& e, const Place& target, const Place& source, std::uint64_t size) {
  const auto order = [](const Place& place) {
    return place.isAtomic ? llvm::AtomicOrdering::SequentiallyConsistent : llvm::AtomicOrdering::NotAtomic;
  };
  const auto alignment = [&](const Place& place) { return llvm::Align(place.isAtomic ? size : 1); };
  markAccess(e, source);
  llvm::LoadInst* value =
      e.builder.CreateAlignedLoad(e.builder.getIntNTy(size * 8), source.address, alignment(source), source.isVolatile);
  value->setAtomic(order(source));
  markAccess(e, target);
  e.builder.CreateAlignedStore(value, target.address, alignment(target), target.isVolatile)->setAtomic(order(target));
}

void copyPart(Emitter& e, const Place& target, const Place& source) {
  if (source.shape().isElementary()) {
    store(e, target, load(e, source));
  } else {
    copyBytes(e, target, source, sizeOf(e, source));
  }
}

// Slices may overlap, so the direction depends on which lies first.
void copyElements(Emitter& e, const Place& target, const Place& source) {
  auto& b = e.builder;
  Value* isUpward = b.CreateICmpULE(target.address, source.address);
  Value* last = b.CreateSub(componentCount(e, source.bounds), e.wide(1));
  e.forEach({e.wide(0), last}, [&](Value* ordinal) {
    Value* index = b.CreateSelect(isUpward, ordinal, b.CreateSub(last, ordinal));
    copyPart(e, elementPlace(e, target, index), elementPlace(e, source, index));
  });
}

void copyComponents(Emitter& e, Place target, const Place& source, bool copiesTag) {
  const tree::Type& type = source.type();
  target.subtype = source.subtype;
  const DiscriminantScope scope(e);
  bindStored(e, type, source.address);
  if (copiesTag && type.shape().definer->isTagged) e.storeAt(target.address, 0, e.loadPointer(source.address));
  for (const tree::Component* discriminant : storedDiscriminants(type)) {
    store(e, componentPlace(e, target, *discriminant), discriminantValue(e, *discriminant));
  }
  for (const tree::Component* component : componentsInOrder(type)) {
    e.when(isSelected(e, component->variant),
           [&] { copyPart(e, componentPlace(e, target, *component), componentPlace(e, source, *component)); });
  }
}

}  // namespace

bool isAtomicWord(Emitter& e, const Place& place) { return place.isAtomic && wordSizeOf(e, place); }

bool hasAtomicParts(const Place& place) { return place.isAtomic || containsAtomic(place.type()); }

void copyBytes(Emitter& e, const Place& target, const Place& source, Value* size, std::uint64_t skipped) {
  if (target.isAtomic || source.isAtomic) {
    const std::optional<std::uint64_t> word = wordSizeOf(e, source);
    if (word && size == e.bytes(*word) && skipped == 0) {
      moveWord(e, target, source, *word);
      return;
    }
  }
  const bool goesByParts = hasAtomicParts(target) || hasAtomicParts(source);
  if (goesByParts && source.shape().is(TypeClass::kArray)) {
    copyElements(e, target, source);
  } else if (goesByParts && source.shape().is(TypeClass::kRecord)) {
    copyComponents(e, target, source, skipped == 0);
  } else {
    markCopy(e, target, source);
    e.builder.CreateMemMove(e.at(target.address, skipped), llvm::Align(1), e.at(source.address, skipped),
                            llvm::Align(1), e.builder.CreateSub(size, e.bytes(skipped)),
                            target.isVolatile || source.isVolatile);
  }
}

Place readWhole(Emitter& e, const Place& object) {
  const std::optional<std::uint64_t> word = object.isAtomic ? wordSizeOf(e, object) : std::nullopt;
  if (!word) return object;
  const Place copy{.address = e.slot(*word),
                   .subtype = object.subtype,
                   .bounds = object.bounds,
                   .isConstrained = object.isConstrained};
  moveWord(e, copy, object, *word);
  return copy;
}

}  // namespace pada::lowering
