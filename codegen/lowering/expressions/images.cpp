#include "codegen/lowering/expressions/images.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

bool isStandardCharacter(const tree::Shape& shape) { return shape.isCharacter && shape.literals.empty(); }

Value* smallPart(Emitter& e, const tree::Exact& part) { return e.builder.getInt(part.toBits(64)); }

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

}  // namespace

Value* widestImage(Emitter& e, const tree::Subtype& subtype) {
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

Place imagePlace(Emitter& e, const tree::Attribute& attribute) {
  Value* buffer = e.slot(abi::kMaxImageLength);
  Value* value = scalarAs(e, *attribute.arguments[0], *attribute.prefixSubtype->type->base);
  Value* length = e.builder.CreateSExt(writeImage(e, buffer, value, *attribute.prefixSubtype), e.wideType);
  Place image{.address = buffer, .subtype = attribute.subtype, .bounds = {{e.wide(1), length}}};
  const tree::Shape& character = attribute.shape().component->shape();
  if (character.bits == 8) return image;
  image.address = e.slot(abi::kMaxImageLength * character.bits / 8);
  forEachElement(e, image, [&](const Place& element, Value* index) {
    store(e, element,
          e.builder.CreateZExt(e.builder.CreateLoad(e.statusType, e.at(buffer, index)), elementaryType(e, character)));
  });
  return image;
}

}  // namespace pada::lowering
