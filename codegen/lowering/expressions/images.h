// The attributes that relate scalars to text: Image, Value and Width (RM 3.5).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Place imagePlace(Emitter& e, const tree::Attribute& attribute);
Value* valueOfText(Emitter& e, const tree::Attribute& attribute);
Value* widestImage(Emitter& e, const tree::Subtype& subtype);

}  // namespace pada::lowering
