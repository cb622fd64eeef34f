// Controlled types and finalization (RM 7.6).
//
// Each type that needs it has one function that finalizes an object and one that adjusts it. An object is put on its
// master's list only once it is whole, so the runtime never sees one half made.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// A finalizer, followed by the address and count of components if its object is an array.
inline constexpr std::uint64_t kFinalizerSize = (sizeof(abi::Finalizer) + 2 * sizeof(void*) + 15) / 16 * 16;

// How the runtime finalizes an object.
struct Finalization {
  Value* code;
  Value* link;
  Value* argument;
};

Finalization finalizationOf(Emitter& e, const Place& place);
void attachFinalizer(Emitter& e, Value* master, Value* finalizer, const Place& place);
void initializeControlled(Emitter& e, const Place& place);
void adjust(Emitter& e, const Place& place, Span span);
// For an object that has no finalizer yet: if an Adjust raises, it is finalized here (RM 7.6.1).
void adjustNew(Emitter& e, const Place& place, Span span);
void finalize(Emitter& e, const Place& place, Span span);
llvm::Function* lifecycleFunction(Emitter& e, const tree::Type& type, Facet which);

}  // namespace pada::lowering
