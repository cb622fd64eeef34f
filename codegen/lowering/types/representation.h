// How elementary values are represented (RM 3.5, 13.4).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

llvm::Type* elementaryType(Emitter& e, const tree::Shape& shape);
// Between a discrete value and its 64-bit form.
Value* widen(Emitter& e, Value* value, const tree::Shape& shape);
Value* narrow(Emitter& e, Value* value, const tree::Shape& shape);
Value* literalValue(Emitter& e, const tree::Exact& value, const tree::Shape& shape);
Value* representationCode(Emitter& e, Value* value, const tree::Shape& shape);
// Reports it as not supported if `use` would see bits that differ from those which the program specified.
void requireRepresentation(Emitter& e, const tree::Type& type, std::string_view use, Span span);
// The table of an enumeration's names, or a null pointer.
llvm::Constant* literalsOf(Emitter& e, const tree::Shape& shape);

}  // namespace pada::lowering
