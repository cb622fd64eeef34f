#include "codegen/lowering/expressions/equality.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {
namespace {

using tree::Operator;
using tree::TypeClass;

// Each function here leaves for `unequal` at the first difference.
void requireEqual(Emitter& e, const Place& left, const Place& right, const Destination& unequal);

void leaveUnless(Emitter& e, Value* holds, const Destination& unequal) {
  jumpIf(e, e.builder.CreateNot(holds), unequal);
}

void requireTrueResult(Emitter& e, Value* returned, const Destination& unequal) {
  propagateFailure(e, statusOf(e, returned));
  jumpIf(e, e.builder.CreateIsNull(e.builder.CreateExtractValue(returned, 0)), unequal);
}

Value* compareBytes(Emitter& e, Value* left, Value* right, Value* size) {
  auto* type = llvm::FunctionType::get(e.builder.getInt32Ty(), {e.pointerType, e.pointerType, e.wideType}, false);
  return e.callExternal("memcmp", type, {left, right, size});
}

void requireEqualArrays(Emitter& e, const Place& left, const Place& right, const Destination& unequal) {
  auto& b = e.builder;
  Value* bothAreNull = b.CreateIsNull(b.CreateOr(componentCount(e, left.bounds), componentCount(e, right.bounds)));
  for (const auto& [first, second] : llvm::zip(left.bounds, right.bounds)) {
    leaveUnless(e, b.CreateOr(b.CreateICmpEQ(lengthOf(e, first), lengthOf(e, second)), bothAreNull), unequal);
  }
  if (left.shape().component->shape().isDiscrete() && !hasAtomicParts(left) && !hasAtomicParts(right)) {
    leaveUnless(e, b.CreateIsNull(compareBytes(e, left.address, right.address, sizeOf(e, left))), unequal);
    return;
  }
  forEachElement(e, left, [&](const Place& element, Value* index) {
    requireEqual(e, element, elementPlace(e, right, index), unequal);
  });
}

void requireEqualRecords(Emitter& e, const Place& left, const Place& right, const Destination& unequal) {
  if (const tree::Type* parent = left.type().extended()) {
    requireEqual(e, Place{left.address, parent->base}, Place{right.address, parent->base}, unequal);
    if (left.shape().components.empty() && left.shape().definer->ownDiscriminants.empty()) return;
  }
  leaveUnless(e, discriminantsAreEqual(e, left, right), unequal);
  const DiscriminantScope scope(e);
  bindStored(e, left.type(), left.address);
  for (const tree::Component* component : left.shape().components) {
    e.when(isSelected(e, component->variant), [&] {
      requireEqual(e, componentPlace(e, left, *component), componentPlace(e, right, *component), unequal);
    });
  }
}

void requireEqual(Emitter& e, const Place& left, const Place& right, const Destination& unequal) {
  const tree::Shape& shape = left.shape();
  if (shape.isElementary()) {
    leaveUnless(e, compare(e, Operator::kEqual, load(e, left), load(e, right), shape), unequal);
  } else if (isAtomicWord(e, left) || isAtomicWord(e, right)) {
    requireEqual(e, readWhole(e, left), readWhole(e, right), unequal);
  } else if (shape.is(TypeClass::kArray)) {
    requireEqualArrays(e, left, right, unequal);
  } else if (shape.is(TypeClass::kClassWide)) {
    leaveUnless(e, e.builder.CreateICmpEQ(e.loadPointer(left.address), e.loadPointer(right.address)), unequal);
    const tree::Type& root = *left.type().specific;
    const Closure equality = dispatch(e, left.address, {&root, Facet::kEquality}, root);
    auto* type = e.helperType(llvm::StructType::get(e.statusType, e.statusType), 4);
    requireTrueResult(
        e, e.builder.CreateCall(type, equality.code, {e.self(), equality.link, left.address, right.address}), unequal);
  } else if (const tree::Subprogram* equality = left.type().equality;
             equality != nullptr && !equality->implementation().isAbstract) {
    requireTrueResult(e, callDirectly(e, equality->implementation(), {left.address, right.address}), unequal);
  } else {
    requireEqualRecords(e, left, right, unequal);
  }
}

}  // namespace

Value* areEqual(Emitter& e, const Place& left, const Place& right) {
  const Destination* unequal = newDestination(e, "compared");
  Value* result = e.slotFor(e.builder.getInt1Ty());
  e.builder.CreateStore(e.builder.getFalse(), result);
  requireEqual(e, left, right, *unequal);
  e.builder.CreateStore(e.builder.getTrue(), result);
  e.continueAt(unequal->block);
  return e.builder.CreateLoad(e.builder.getInt1Ty(), result);
}

Value* compareArrays(Emitter& e, Operator op, const Place& left, const Place& right) {
  auto& b = e.builder;
  Value* leftLength = lengthOf(e, left.bounds[0]);
  Value* rightLength = lengthOf(e, right.bounds[0]);
  const Destination* decided = newDestination(e, "compared");
  Value* result = e.slotFor(b.getInt1Ty());
  Value* shared = b.CreateBinaryIntrinsic(llvm::Intrinsic::smin, leftLength, rightLength);
  e.forEach({e.wide(1), shared}, [&](Value* ordinal) {
    Value* index = b.CreateSub(ordinal, e.wide(1));
    Value* first = load(e, elementPlace(e, left, index));
    Value* second = load(e, elementPlace(e, right, index));
    b.CreateStore(compare(e, op, first, second, left.shape().component->shape()), result);
    jumpIf(e, b.CreateICmpNE(first, second), *decided);
  });
  b.CreateStore(compare(e, op, leftLength, rightLength, left.shape().indexes[0]->shape()), result);
  e.continueAt(decided->block);
  return b.CreateLoad(b.getInt1Ty(), result);
}

}  // namespace pada::lowering
