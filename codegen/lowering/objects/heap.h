// Allocators and Unchecked_Deallocation (RM 4.8, 13.11.2).
//
//   [finalizer] [bounds] object
//                        ^ the access value
//
// The designated subtype alone decides which of the two prefixes are there, so any access value can free the object.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Value* allocate(Emitter& e, const tree::Allocator& allocator);
void deallocate(Emitter& e, const Place& pointer);

}  // namespace pada::lowering
