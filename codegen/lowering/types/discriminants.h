// The values that discriminants have while the layout or the components of an object are lowered (RM 3.7, 3.8.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Discriminants bound during its life are unbound at its end.
class DiscriminantScope {
 public:
  explicit DiscriminantScope(Emitter& e);
  DiscriminantScope(const DiscriminantScope&) = delete;
  DiscriminantScope& operator=(const DiscriminantScope&) = delete;
  ~DiscriminantScope();

 private:
  Emitter& e_;
  std::size_t depth_;
};

void bindDiscriminant(Emitter& e, const tree::Component& discriminant, Value* value);
// While a size is computed for no object in particular, a discriminant stands for a range of values.
void bindExtent(Emitter& e, const tree::Component& discriminant, Bounds extent);
// Binds the discriminants, those of ancestors too, as an object stores them.
void bindStored(Emitter& e, const tree::Type& type, Value* address);

Value* discriminantValue(Emitter& e, const tree::Component& discriminant);
Bounds discriminantExtent(Emitter& e, const tree::Component& discriminant);
// If this count is the same before and after a computation, no discriminant had a part in it.
std::uint64_t discriminantReads(Emitter& e);
// The discriminants that an object of the type stores, ancestors' first.
std::vector<const tree::Component*> storedDiscriminants(const tree::Type& type);
// Whether the bound discriminants select the variant.
Value* isSelected(Emitter& e, const tree::Variant* variant);
Value* discriminantsAreEqual(Emitter& e, const Place& left, const Place& right);

}  // namespace pada::lowering
