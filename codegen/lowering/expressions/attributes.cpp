// Attributes whose values are not static (RM K.2).
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::AttributeId;
using tree::TypeClass;

bool isStandardCharacter(const tree::Shape& shape) { return shape.isCharacter && shape.literals.empty(); }

Value* smallPart(Emitter& e, const tree::Exact& part) { return e.builder.getInt(part.toBits(64)); }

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

Value* writeImage(Emitter& e, Value* buffer, Value* value, const tree::Subtype& subtype) {
  auto& b = e.builder;
  const tree::Shape& shape = subtype.shape();
  switch (shape.typeClass) {
    case TypeClass::kSigned: return PADA_RUNTIME(e, pada_image_integer, buffer, widen(e, value, shape));
    case TypeClass::kModular: return PADA_RUNTIME(e, pada_image_unsigned, buffer, widen(e, value, shape));
    case TypeClass::kFloat:
      return PADA_RUNTIME(e, pada_image_float, buffer, b.CreateFPCast(value, b.getDoubleTy()),
                          b.getInt32(subtype.digits()));
    case TypeClass::kFixed:
      return PADA_RUNTIME(e, pada_image_fixed, buffer, widen(e, value, shape), smallPart(e, shape.small.numerator()),
                          smallPart(e, shape.small.denominator()), b.getInt32(subtype.aft()));
    default:
      if (isStandardCharacter(shape)) return PADA_RUNTIME(e, pada_image_character, buffer, widen(e, value, shape));
      return PADA_RUNTIME(e, pada_image_literal, buffer, literalsOf(e, shape), widen(e, value, shape));
  }
}

Value* width(Emitter& e, const tree::Subtype& subtype) {
  auto& b = e.builder;
  Value* buffer = e.slot(abi::kMaxImageLength);
  const tree::Shape& shape = subtype.shape();
  Value* widest = e.slotFor(b.getInt32Ty());
  b.CreateStore(b.getInt32(0), widest);
  const auto consider = [&](Value* value) {
    b.CreateStore(b.CreateBinaryIntrinsic(llvm::Intrinsic::smax, writeImage(e, buffer, value, subtype),
                                          b.CreateLoad(b.getInt32Ty(), widest)),
                  widest);
  };
  const Bounds range = scalarRange(e, subtype);
  if (shape.is(TypeClass::kEnumeration)) {
    e.forEach(discreteRange(e, subtype), [&](Value* position) { consider(narrow(e, position, shape)); });
  } else {
    e.when(compare(e, tree::Operator::kLessOrEqual, range.low, range.high, shape), [&] {
      consider(range.low);
      consider(range.high);
    });
  }
  return b.CreateSExt(b.CreateLoad(b.getInt32Ty(), widest), e.wideType);
}

Value* readValue(Emitter& e, const Place& text, const tree::Shape& shape, Value* result) {
  Value* length = e.builder.CreateTrunc(lengthOf(e, text.bounds[0]), e.builder.getInt32Ty());
  switch (shape.typeClass) {
    case TypeClass::kSigned: return PADA_RUNTIME(e, pada_value_integer, text.address, length, result);
    case TypeClass::kModular: return PADA_RUNTIME(e, pada_value_unsigned, text.address, length, result);
    case TypeClass::kFloat: return PADA_RUNTIME(e, pada_value_float, text.address, length, result);
    case TypeClass::kFixed:
      return PADA_RUNTIME(e, pada_value_fixed, text.address, length, smallPart(e, shape.small.numerator()),
                          smallPart(e, shape.small.denominator()), result);
    default:
      if (isStandardCharacter(shape)) return PADA_RUNTIME(e, pada_value_character, text.address, length, result);
      return PADA_RUNTIME(e, pada_value_literal, text.address, length, literalsOf(e, shape),
                          e.bytes(shape.literals.size()), result);
  }
}

Value* valueOfText(Emitter& e, const tree::Attribute& attribute) {
  auto& b = e.builder;
  const tree::Shape& shape = attribute.shape();
  Value* result = e.slotFor(e.wideType);
  const Place text = place(e, *attribute.arguments[0]);
  e.whenRarely(b.CreateIsNull(readValue(e, text, shape, result)), [&] { raiseBadValue(e, text, attribute.span); });
  if (shape.is(TypeClass::kFloat))
    return b.CreateFPCast(b.CreateLoad(b.getDoubleTy(), result), elementaryType(e, shape));
  Value* wide = b.CreateLoad(e.wideType, result);
  const auto limit = [&](const tree::Exact& value) { return widen(e, literalValue(e, value, shape), shape); };
  require(e,
          shape.isSigned() ? isWithin(e, wide, {limit(shape.baseFirst()), limit(shape.baseLast())})
                           : b.CreateICmpULE(wide, limit(shape.baseLast())),
          abi::Check::kRange, attribute.span);
  return narrow(e, wide, shape);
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
    default: {
      Value* exponent = e.slot(sizeof(int));
      callMath(e, "frexp", {first, exponent});
      return b.CreateSExt(b.CreateLoad(b.getInt32Ty(), exponent), e.wideType);
    }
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

Value* representationCode(Emitter& e, Value* value, const tree::Shape& shape) {
  Value* position = widen(e, value, shape);
  if (shape.codes.empty()) return position;
  const std::vector<std::int64_t> codes(shape.codes.begin(), shape.codes.end());
  Value* table = e.constantData(llvm::ConstantDataArray::get(e.module.getContext(), codes));
  return e.builder.CreateLoad(e.wideType, e.builder.CreateGEP(e.wideType, table, position));
}

void requireRepresentation(Emitter& e, const tree::Type& type, std::string_view use, Span span) {
  if (!type.departsFromRepresentation()) return;
  e.diagnostics
      .unsupported("unsupported-representation", span, fmt::format("{} a type with a specified representation", use))
      .note(type.span, "the type is declared here");
}

llvm::Constant* literalsOf(Emitter& e, const tree::Shape& shape) {
  if (shape.literals.empty()) return e.null();
  llvm::Constant*& table = e.constants[{&shape, Facet::kLiterals}];
  if (table == nullptr) {
    std::vector<llvm::Constant*> names;
    names.reserve(shape.literals.size());
    for (const tree::Subprogram* literal : shape.literals) names.push_back(e.text(literal->name));
    table = e.constantRecord(names);
  }
  return table;
}

Place imagePlace(Emitter& e, const tree::Attribute& attribute) {
  Value* buffer = e.slot(abi::kMaxImageLength);
  Value* value = scalarAs(e, *attribute.arguments[0], *attribute.prefixSubtype->type->base);
  Value* length = e.builder.CreateSExt(writeImage(e, buffer, value, *attribute.prefixSubtype), e.wideType);
  Place image{buffer, attribute.subtype, {{e.wide(1), length}}};
  const tree::Shape& character = attribute.shape().component->shape();
  if (character.bits == 8) return image;
  image.address = e.slot(abi::kMaxImageLength * character.bits / 8);
  forEachElement(e, image, [&](const Place& element, Value* index) {
    store(e, element,
          e.builder.CreateZExt(e.builder.CreateLoad(e.statusType, e.at(buffer, index)), elementaryType(e, character)));
  });
  return image;
}

Value* scalarAttribute(Emitter& e, const tree::Attribute& attribute) {
  const auto task = [&] { return taskOf(e, place(e, *attribute.prefix)); };
  switch (attribute.id) {
    case AttributeId::kAccess: return access(e, attribute);
    case AttributeId::kAddress: return fromPointer(e, address(e, attribute), attribute);
    case AttributeId::kAlignment: return e.bytes(alignmentOf(*attribute.prefixSubtype->type));
    case AttributeId::kCallable: return PADA_RUNTIME(e, pada_task_callable, e.self(), task());
    case AttributeId::kCaller: return fromPointer(e, e.recall({attribute.prefixEntity, Facet::kCaller}), attribute);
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
    case AttributeId::kResult: return load(e, Place{e.now.resultSlot, attribute.subtype});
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
    case AttributeId::kWidth: return width(e, *attribute.prefixSubtype);
    default: return scalarFunction(e, attribute);
  }
}

}  // namespace pada::lowering
