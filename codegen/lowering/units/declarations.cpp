// Elaborating declarations (RM 3.11, 7.2).
#include "codegen/lowering/lowering.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"

namespace pada::lowering {
namespace {

using tree::StmtKind;

// The tasks of a package are activated by its body, and all others when the enclosing statements begin (RM 9.2).
Value* activationChain(Emitter& e, Scope& scope) {
  if (e.now.activator == nullptr) {
    if (scope.chain == nullptr) scope.chain = newChain(e, scope);
    return scope.chain;
  }
  const Key key{e.now.activator, Facet::kChain};
  if (e.recall(key) == nullptr) e.remember(key, newChain(e, scope));
  return e.recall(key);
}

void declareRenaming(Emitter& e, const tree::Object& object) {
  const tree::Expr& renamed = *object.renamed;
  if (renamed.shape().isElementary() && !denotesObject(renamed)) {
    e.remember({&object, Facet::kValue}, scalar(e, renamed));
  } else {
    e.rememberPlace(&object, place(e, renamed));
  }
}

Place createObject(Emitter& e, const tree::Object& object, Scope& owner) {
  const tree::Subtype& subtype = *object.subtype;
  Target target = targetFor(e, subtype);
  if (subtype.type->mayContainTasks()) target.parentage = {masterOf(e, owner), activationChain(e, owner)};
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

void declareType(Emitter& e, const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (type.parentSubtype != nullptr) elaborateAnonymous(e, *type.parentSubtype);
  for (const tree::Component* discriminant : type.ownDiscriminants) elaborateAnonymous(e, *discriminant->subtype);
  if (shape.definer == &type) {
    for (const tree::Subtype* index : shape.indexes) elaborateAnonymous(e, *index);
    if (shape.component != nullptr) elaborateAnonymous(e, *shape.component);
    if (shape.designated != nullptr) elaborateAnonymous(e, *shape.designated);
    for (const tree::Component* component : shape.components) elaborateAnonymous(e, *component->subtype);
    for (const tree::Subprogram* entry : shape.entries) {
      if (entry->family != nullptr) elaborateAnonymous(e, *entry->family);
    }
    if (type.isTagged) elaborateTag(e, type);
    declareCollections(e, type);
  }
}

// What a constraint allocates lasts as long as the subtype.
void elaborateInPlace(Emitter& e, llvm::function_ref<void()> elaborate) {
  const Destiny destiny = Destiny::inScope(e, declarationScope(e));
  withTemporaries(e, elaborate);
}

// The check is made only if some call comes between the declaration and the body, and so could come too early.
void markBody(Emitter& e, const tree::BodyMark& mark) {
  const Key key{mark.subprogram, Facet::kElaborated};
  if (!mark.isElaborated) {
    Value* flag = allocateInScope(e, declarationScope(e), e.bytes(1), mark.span);
    e.builder.CreateStore(e.builder.getInt8(0), flag);
    e.remember(key, flag);
    e.callsBeforeDeclaration[mark.subprogram] = e.callsLowered;
  } else if (Value* flag = e.recall(key)) {
    e.builder.CreateStore(e.builder.getInt8(1), flag);
    if (e.callsBeforeDeclaration[mark.subprogram] == e.callsLowered) e.frame->remembered.erase(key);
  }
}

void declarePackage(Emitter& e, const tree::PackageDeclaration& declaration) {
  const tree::Package* outer = e.now.activator;
  if (declaration.package->hasBody) e.now.activator = declaration.package;
  lowerDeclarations(e, declaration.declarations);
  e.now.activator = outer;
}

void elaboratePackageBody(Emitter& e, const tree::PackageBody& body) {
  const tree::Package* outer = std::exchange(e.now.activator, body.package);
  const unsigned suppressed = std::exchange(e.now.suppressed, body.body.suppressed);
  lowerDeclarations(e, body.body.declarations);
  lowerHandled(e, body.body.handled, e.recall({body.package, Facet::kChain}), body.span);
  e.now.activator = outer;
  e.now.suppressed = suppressed;
}

}  // namespace

void declareObject(Emitter& e, const tree::Object& object) {
  Scope& owner = declarationScope(e);
  const Destiny destiny = Destiny::inScope(e, owner);
  if (object.renamed != nullptr) {
    declareRenaming(e, object);
    return;
  }
  withTemporaries(e, [&] {
    const tree::Subtype& subtype = *object.subtype;
    elaborateAnonymous(e, subtype);
    if (object.isImported || object.address != nullptr) {
      e.rememberPlace(&object, overlayObject(e, object));
    } else if (object.isConstant && subtype.shape().isElementary() && !object.isAliased && !object.isAddressed) {
      e.remember({&object, Facet::kValue}, scalarAs(e, *object.initial, subtype));
    } else {
      e.rememberPlace(&object, createObject(e, object, owner));
    }
  });
}

void activateTasks(Emitter& e, Value* chain, Span span) {
  ++e.callsLowered;
  propagateFailure(e, PADA_RUNTIME(e, pada_tasks_activate, e.self(), chain, e.site(span)));
}

void lowerDeclarations(Emitter& e, const tree::Stmts& declarations) {
  for (const tree::Stmt* declaration : declarations) {
    const StatementMark marked(e, *declaration, StatementMark::kLeavesSlots);
    const SourcePosition position(e, *declaration);
    switch (declaration->kind) {
      case StmtKind::kObjectDeclaration:
        declareObject(e, *cast<tree::ObjectDeclaration>(declaration)->object);
        noteObject(e, *cast<tree::ObjectDeclaration>(declaration)->object);
        break;
      case StmtKind::kSubtypeDeclaration:
        elaborateInPlace(e, [&] { elaborateSubtype(e, *cast<tree::SubtypeDeclaration>(declaration)->subtype); });
        break;
      case StmtKind::kTypeDeclaration:
        elaborateInPlace(e, [&] { declareType(e, *cast<tree::TypeDeclaration>(declaration)->type); });
        break;
      case StmtKind::kBodyMark: markBody(e, cast<tree::BodyMark>(*declaration)); break;
      case StmtKind::kPackageDeclaration: declarePackage(e, cast<tree::PackageDeclaration>(*declaration)); break;
      case StmtKind::kPackageBody: elaboratePackageBody(e, cast<tree::PackageBody>(*declaration)); break;
      default: lowerStatements(e, {declaration});
    }
  }
}

}  // namespace pada::lowering
