// Objects in memory: reading and writing them, and finding their parts.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

Place placeAt(Emitter& e, Value* address, const tree::Subtype& subtype);
Value* load(Emitter& e, const Place& place);
void store(Emitter& e, const Place& place, Value* value);
Value* isConstrained(Emitter& e, const Place& place);
void bindCurrentInstance(Emitter& e, const tree::Type& type, Value* address);

Place componentPlace(Emitter& e, const Place& record, const tree::Component& component);  // Discriminants bound.
Place elementPlace(Emitter& e, const Place& array, Value* flatIndex);
void forEachElement(Emitter& e, const Place& array, llvm::function_ref<void(const Place&, Value* flatIndex)> body,
                    bool reverse = false);
// Ancestors' too. Those that may refer to the whole are initialized last and finalized first (RM 7.6, 7.6.1).
std::vector<const tree::Component*> componentsInOrder(const tree::Type& type);
// Visits the components, at one level, of the types that have the property.
void forEachPart(Emitter& e, const Place& whole, bool (tree::Type::*property)() const, bool reverse,
                 llvm::function_ref<void(const Place&)> visit);

// The bounds of an array that is reached by a pointer alone lie just before its components.
std::uint64_t boundsHeaderSize(const tree::Subtype& subtype);
Value* storeBoundsHeader(Emitter& e, Value* storage, llvm::ArrayRef<Bounds> bounds);
Place designatedPlace(Emitter& e, Value* address, const tree::Subtype& subtype);

}  // namespace pada::lowering
