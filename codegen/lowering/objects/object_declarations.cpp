#include "codegen/lowering/objects/object_declarations.h"

#include "analysis/uses.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/predicates.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

void declareRenaming(Emitter& e, const tree::Object& object) {
  const tree::Expr& renamed = *object.renamed;
  if (renamed.shape().isElementary() && !denotesObject(renamed)) {
    remember(e, {&object, Facet::kValue}, scalar(e, renamed));
  } else {
    rememberPlace(e, &object, place(e, renamed));
  }
}

Place createObject(Emitter& e, const tree::Object& object, Scope& owner) {
  const tree::Subtype& subtype = *object.subtype;
  Target target = targetFor(e, subtype);
  if (subtype.type->mayContainTasks())
    target.parentage = {.master = masterOf(e, owner), .chain = activationChain(e, owner)};
  target.parentage.name = object.name;
  target.isExactSize = object.isConstant;
  target.isZeroed = owner.kind == Scope::Kind::kLibrary;
  target.adoptsSecondary = subtype.isIndefinite() || subtype.type->isLimited();
  innermostScope(e).keepsSecondary = target.adoptsSecondary;
  const std::uint64_t header = object.isAliased ? boundsHeaderSize(subtype) : 0;
  target.allocate = [&](Value* size, llvm::ArrayRef<Bounds> bounds) {
    Value* storage = allocateInScope(e, owner, e.builder.CreateAdd(size, e.bytes(header)), object.span);
    return header != 0 ? storeBoundsHeader(e, storage, bounds) : storage;
  };
  Place made = construct(e, target, object.initial, object.span);
  if (object.isConstant && subtype.type->isMutable()) made.isConstrained = e.builder.getTrue();
  if (subtype.type->needsFinalization()) {
    attachFinalizer(e, masterOf(e, owner), allocateInScope(e, owner, e.bytes(kFinalizerSize), object.span), made);
  }
  if (object.initial == nullptr) checkDefaultPredicates(e, made, object.span);
  return made;
}

// An object that is imported or has an address clause lives in storage that is not ours to clear.
Place overlayObject(Emitter& e, const tree::Object& object) {
  Value* address = object.address != nullptr ? e.builder.CreateIntToPtr(scalar(e, *object.address), e.pointerType)
                                             : e.module.getOrInsertGlobal(object.externalName, e.statusType);
  requireRepresentation(e, *object.subtype->type, "an overlay with", object.span);
  if (const auto* other = object.address != nullptr ? dyn_cast<tree::Attribute>(object.address) : nullptr;
      other != nullptr && other->prefix != nullptr) {
    requireRepresentation(e, other->prefix->type(), "an overlay with", other->span);
  }
  Place overlay = placeAt(e, address, *object.subtype);
  if (object.initial == nullptr) return overlay;
  return construct(e, targetAt(overlay, {}), object.initial, object.span);
}

}  // namespace

void declareObject(Emitter& e, const tree::Object& object) {
  Scope& owner = declarationScope(e);
  const Destiny destiny = destineToScope(e, owner);
  if (object.renamed != nullptr) {
    declareRenaming(e, object);
    return;
  }
  withTemporaries(e, [&] {
    const tree::Subtype& subtype = *object.subtype;
    elaborateAnonymous(e, subtype);
    if (object.isImported || object.address != nullptr) {
      rememberPlace(e, &object, overlayObject(e, object));
    } else if (object.isConstant && subtype.shape().isElementary() && !object.isAliased &&
               !e.facts.uses().isAddressed(object)) {
      remember(e, {&object, Facet::kValue}, scalarAs(e, *object.initial, subtype));
    } else {
      rememberPlace(e, &object, createObject(e, object, owner));
    }
  });
}

}  // namespace pada::lowering
