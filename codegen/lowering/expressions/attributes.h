// Attributes whose values are not static (RM K.2).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* scalarAttribute(Emitter& e, const tree::Attribute& attribute);

}  // namespace pada::lowering
