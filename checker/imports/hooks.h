// The addresses of what instrumentation has a program call.
#pragma once

#include "checker/machine/footprint.h"

namespace pada::checker {

// `void (ptr address, i64 size, i64 index...)`, with kMostShownIndexes indexes, before an access.
const void* accessHook(AccessKind kind);
// The same with `ptr source` at the end, in place of a copy whose source has been announced.
const void* copyHook();
// `void ()`, once a handler has copied the occurrence.
const void* handledHook();
// `void ()`, before an import that is not in the table, or one that is not modelled. The site's `operation` says which.
const void* foreignHook();
const void* refusalHook();

// ---- These never pause.

// `void (ptr address, i64 size)`, before a write to a protected component that nothing else can reach.
const void* guardedWriteHook();
// `void (i32 name, i64 value, i64 index...)`, after a write to any named variable.
const void* writtenHook();
// `void ()`, before an import that prints.
const void* outputHook();
// `i64 (ptr text)`: the size of a C string, with its zero.
const void* stringSizeHook();
// `i64 (ptr argument, ptr format, i32 number)`: how much printf reads through an argument. They count from one.
const void* formattedSizeHook();

}  // namespace pada::checker
