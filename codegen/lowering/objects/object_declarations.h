// Object declarations and renamings (RM 3.3.1, 8.5.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void declareObject(Emitter& e, const tree::Object& object);

}  // namespace pada::lowering
