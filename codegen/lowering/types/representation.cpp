#include "codegen/lowering/types/representation.h"

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

using tree::TypeClass;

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

Value* literalValue(Emitter& e, const tree::Exact& value, const tree::Shape& shape) {
  llvm::Type* type = elementaryType(e, shape);
  if (shape.is(TypeClass::kFloat)) {
    return llvm::ConstantFP::get(type, value.roundedToMantissa(shape.mantissaBits()).toDouble());
  }
  const tree::Exact count = shape.is(TypeClass::kFixed) ? (value / shape.small).truncated() : value;
  return llvm::ConstantInt::get(type, count.toBits(shape.bits));
}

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
  return e.constantFor({&shape, Facet::kLiterals}, [&] {
    std::vector<llvm::Constant*> names;
    names.reserve(shape.literals.size());
    for (const tree::Subprogram* literal : shape.literals) names.push_back(e.text(literal->name));
    return e.constantRecord(names);
  });
}

}  // namespace pada::lowering
