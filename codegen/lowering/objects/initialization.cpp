#include "codegen/lowering/objects/initialization.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/tasking/protected_objects.h"
#include "codegen/lowering/tasking/tasks.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

// Components with no default start as zero, so that no run depends on old stack contents; but clearing a large buffer
// that the program will fill itself would only waste pages.
constexpr std::uint64_t kLargestClearedBuffer = std::uint64_t{64} * 1024;

// Whether default initialization does more than leave zeros.
bool needsInitialization(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (type.defaultValue != nullptr) return true;
  if (shape.isElementary()) return false;
  if (shape.is(TypeClass::kArray))
    return shape.component->excludesNull() || needsInitialization(*shape.component->type);
  return !shape.is(TypeClass::kRecord) || shape.definer->isTagged || !type.discriminants().empty() ||
         llvm::any_of(shape.components, [](const tree::Component* component) {
           return component->defaultValue != nullptr || component->subtype->excludesNull() ||
                  needsInitialization(*component->subtype->type);
         });
}

// `build` counts the parts that it has made in `progress`, and `attach` hands that many to a master.
void undoOnFailure(Emitter& e, llvm::function_ref<void(Value* progress)> build,
                   llvm::function_ref<void(Value* master, Value* count)> attach) {
  Value* progress = e.slotFor(e.wideType);
  e.builder.CreateStore(e.wide(0), progress);
  BasicBlock* failed = catching(e, [&] { build(progress); });
  BasicBlock* after = e.block();
  e.builder.CreateBr(after);
  e.builder.SetInsertPoint(failed);
  withTemporaries(e, [&] {
    attach(masterOf(e, innermostScope(e)), e.builder.CreateLoad(e.wideType, progress));
    propagate(e);
  });
  e.continueAt(after);
}

}  // namespace

Place constructDefaultArray(Emitter& e, const Target& target, Span span) {
  const tree::Type& type = *target.subtype->type;
  const tree::Subtype& component = *type.shape().component;
  if (component.shape().isScalar() && !needsInitialization(type)) {
    Place array = allocateArray(e, target, target.bounds, span);
    Value* size = sizeOf(e, array);
    if (!target.isZeroed)
      e.zero(array.address,
             e.builder.CreateSelect(e.builder.CreateICmpULE(size, e.bytes(kLargestClearedBuffer)), size, e.bytes(0)));
    return array;
  }
  Place array = allocateArray(e, zeroing(e, target), target.bounds, span);
  if (!needsInitialization(type)) return array;
  const auto buildAll = [&](Value* progress) {
    forEachElement(e, array, [&](const Place& element, Value* index) {
      withTemporaries(e, [&] {
        Target inner = targetAt(element, elementParentage(e, target.parentage, array, index));
        inner.isZeroed = true;
        construct(e, inner, type.defaultValue, span);
        if (progress != nullptr) e.builder.CreateStore(e.builder.CreateAdd(index, e.wide(1)), progress);
      });
    });
  };
  if (!type.needsFinalization()) {
    buildAll(nullptr);
  } else {
    undoOnFailure(e, buildAll, [&](Value* master, Value* count) {
      attachFinalizer(e, master, e.slot(kFinalizerSize),
                      Place{.address = array.address, .subtype = array.subtype, .bounds = {{e.wide(1), count}}});
    });
  }
  return array;
}

Place constructDefaultRecord(Emitter& e, const Target& target, Span span) {
  const tree::Type& type = *target.subtype->type;
  const DiscriminantScope scope(e);
  if (target.subtype->constraint() != nullptr) {
    bindConstraint(e, *target.subtype);
  } else {
    for (const tree::Component* discriminant : type.discriminants()) {
      bindDiscriminant(e, *discriminant, scalarAs(e, *discriminant->defaultValue, *discriminant->subtype));
    }
    bindParentConstraint(e, type);
  }
  Place record = allocateRecord(e, zeroing(e, target), type, span);
  initializeRecord(e, Place{record.address, type.base}, target.parentage, span);
  return record;
}

void initializeComponent(Emitter& e, const Place& record, const tree::Component& component, const tree::Expr* value,
                         const Parentage& parentage, Span span) {
  const tree::Subtype& subtype = *component.subtype;
  if (dependsOnObject(subtype)) checkConstraint(e, subtype);
  if (value == nullptr) value = component.defaultValue;
  if (value == nullptr && !subtype.excludesNull() && !needsInitialization(*subtype.type)) return;
  Target target = targetAt(componentPlace(e, record, component), parentage);
  const bool isNamed =
      subtype.type->mayContainTasks() || (subtype.type->isLimited() && !isInLibrary(e, component.span));
  if (isNamed) target.parentage.name += fmt::format(".{}", component.name);
  target.isZeroed = value == nullptr;
  construct(e, target, value, span);
}

void buildComponents(Emitter& e, const Place& record, llvm::ArrayRef<const tree::Component*> components,
                     llvm::function_ref<void(std::size_t)> build, llvm::function_ref<void()> finish) {
  const auto needsFinalization = [](const tree::Component* component) {
    return component->subtype->type->needsFinalization();
  };
  const auto buildAll = [&](Value* progress) {
    for (std::size_t i = 0; i < components.size(); ++i) {
      build(i);
      if (needsFinalization(components[i])) e.builder.CreateStore(e.bytes(i + 1), progress);
    }
    finish();
  };
  if (llvm::none_of(components, needsFinalization)) {
    buildAll(nullptr);
    return;
  }
  undoOnFailure(e, buildAll, [&](Value* master, Value* count) {
    for (std::size_t i = 0; i < components.size(); ++i) {
      if (!needsFinalization(components[i])) continue;
      e.when(e.builder.CreateAnd(e.builder.CreateICmpUGT(count, e.bytes(i)), isSelected(e, components[i]->variant)),
             [&] { attachFinalizer(e, master, e.slot(kFinalizerSize), componentPlace(e, record, *components[i])); });
    }
  });
}

void initializeRecord(Emitter& e, const Place& record, const Parentage& parentage, Span span) {
  const Place view{record.address, record.type().base};
  // A task may allocate another of its own type, and must be its own current instance again afterwards.
  Rebinding rebinding(e);
  for (const tree::Type* type = &view.type(); type != nullptr; type = type->extended()) {
    rebinding.save({&type->shape(), Facet::kPlace});
    bindCurrentInstance(e, *type, view.address);
  }
  if (view.shape().is(TypeClass::kTask)) createTask(e, view, parentage, span);
  if (view.shape().is(TypeClass::kProtected)) initializeProtected(e, view, parentage, span);
  const std::vector<const tree::Component*> components = componentsInOrder(view.type());
  const auto initialize = [&](std::size_t i) {
    e.when(isSelected(e, components[i]->variant),
           [&] { initializeComponent(e, view, *components[i], nullptr, parentage, span); });
  };
  buildComponents(e, view, components, initialize, [&] { initializeControlled(e, view); });
}

}  // namespace pada::lowering
