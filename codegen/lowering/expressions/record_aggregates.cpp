#include "codegen/lowering/expressions/record_aggregates.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/initialization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {
namespace {

// Otherwise it comes first, since its discriminants decide the size of the whole.
bool buildsAncestorInPlace(const tree::RecordAggregate& aggregate) {
  return aggregate.ancestor != nullptr && aggregate.ancestor->type().isLimited() &&
         aggregate.ancestor->type().discriminants().empty();
}

// A limited one is moved into the aggregate, which then answers for its tasks and finalization.
Place evaluateAncestor(Emitter& e, const tree::Expr& ancestor, const Parentage& parentage) {
  if (!ancestor.type().isLimited()) return place(e, ancestor);
  Target temporary = temporaryFor(e, *ancestor.type().base, ancestor.span);
  temporary.parentage = parentage;
  return construct(e, temporary, &ancestor, ancestor.span);
}

void initializeAncestorPart(Emitter& e, const Place& record, const tree::RecordAggregate& aggregate,
                            const Place& ancestor, const Parentage& parentage) {
  if (aggregate.ancestorSubtype != nullptr) {
    initializeRecord(e, Place{record.address, aggregate.ancestorSubtype}, parentage, aggregate.span);
  } else if (buildsAncestorInPlace(aggregate)) {
    Value* tag = e.loadPointer(record.address);
    construct(e, targetAt(Place{record.address, aggregate.ancestor->type().base}, parentage), aggregate.ancestor,
              aggregate.span);
    e.builder.CreateStore(tag, record.address);
  } else if (aggregate.ancestor != nullptr) {
    // All but the tag.
    e.copy(e.at(record.address, sizeof(void*)), e.at(ancestor.address, sizeof(void*)),
           e.builder.CreateSub(sizeOf(e, ancestor), e.bytes(sizeof(void*))));
    if (!ancestor.type().isLimited()) adjustNew(e, Place{record.address, ancestor.subtype}, aggregate.span);
  }
}

Values boundDiscriminants(Emitter& e, const tree::Type& type) {
  Values values;
  for (const tree::Component* discriminant : storedDiscriminants(type))
    values.push_back(discriminantValue(e, *discriminant));
  return values;
}

// The type of the ancestor part, if that brings values for its discriminants.
const tree::Type* constrainedAncestorOf(const tree::RecordAggregate& aggregate) {
  if (aggregate.ancestor != nullptr) return &aggregate.ancestor->type();
  const tree::Subtype* mark = aggregate.ancestorSubtype;
  return mark != nullptr && mark->constraint() != nullptr ? mark->type : nullptr;
}

// The discriminants of an ancestor part must be those that the derivations of the type give them (RM 4.3.2).
void bindDerivedDiscriminants(Emitter& e, const tree::RecordAggregate& aggregate, bool givesDiscriminants) {
  const tree::Type& type = aggregate.type();
  const tree::Type* ancestor = constrainedAncestorOf(aggregate);
  const Values given = ancestor != nullptr ? boundDiscriminants(e, *ancestor) : Values();
  if (givesDiscriminants) {
    bindParentConstraint(e, type);
  } else if (type.first->constraint() != nullptr) {
    bindConstraint(e, *type.first);
  }
  if (given.empty()) return;
  for (const auto [discriminant, value] : llvm::zip(storedDiscriminants(*ancestor), given)) {
    require(
        e,
        compare(e, tree::Operator::kEqual, value, discriminantValue(e, *discriminant), discriminant->subtype->shape()),
        abi::Check::kDiscriminant, aggregate.span);
  }
}

Place allocateForAggregate(Emitter& e, const Target& target, const tree::RecordAggregate& aggregate) {
  bool givesDiscriminants = false;
  for (const auto [component, value] : aggregate.values) {
    if (!component->isDiscriminant) continue;
    bindDiscriminant(e, *component,
                     scalarAs(e, value != nullptr ? *value : *component->defaultValue, *component->subtype));
    givesDiscriminants = true;
  }
  bindDerivedDiscriminants(e, aggregate, givesDiscriminants);

  const bool usesDefaults = aggregate.ancestorSubtype != nullptr ||
                            llvm::any_of(aggregate.values, [](const auto& given) { return given.value == nullptr; });
  return allocateRecord(e, usesDefaults ? zeroing(e, target) : target, aggregate.type(), aggregate.span);
}

// Null if there is none, or nothing in it to finalize.
const tree::Subtype* controlledAncestorOf(const tree::RecordAggregate& aggregate) {
  const tree::Subtype* ancestor =
      aggregate.ancestor != nullptr ? aggregate.ancestor->subtype : aggregate.ancestorSubtype;
  if (ancestor == nullptr || ancestor->type->isControlledRoot || !ancestor->type->needsFinalization()) return nullptr;
  return ancestor->type->specificType().base;
}

}  // namespace

Place constructRecordAggregate(Emitter& e, const Target& target, const tree::RecordAggregate& aggregate) {
  const DiscriminantScope scope(e);
  Place ancestor;
  if (aggregate.ancestor != nullptr && !buildsAncestorInPlace(aggregate)) {
    ancestor = evaluateAncestor(e, *aggregate.ancestor, target.parentage);
    bindStored(e, ancestor.type(), ancestor.address);
  } else if (aggregate.ancestorSubtype != nullptr) {
    bindConstraint(e, *aggregate.ancestorSubtype);
  }
  Place record;
  const auto allocate = [&] { record = allocateForAggregate(e, target, aggregate); };
  if (ancestor.address != nullptr && ancestor.type().isLimited()) {
    whileUnattached(e, ancestor, allocate);
  } else {
    allocate();
  }
  initializeAncestorPart(e, record, aggregate, ancestor, target.parentage);
  const auto values =
      llvm::ArrayRef(aggregate.values).drop_while([](const auto& given) { return given.component->isDiscriminant; });
  std::vector<const tree::Component*> components;
  for (const auto& given : values) components.push_back(given.component);
  const auto initialize = [&](std::size_t i) {
    const auto [component, value] = values[i];
    Rebinding rebinding(e);
    if (value == nullptr || dependsOnObject(*component->subtype)) {
      rebinding.save({&component->owner->shape(), Facet::kPlace});
      bindCurrentInstance(e, *component->owner, record.address);
    }
    initializeComponent(e, record, *component, value, target.parentage, aggregate.span);
  };
  const auto buildExtension = [&] { buildComponents(e, record, components, initialize, [] {}); };
  if (const tree::Subtype* ancestorPart = controlledAncestorOf(aggregate)) {
    whileUnattached(e, Place{record.address, ancestorPart}, buildExtension);
  } else {
    buildExtension();
  }
  return record;
}

}  // namespace pada::lowering
