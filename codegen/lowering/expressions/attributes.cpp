#include "codegen/lowering/expressions/attributes.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/images.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/results.h"
#include "codegen/lowering/tasking/tasks.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::AttributeId;
using tree::TypeClass;

Value* arrayBound(Emitter& e, const tree::Attribute& attribute) {
  const BoundsList all =
      attribute.prefix != nullptr ? place(e, *attribute.prefix).bounds : constraintBounds(e, *attribute.prefixSubtype);
  const Bounds bounds = all[attribute.dimension];
  if (attribute.id == AttributeId::kLength) return lengthOf(e, bounds);
  return narrow(e, attribute.id == AttributeId::kFirst ? bounds.low : bounds.high, attribute.shape());
}

Value* bound(Emitter& e, const tree::Attribute& attribute) {
  if (attribute.prefix != nullptr || !attribute.prefixSubtype->shape().isScalar()) return arrayBound(e, attribute);
  const Bounds range = scalarRange(e, *attribute.prefixSubtype);
  return attribute.id == AttributeId::kFirst ? range.low : range.high;
}

Value* callMath(Emitter& e, const std::string& name, llvm::ArrayRef<Value*> arguments) {
  llvm::SmallVector<llvm::Type*, 2> types;
  for (Value* argument : arguments) types.push_back(argument->getType());
  return e.callExternal(types[0]->isFloatTy() ? name + "f" : name, llvm::FunctionType::get(types[0], types, false),
                        arguments);
}

Value* neighbour(Emitter& e, const tree::Attribute& attribute, Value* value) {
  auto& b = e.builder;
  const tree::Shape& shape = attribute.shape();
  const bool isSuccessor = attribute.id == AttributeId::kSucc;
  if (shape.is(TypeClass::kFloat)) {
    return callMath(e, "nextafter", {value, llvm::ConstantFP::getInfinity(value->getType(), !isSuccessor)});
  }
  Value* first = literalValue(e, shape.baseFirst(), shape);
  Value* last = literalValue(e, shape.baseLast(), shape);
  Value* isInside = b.CreateICmpNE(value, isSuccessor ? last : first);
  Value* next = b.CreateAdd(value, llvm::ConstantInt::getSigned(value->getType(), isSuccessor ? 1 : -1));
  if (shape.is(TypeClass::kModular)) return b.CreateSelect(isInside, next, isSuccessor ? first : last);
  require(e, isInside, shape.isSigned() ? abi::Check::kOverflow : abi::Check::kRange, attribute.span);
  return next;
}

Value* reduceModulo(Emitter& e, const tree::Attribute& attribute) {
  auto& b = e.builder;
  const tree::Expr& argument = *attribute.arguments[0];
  Value* modulus = b.getInt(tree::Exact(attribute.shape().count).toBits(128));
  Value* remainder =
      b.CreateSRem(b.CreateIntCast(scalar(e, argument), modulus->getType(), argument.shape().isSigned()), modulus);
  return narrow(e, b.CreateSelect(b.CreateIsNeg(remainder), b.CreateAdd(remainder, modulus), remainder),
                attribute.shape());
}

Value* scalarFunction(Emitter& e, const tree::Attribute& attribute) {
  auto& b = e.builder;
  const tree::Subtype& base = *attribute.prefixSubtype->type->base;
  Value* first = scalarAs(e, *attribute.arguments[0], base);
  const auto second = [&] { return scalarAs(e, *attribute.arguments[1], base); };
  switch (attribute.id) {
    case AttributeId::kSucc:
    case AttributeId::kPred: return neighbour(e, attribute, first);
    case AttributeId::kMin:
    case AttributeId::kMax: {
      Value* other = second();
      const auto op = attribute.id == AttributeId::kMin ? tree::Operator::kLess : tree::Operator::kGreater;
      return b.CreateSelect(compare(e, op, first, other, base.shape()), first, other);
    }
    case AttributeId::kCeiling: return b.CreateUnaryIntrinsic(llvm::Intrinsic::ceil, first);
    case AttributeId::kFloor: return b.CreateUnaryIntrinsic(llvm::Intrinsic::floor, first);
    case AttributeId::kRounding: return b.CreateUnaryIntrinsic(llvm::Intrinsic::round, first);
    case AttributeId::kTruncation: return b.CreateUnaryIntrinsic(llvm::Intrinsic::trunc, first);
    case AttributeId::kUnbiasedRounding: return b.CreateUnaryIntrinsic(llvm::Intrinsic::rint, first);
    case AttributeId::kCopySign: return b.CreateCopySign(first, second());
    case AttributeId::kRemainder: return callMath(e, "remainder", {first, second()});
    case AttributeId::kScaling: return callMath(e, "ldexp", {first, scalar(e, *attribute.arguments[1])});
    case AttributeId::kFraction: return callMath(e, "frexp", {first, e.slot(sizeof(int))});
    case AttributeId::kExponent: {
      Value* exponent = e.slot(sizeof(int));
      callMath(e, "frexp", {first, exponent});
      return b.CreateSExt(b.CreateLoad(b.getInt32Ty(), exponent), e.wideType);
    }
    default: internalError(attribute.span, "this attribute is no function of a scalar");
  }
}

Value* address(Emitter& e, const tree::Attribute& attribute) {
  if (attribute.prefix != nullptr) return place(e, *attribute.prefix).address;
  return functionFor(e, cast<tree::Subprogram>(attribute.prefixEntity)->implementation());
}

Value* access(Emitter& e, const tree::Attribute& attribute) {
  const Place object = place(e, *attribute.prefix);
  const tree::Subtype& designated = *attribute.shape().designated;
  if (!designated.shape().isElementary()) convertPlace(e, object, designated, attribute.span);
  return object.address;
}

Value* bitsOf(Emitter& e, const tree::Attribute& attribute) {
  if (!attribute.prefixSubtype->shape().isScalar())
    requireRepresentation(e, *attribute.prefixSubtype->type, "the size of", attribute.span);
  if (attribute.id == AttributeId::kComponentSize)
    return e.builder.CreateShl(sizeOf(e, *attribute.prefixSubtype->shape().component), 3);
  return e.builder.CreateShl(
      attribute.prefix != nullptr ? sizeOf(e, place(e, *attribute.prefix)) : sizeOf(e, *attribute.prefixSubtype), 3);
}

Value* isValid(Emitter& e, const tree::Expr& object) {
  return e.builder.CreateZExt(scalarBelongs(e, scalar(e, object), *object.subtype), e.statusType);
}

// Task_Id, Exception_Id and Tag are declared in the library, as access types or as addresses.
Value* fromPointer(Emitter& e, Value* pointer, const tree::Attribute& attribute) {
  return e.builder.CreateBitOrPointerCast(pointer, elementaryType(e, attribute.shape()));
}

}  // namespace

Value* scalarAttribute(Emitter& e, const tree::Attribute& attribute) {
  const auto task = [&] { return taskOf(e, place(e, *attribute.prefix)); };
  switch (attribute.id) {
    case AttributeId::kAccess: return access(e, attribute);
    case AttributeId::kAddress: return fromPointer(e, address(e, attribute), attribute);
    case AttributeId::kAlignment: return e.bytes(alignmentOf(*attribute.prefixSubtype->type));
    case AttributeId::kCallable: return PADA_RUNTIME(e, pada_task_callable, e.self(), task());
    case AttributeId::kCaller:
      return fromPointer(e, recallKnown(e, {attribute.prefixEntity, Facet::kCaller}), attribute);
    case AttributeId::kComponentSize:
    case AttributeId::kObjectSize: return bitsOf(e, attribute);
    case AttributeId::kConstrained:
      return e.builder.CreateZExt(isConstrained(e, place(e, *attribute.prefix)), e.statusType);
    case AttributeId::kEnumRep:
      return representationCode(e, scalar(e, *attribute.arguments[0]), attribute.arguments[0]->shape());
    case AttributeId::kExceptionIdentity:
      return fromPointer(e, identityOf(e, cast<tree::Exception>(*attribute.prefixEntity)), attribute);
    case AttributeId::kFirst:
    case AttributeId::kLast:
    case AttributeId::kLength: return bound(e, attribute);
    case AttributeId::kMod: return reduceModulo(e, attribute);
    case AttributeId::kResult: return load(e, Place{resultOf(e).slot, attribute.subtype});
    case AttributeId::kStorageSize: return PADA_RUNTIME(e, pada_task_storage_size, e.self(), task());
    case AttributeId::kTag:
      return fromPointer(e,
                         attribute.prefix != nullptr ? e.loadPointer(place(e, *attribute.prefix).address)
                                                     : tagOf(e, attribute.prefixSubtype->type->specificType()),
                         attribute);
    case AttributeId::kTaskIdentity: return fromPointer(e, task(), attribute);
    case AttributeId::kTerminated: return PADA_RUNTIME(e, pada_task_terminated, e.self(), task());
    case AttributeId::kValid: return isValid(e, *attribute.prefix);
    case AttributeId::kValue: return valueOfText(e, attribute);
    case AttributeId::kWidth: return widestImage(e, *attribute.prefixSubtype);
    case AttributeId::kCeiling:
    case AttributeId::kCopySign:
    case AttributeId::kExponent:
    case AttributeId::kFloor:
    case AttributeId::kFraction:
    case AttributeId::kMax:
    case AttributeId::kMin:
    case AttributeId::kPred:
    case AttributeId::kRemainder:
    case AttributeId::kRounding:
    case AttributeId::kScaling:
    case AttributeId::kSucc:
    case AttributeId::kTruncation:
    case AttributeId::kUnbiasedRounding: return scalarFunction(e, attribute);
    case AttributeId::kImage: break;
  }
  internalError(attribute.span, "this attribute has no elementary value");
}

}  // namespace pada::lowering
