#include "codegen/lowering/types/discriminants.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/statements/cases.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using tree::Operator;

struct BoundDiscriminants {
  std::vector<std::pair<const tree::Component*, Bounds>> extents;  // The latest is last.
  std::uint64_t reads = 0;
};

BoundDiscriminants& discriminantsOf(Emitter& e) { return e.functionState<BoundDiscriminants>(); }

}  // namespace

DiscriminantScope::DiscriminantScope(Emitter& e) : e_(e), depth_(discriminantsOf(e).extents.size()) {}

DiscriminantScope::~DiscriminantScope() {
  auto& extents = discriminantsOf(e_).extents;
  PADA_CHECK(extents.size() >= depth_, "the discriminants bound last are unbound first");
  extents.resize(depth_);
}

void bindDiscriminant(Emitter& e, const tree::Component& discriminant, Value* value) {
  bindExtent(e, discriminant, {value, value});
}

void bindExtent(Emitter& e, const tree::Component& discriminant, Bounds extent) {
  discriminantsOf(e).extents.emplace_back(&discriminant, extent);
}

void bindStored(Emitter& e, const tree::Type& type, Value* address) {
  for (const tree::Component* discriminant : storedDiscriminants(type)) {
    bindDiscriminant(e, *discriminant, load(e, componentPlace(e, Place{address, type.base}, *discriminant)));
  }
}

Value* discriminantValue(Emitter& e, const tree::Component& discriminant) {
  return discriminantExtent(e, discriminant).low;
}

Bounds discriminantExtent(Emitter& e, const tree::Component& discriminant) {
  ++discriminantsOf(e).reads;
  for (const auto& [bound, extent] : llvm::reverse(discriminantsOf(e).extents)) {
    if (bound == &discriminant) return extent;
  }
  if (discriminant.renamedDiscriminant != nullptr) return discriminantExtent(e, *discriminant.renamedDiscriminant);
  internalError(discriminant.span, "a discriminant is read outside any object");
}

std::uint64_t discriminantReads(Emitter& e) { return discriminantsOf(e).reads; }

std::vector<const tree::Component*> storedDiscriminants(const tree::Type& type) {
  const tree::Type& specific = type.specificType();
  const tree::Type* parent = specific.extended();
  auto stored = parent != nullptr ? storedDiscriminants(*parent) : std::vector<const tree::Component*>{};
  llvm::append_range(stored, specific.shape().definer->ownDiscriminants);
  return stored;
}

Value* isSelected(Emitter& e, const tree::Variant* variant) {
  if (variant == nullptr) return e.builder.getTrue();
  Value* here = isAmong(e, discriminantValue(e, *variant->discriminant), variant->choices);
  return variant->enclosing != nullptr ? e.builder.CreateAnd(here, isSelected(e, variant->enclosing)) : here;
}

Value* discriminantsAreEqual(Emitter& e, const Place& left, const Place& right) {
  const std::vector<const tree::Component*> discriminants = storedDiscriminants(left.type());
  const auto valuesIn = [&](const Place& object) {
    const DiscriminantScope scope(e);
    bindStored(e, left.type(), object.address);
    Values values;
    for (const tree::Component* discriminant : discriminants) values.push_back(discriminantValue(e, *discriminant));
    return values;
  };
  const Values first = valuesIn(left);
  const Values second = valuesIn(right);
  Value* same = e.builder.getTrue();
  for (std::size_t i = 0; i < discriminants.size(); ++i) {
    same = e.builder.CreateAnd(compare(e, Operator::kEqual, first[i], second[i], discriminants[i]->subtype->shape()),
                               same);
  }
  return same;
}

}  // namespace pada::lowering
