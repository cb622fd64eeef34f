// How objects lie in memory: their sizes, and the offsets of their parts.
//
// A record is its tag if it has one, then its discriminants and components in order; variants do not overlap. An
// extension follows its parent. A task object starts with a pointer to its task; a protected object starts with the
// runtime's header and ends with its entry queues. Sizes and offsets are computed by emitted code from the
// discriminants, and fold to constants when those play no part.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Of a mutable subtype, the most that any value needs.
Value* sizeOf(Emitter& e, const tree::Subtype& subtype);
Value* sizeOf(Emitter& e, const Place& place);
Value* sizeOfArray(Emitter& e, const tree::Shape& shape, llvm::ArrayRef<Bounds> bounds);
Value* sizeOfRecord(Emitter& e, const tree::Type& type);  // With its discriminants bound.
unsigned alignmentOf(const tree::Type& type);
Value* offsetOf(Emitter& e, const tree::Component& component);  // With the discriminants bound.

// These two are null unless it has been computed, and has turned out to be the same for every object.
llvm::ConstantInt* knownSizeOf(Emitter& e, const tree::Shape& record);
llvm::ConstantInt* knownOffsetOf(Emitter& e, const tree::Component& component);

// Where the task pointer or protected header is.
std::uint64_t concurrentHeaderOffset(const tree::Type& type);
// Both need the discriminants bound. With no entry, the count is of all the type's queues.
Value* protectedQueuesOffset(Emitter& e, const tree::Type& type);
Value* queuesBefore(Emitter& e, const tree::Type& type, const tree::Subprogram* entry);

}  // namespace pada::lowering
