#include "codegen/lowering/objects/finalization.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/tasking/aborts.h"
#include "codegen/lowering/tasking/protected_objects.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/dispatching.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

const tree::Subprogram* controlledOperation(const tree::Type& type, std::string_view key) {
  const tree::Type* root = &type;
  while (root != nullptr && !root->isControlledRoot) root = root->parent();
  if (root == nullptr) return nullptr;
  for (const tree::Subprogram* primitive : root->primitives) {
    if (primitive->key != key) continue;
    const tree::Subprogram& implementation = implementationIn(type, *primitive);
    return implementation.isNull ? nullptr : &implementation;
  }
  return nullptr;
}

// An array is passed as its address and its number of components, which are stored in `extent`.
Value* asArgument(Emitter& e, const Place& place, Value* extent) {
  if (!place.shape().is(TypeClass::kArray)) return place.address;
  e.storeAt(extent, 0, place.address);
  e.storeAt(extent, sizeof(void*), componentCount(e, place.bounds));
  return extent;
}

Place fromArgument(Emitter& e, const tree::Type& type, Value* argument) {
  if (!type.shape().is(TypeClass::kArray)) return {argument, type.base};
  return {.address = e.loadPointer(argument),
          .subtype = type.base,
          .bounds = {{e.wide(1), e.loadAt(e.wideType, argument, sizeof(void*))}}};
}

Closure lifecycleOf(Emitter& e, const Place& place, Facet which) {
  if (const tree::Type* root = place.type().specific) return dispatch(e, place.address, {root, which}, *root);
  const tree::Type& definer = *place.shape().definer;
  return {lifecycleFunction(e, definer, which), linkTo(e, definer.enclosing)};
}

Value* callLifecycle(Emitter& e, const Place& place, Facet which) {
  const Closure closure = lifecycleOf(e, place, which);
  Value* argument = asArgument(e, place, e.slot(2 * sizeof(void*)));
  return e.builder.CreateCall(e.helperType(e.statusType, 3), closure.code, {e.self(), closure.link, argument});
}

// One part that raises does not keep the others from their turn (RM 7.6.1).
Value* writeLifecycle(Emitter& e, const tree::Type& type, Facet which) {
  const bool finalizes = which == Facet::kFinalize;
  const Place object = fromArgument(e, type, e.argument(2));
  Value* failures = e.slotFor(e.statusType);
  e.builder.CreateStore(e.code(abi::Status::kNormal), failures);
  const auto note = [&](Value* status) {
    e.builder.CreateStore(e.builder.CreateOr(e.builder.CreateLoad(e.statusType, failures), status), failures);
  };
  const tree::Subprogram* operation = controlledOperation(type, finalizes ? "finalize" : "adjust");
  if (finalizes && operation != nullptr) note(callDirectly(e, *operation, {object.address}));
  if (finalizes && type.shape().is(TypeClass::kProtected)) {
    PADA_RUNTIME(e, pada_protected_finalize, e.self(), protectedHeader(e, object));
  }
  forEachPart(e, object, &tree::Type::needsFinalization, finalizes,
              [&](const Place& part) { note(callLifecycle(e, part, which)); });
  if (!finalizes && operation != nullptr) note(callDirectly(e, *operation, {object.address}));
  return e.builder.CreateLoad(e.statusType, failures);
}

void runLifecycle(Emitter& e, const Place& place, Facet which, Span span) {
  if (!place.type().needsFinalization()) return;
  withAbortDeferred(e, [&] {
    require(e, e.builder.CreateIsNull(callLifecycle(e, place, which)), abi::Check::kAdjustOrFinalizeRaised, span);
  });
}

}  // namespace

llvm::Function* lifecycleFunction(Emitter& e, const tree::Type& type, Facet which) {
  const std::string name = fmt::format("{}.{}", type.name, which == Facet::kFinalize ? "finalize" : "adjust");
  return defineFunction(e, {&type, which}, e.helperType(e.statusType, 3), name, type.enclosing, [&e, &type, which] {
    writeFunction(e, type.span, [&] { return writeLifecycle(e, type, which); });
  });
}

Finalization finalizationOf(Emitter& e, const Place& place) {
  const Closure closure = lifecycleOf(e, place, Facet::kFinalize);
  Value* extent = place.shape().is(TypeClass::kArray) ? e.slot(2 * sizeof(void*)) : nullptr;
  return {.code = closure.code, .link = closure.link, .argument = asArgument(e, place, extent)};
}

void attachFinalizer(Emitter& e, Value* master, Value* finalizer, const Place& place) {
  const Closure closure = lifecycleOf(e, place, Facet::kFinalize);
  Value* argument = asArgument(e, place, e.at(finalizer, sizeof(abi::Finalizer)));
  PADA_RUNTIME(e, pada_finalizer_attach, e.self(), master, finalizer, closure.code, closure.link, argument);
}

void initializeControlled(Emitter& e, const Place& place) {
  if (const tree::Subprogram* operation = controlledOperation(place.type(), "initialize")) {
    withAbortDeferred(e, [&] { propagateFailure(e, callDirectly(e, *operation, {place.address})); });
  }
}

void adjust(Emitter& e, const Place& place, Span span) { runLifecycle(e, place, Facet::kAdjust, span); }

void adjustNew(Emitter& e, const Place& place, Span span) {
  if (!place.type().needsFinalization()) return;
  withAbortDeferred(e, [&] {
    e.whenRarely(e.builder.CreateIsNotNull(callLifecycle(e, place, Facet::kAdjust)), [&] {
      callLifecycle(e, place, Facet::kFinalize);
      failCheck(e, abi::Check::kAdjustOrFinalizeRaised, span);
    });
  });
}

void finalize(Emitter& e, const Place& place, Span span) { runLifecycle(e, place, Facet::kFinalize, span); }

}  // namespace pada::lowering
