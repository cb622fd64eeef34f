// How objects lie in memory, and the constraints that decide it.
//
// A record is its tag if it has one, then its discriminants and components in order; variants do not overlap. An
// extension follows its parent. A task object starts with a pointer to its task; a protected object starts with the
// runtime's header and ends with its entry queues. Sizes and offsets are computed by emitted code from the
// discriminants, and fold to constants when those play no part.
#pragma once

#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

llvm::Type* elementaryType(Emitter& e, const tree::Shape& shape);
// Between a discrete value and its 64-bit form.
Value* widen(Emitter& e, Value* value, const tree::Shape& shape);
Value* narrow(Emitter& e, Value* value, const tree::Shape& shape);

// Discriminants bound during its life are unbound at its end.
class DiscriminantScope {
 public:
  explicit DiscriminantScope(Emitter& e) : e_(e), depth_(e.now.discriminants.size()) {}
  DiscriminantScope(const DiscriminantScope&) = delete;
  DiscriminantScope& operator=(const DiscriminantScope&) = delete;
  ~DiscriminantScope() { e_.now.discriminants.resize(depth_); }

 private:
  Emitter& e_;
  std::size_t depth_;
};

void bindDiscriminant(Emitter& e, const tree::Component& discriminant, Value* value);
// Binds the discriminants, those of ancestors too, as a subtype constrains them or an object stores them.
void bindConstraint(Emitter& e, const tree::Subtype& subtype);
void bindParentConstraint(Emitter& e, const tree::Type& type);
void checkParentConstraints(Emitter& e, const tree::Type& type);  // Those that its bound discriminants take part in.
void bindStored(Emitter& e, const tree::Type& type, Value* address);
Value* discriminantValue(Emitter& e, const tree::Component& discriminant);
// The discriminants that an object of the type stores, ancestors' first.
std::vector<const tree::Component*> storedDiscriminants(const tree::Type& type);
// Whether the bound discriminants select the variant.
Value* isSelected(Emitter& e, const tree::Variant* variant);

// Evaluates the bounds and checks them, unless a declaration has done so.
void elaborateAnonymous(Emitter& e, const tree::Subtype& subtype);
void elaborateSubtype(Emitter& e, const tree::Subtype& subtype);
bool dependsOnObject(const tree::Subtype& subtype);
// That of a component which depends on the object is checked for each object, and any other when it is elaborated.
void checkConstraint(Emitter& e, const tree::Subtype& subtype);

Bounds commonRange(Emitter& e, Bounds left, Bounds right, bool isSigned);
Bounds scalarRange(Emitter& e, const tree::Subtype& subtype);  // In the type's own width.
Bounds discreteRange(Emitter& e, const tree::Subtype& subtype);
BoundsList constraintBounds(Emitter& e, const tree::Subtype& subtype);  // Empty but for a constrained array.
Value* lengthOf(Emitter& e, Bounds bounds);
Value* componentCount(Emitter& e, llvm::ArrayRef<Bounds> bounds);
Value* isWithin(Emitter& e, Value* index, Bounds bounds);
Value* isNullOrWithin(Emitter& e, Bounds inner, Bounds outer);

// Of a mutable subtype, the most that any value needs.
Value* sizeOf(Emitter& e, const tree::Subtype& subtype);
Value* sizeOf(Emitter& e, const Place& place);
Value* sizeOfArray(Emitter& e, const tree::Shape& shape, llvm::ArrayRef<Bounds> bounds);
Value* sizeOfRecord(Emitter& e, const tree::Type& type);  // With its discriminants bound.
unsigned alignmentOf(const tree::Type& type);

Place placeAt(Emitter& e, Value* address, const tree::Subtype& subtype);
Place componentPlace(Emitter& e, const Place& record, const tree::Component& component);  // Discriminants bound.
Place elementPlace(Emitter& e, const Place& array, Value* flatIndex);
void forEachElement(Emitter& e, const Place& array, llvm::function_ref<void(const Place&, Value* flatIndex)> body,
                    bool reverse = false);

// The bounds of an array that is reached by a pointer alone lie just before its components.
std::uint64_t boundsHeaderSize(const tree::Subtype& subtype);
Value* storeBoundsHeader(Emitter& e, Value* storage, llvm::ArrayRef<Bounds> bounds);
Place designatedPlace(Emitter& e, Value* address, const tree::Subtype& subtype);

// Where the task pointer or protected header is.
std::uint64_t concurrentHeaderOffset(const tree::Type& type);
// Both need the discriminants bound. With no entry, the count is of all the type's queues.
Value* protectedQueuesOffset(Emitter& e, const tree::Type& type);
Value* queuesBefore(Emitter& e, const tree::Type& type, const tree::Subprogram* entry);

}  // namespace pada::lowering
