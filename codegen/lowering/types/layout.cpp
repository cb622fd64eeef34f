#include "codegen/lowering/types/layout.h"

#include "codegen/lowering/reports/annotator.h"

#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

constexpr std::uint64_t kBoundsSize = 2 * sizeof(std::int64_t);
// Sizes saturate here, so that an absurd object raises Storage_Error rather than wrap round to a small one.
constexpr std::uint64_t kImpossibleSize = std::uint64_t{1} << 56;

Value* saturatingProduct(Emitter& e, Value* left, Value* right) {
  auto& b = e.builder;
  llvm::Type* twice = b.getInt128Ty();
  Value* product = b.CreateMul(b.CreateZExt(left, twice), b.CreateZExt(right, twice));
  Value* fits = b.CreateICmpULT(product, llvm::ConstantInt::get(twice, kImpossibleSize));
  return b.CreateSelect(fits, b.CreateTrunc(product, e.wideType), e.bytes(kImpossibleSize));
}

Value* alignUp(Emitter& e, Value* offset, unsigned alignment) {
  if (alignment == 1) return offset;
  return e.builder.CreateAnd(e.builder.CreateAdd(offset, e.bytes(alignment - 1)), e.wide(-std::int64_t{alignment}));
}

// Keeps a constant that no discriminant had a part in.
Value* memoized(Emitter& e, const void* node, llvm::function_ref<Value*()> compute) {
  if (llvm::ConstantInt* known = e.knownLayouts.lookup(node)) return known;
  const std::uint64_t reads = e.discriminantReads;
  Value* result = compute();
  if (auto* constant = llvm::dyn_cast<llvm::ConstantInt>(result); constant != nullptr && reads == e.discriminantReads) {
    e.knownLayouts[node] = constant;
  }
  return result;
}

Value* headerSize(Emitter& e, const tree::Type& type) {
  if (const tree::Type* parent = type.extended()) return sizeOfRecord(e, *parent);
  const tree::Shape& shape = type.shape();
  return e.bytes(concurrentHeaderOffset(type) + (shape.is(TypeClass::kTask) ? sizeof(void*) : 0) +
                 (shape.is(TypeClass::kProtected) ? sizeof(abi::ProtectedObject) : 0));
}

// The offset of `wanted`, or with none the end of the last component.
Value* layOut(Emitter& e, const tree::Type& type, const tree::Component* wanted) {
  const tree::Shape& shape = type.shape();
  const std::uint64_t reads = e.discriminantReads;
  Value* offset = headerSize(e, type);
  for (const tree::Component* component :
       llvm::concat<const tree::Component* const>(std::as_const(shape.definer->ownDiscriminants), shape.components)) {
    offset = alignUp(e, offset, alignmentOf(*component->subtype->type));
    if (auto* constant = llvm::dyn_cast<llvm::ConstantInt>(offset);
        constant != nullptr && reads == e.discriminantReads) {
      e.knownLayouts[component] = constant;
    }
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

llvm::Type* elementaryType(Emitter& e, const tree::Shape& shape) {
  switch (shape.typeClass) {
    case TypeClass::kFloat: return shape.bits == 32 ? e.builder.getFloatTy() : e.builder.getDoubleTy();
    case TypeClass::kAccess: return e.pointerType;
    case TypeClass::kSubprogramAccess: return llvm::StructType::get(e.pointerType, e.pointerType);
    default: return e.builder.getIntNTy(shape.bits);
  }
}

Value* widen(Emitter& e, Value* value, const tree::Shape& shape) {
  return e.builder.CreateIntCast(value, e.wideType, shape.isSigned());
}

Value* narrow(Emitter& e, Value* value, const tree::Shape& shape) {
  return e.builder.CreateTrunc(value, elementaryType(e, shape));
}

Value* lengthOf(Emitter& e, Bounds bounds) {
  auto& b = e.builder;
  return b.CreateSelect(b.CreateICmpSLT(bounds.high, bounds.low), e.wide(0),
                        b.CreateAdd(b.CreateSub(bounds.high, bounds.low), e.wide(1)));
}

Value* componentCount(Emitter& e, llvm::ArrayRef<Bounds> bounds) {
  // The length of the whole 64-bit range wraps to zero.
  const auto saturatingLength = [&](Bounds range) {
    auto& b = e.builder;
    return b.CreateSelect(
        b.CreateAnd(b.CreateICmpEQ(range.low, e.wide(INT64_MIN)), b.CreateICmpEQ(range.high, e.wide(INT64_MAX))),
        e.bytes(kImpossibleSize), lengthOf(e, range));
  };
  Value* count = saturatingLength(bounds.front());
  for (const Bounds& next : bounds.drop_front()) count = saturatingProduct(e, count, saturatingLength(next));
  return count;
}

Value* isWithin(Emitter& e, Value* index, Bounds bounds) {
  return e.builder.CreateAnd(e.builder.CreateICmpSGE(index, bounds.low), e.builder.CreateICmpSLE(index, bounds.high));
}

Value* isNullOrWithin(Emitter& e, Bounds inner, Bounds outer) {
  auto& b = e.builder;
  return b.CreateOr(b.CreateICmpSGT(inner.low, inner.high),
                    b.CreateAnd(b.CreateICmpSGE(inner.low, outer.low), b.CreateICmpSLE(inner.high, outer.high)));
}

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
  return memoized(e, &type.shape(), [&] {
    if (!type.shape().is(TypeClass::kProtected)) return alignUp(e, layOut(e, type, nullptr), alignmentOf(type));
    return e.builder.CreateAdd(protectedQueuesOffset(e, type),
                               saturatingProduct(e, queuesBefore(e, type, nullptr), e.bytes(sizeof(abi::EntryQueue))));
  });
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

Place placeAt(Emitter& e, Value* address, const tree::Subtype& subtype) {
  Place place{address, &subtype, constraintBounds(e, subtype)};
  place.isAtomic = subtype.type->isAtomic;
  place.isVolatile = subtype.type->isVolatile;
  return place;
}

Place componentPlace(Emitter& e, const Place& record, const tree::Component& component) {
  Value* offset = e.knownLayouts.lookup(&component);
  if (offset == nullptr) offset = layOut(e, *component.owner, &component);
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
