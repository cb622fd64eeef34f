// A task that provably needs little stack gets a small one, unless it states a Storage_Size.
//
// Untouched stack is free, but a stack of 2 MiB has a page table to itself, which doubles a blocked task's memory and
// the cost of its start. No program can tell the difference: one that asks for 'Storage_Size keeps the default.
#pragma once

#include "codegen/stack/frame_sizes.h"

namespace pada::codegen {

void shrinkStacks(llvm::Module& module, const FrameSizes& sizes);

}  // namespace pada::codegen
