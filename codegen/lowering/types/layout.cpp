#include "codegen/lowering/types/layout.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

struct KnownLayouts {
  llvm::DenseMap<const void*, llvm::ConstantInt*> byNode;
};

// Keeps a constant, unless a discriminant has been read since the count was `reads`.
void noteIfKnown(Emitter& e, const void* node, Value* value, std::uint64_t reads) {
  auto* constant = llvm::dyn_cast<llvm::ConstantInt>(value);
  if (constant != nullptr && reads == discriminantReads(e)) e.programState<KnownLayouts>().byNode[node] = constant;
}

Value* alignUp(Emitter& e, Value* offset, unsigned alignment) {
  if (alignment == 1) return offset;
  return e.builder.CreateAnd(e.builder.CreateAdd(offset, e.bytes(alignment - 1)), e.wide(-std::int64_t{alignment}));
}

Value* headerSize(Emitter& e, const tree::Type& type) {
  if (const tree::Type* parent = type.extended()) return sizeOfRecord(e, *parent);
  const tree::Shape& shape = type.shape();
  std::uint64_t size = concurrentHeaderOffset(type);
  if (shape.is(TypeClass::kTask)) size += sizeof(void*);
  if (shape.is(TypeClass::kProtected)) size += sizeof(abi::ProtectedObject);
  return e.bytes(size);
}

// The offset of `wanted`, or with none the end of the last component.
Value* layOut(Emitter& e, const tree::Type& type, const tree::Component* wanted) {
  const tree::Shape& shape = type.shape();
  const std::uint64_t reads = discriminantReads(e);
  Value* offset = headerSize(e, type);
  for (const tree::Component* component :
       llvm::concat<const tree::Component* const>(std::as_const(shape.definer->ownDiscriminants), shape.components)) {
    offset = alignUp(e, offset, alignmentOf(*component->subtype->type));
    noteIfKnown(e, component, offset, reads);
    if (component == wanted) break;
    offset = e.builder.CreateAdd(offset, sizeOf(e, *component->subtype));
  }
  return offset;
}

// A discriminant may range far beyond the index subtype, but no object has such a component.
BoundsList feasibleBounds(Emitter& e, const tree::Subtype& array) {
  BoundsList bounds = constraintBounds(e, array);
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    if (dependsOnObject(*array.constraint()->indexRanges[i]))
      bounds[i] = commonRange(e, bounds[i], discreteRange(e, *array.shape().indexes[i]), true);
  }
  return bounds;
}

}  // namespace

unsigned alignmentOf(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (shape.isScalar()) return shape.bits / 8;
  if (shape.is(TypeClass::kArray)) return alignmentOf(*shape.component->type);
  if (!shape.is(TypeClass::kRecord) || shape.definer->isTagged) return sizeof(void*);
  unsigned alignment = 1;
  for (const auto* component : shape.components)
    alignment = std::max(alignment, alignmentOf(*component->subtype->type));
  for (const auto* component : storedDiscriminants(type)) {
    alignment = std::max(alignment, alignmentOf(*component->subtype->type));
  }
  return alignment;
}

Value* sizeOfArray(Emitter& e, const tree::Shape& shape, llvm::ArrayRef<Bounds> bounds) {
  Value* count = componentCount(e, bounds);
  Value* each = sizeOf(e, *shape.component);
  const bool cannotOverflow =
      bounds.size() == 1 && shape.indexes[0]->shape().bits <= 32 && shape.component->shape().isElementary();
  return cannotOverflow ? e.builder.CreateMul(count, each) : saturatingProduct(e, count, each);
}

Value* sizeOfRecord(Emitter& e, const tree::Type& type) {
  if (Value* known = knownSizeOf(e, type.shape())) return known;
  const std::uint64_t reads = discriminantReads(e);
  Value* size = nullptr;
  if (type.shape().is(TypeClass::kProtected)) {
    size = e.builder.CreateAdd(protectedQueuesOffset(e, type),
                               saturatingProduct(e, queuesBefore(e, type, nullptr), e.bytes(sizeof(abi::EntryQueue))));
  } else {
    size = alignUp(e, layOut(e, type, nullptr), alignmentOf(type));
  }
  noteIfKnown(e, &type.shape(), size, reads);
  return size;
}

Value* offsetOf(Emitter& e, const tree::Component& component) {
  if (Value* known = knownOffsetOf(e, component)) return known;
  return layOut(e, *component.owner, &component);
}

llvm::ConstantInt* knownSizeOf(Emitter& e, const tree::Shape& record) {
  return e.programState<KnownLayouts>().byNode.lookup(&record);
}

llvm::ConstantInt* knownOffsetOf(Emitter& e, const tree::Component& component) {
  return e.programState<KnownLayouts>().byNode.lookup(&component);
}

Value* sizeOf(Emitter& e, const tree::Subtype& subtype) {
  const tree::Shape& shape = subtype.shape();
  if (shape.isElementary()) return e.bytes(e.module.getDataLayout().getTypeAllocSize(elementaryType(e, shape)));
  if (shape.is(TypeClass::kArray)) return sizeOfArray(e, shape, feasibleBounds(e, subtype));
  const DiscriminantScope scope(e);
  bindConstraint(e, subtype);
  return sizeOfRecord(e, *subtype.type);
}

Value* sizeOf(Emitter& e, const Place& place) {
  const tree::Shape& shape = place.shape();
  if (shape.isElementary()) return sizeOf(e, *place.subtype);
  if (shape.is(TypeClass::kArray)) return sizeOfArray(e, shape, place.bounds);
  if (shape.is(TypeClass::kClassWide)) return classWideSize(e, place);
  const DiscriminantScope scope(e);
  bindStored(e, place.type(), place.address);
  return sizeOfRecord(e, place.type());
}

std::uint64_t concurrentHeaderOffset(const tree::Type& type) {
  return type.specificType().shape().definer->isTagged ? sizeof(void*) : 0;
}

Value* protectedQueuesOffset(Emitter& e, const tree::Type& type) {
  return alignUp(e, layOut(e, type, nullptr), alignof(abi::EntryQueue));
}

Value* queuesBefore(Emitter& e, const tree::Type& type, const tree::Subprogram* entry) {
  Value* count = e.wide(0);
  for (const tree::Subprogram* earlier : type.shape().entries) {
    if (earlier == entry) break;
    const tree::Subtype* family = earlier->family;
    count = e.builder.CreateAdd(count, family != nullptr ? lengthOf(e, discreteRange(e, *family)) : e.wide(1));
  }
  return count;
}

}  // namespace pada::lowering
