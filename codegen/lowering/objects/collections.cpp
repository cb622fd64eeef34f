#include "codegen/lowering/objects/collections.h"

#include "analysis/uses.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/stack/marks.h"

namespace pada::lowering {
namespace {

struct AnonymousAllocators {
  bool needMasters = false;     // One of them makes something that needs a master.
  bool mayMakeResults = false;  // And it may do so for a function's result.
};

struct Destinies {
  MasterFinder present;
  Value* ofResult = nullptr;  // What the caller passed.
};

MasterFinder& presentDestiny(Emitter& e) { return e.functionState<Destinies>().present; }

bool tracksDestinies(Emitter& e) { return e.programState<AnonymousAllocators>().needMasters; }

bool needsMaster(const tree::Type& type) { return type.mayContainTasks() || type.needsFinalization(); }

bool isAnonymousAccess(const tree::Subtype& subtype) {
  return subtype.shape().is(tree::TypeClass::kAccess) && subtype.shape().isAnonymous;
}

// An extension may add access discriminants, and overriding functions must have the same hidden parameters.
bool mayHaveCoextensions(const tree::Type& type) {
  const auto mayDesignateOne = [](const tree::Component* component) {
    return isAnonymousAccess(*component->subtype) ? component->isDiscriminant
                                                  : mayHaveCoextensions(*component->subtype->type);
  };
  const tree::Shape& shape = type.shape();
  if (shape.is(tree::TypeClass::kArray)) return mayHaveCoextensions(*shape.component->type);
  return type.specific != nullptr || shape.definer->isTagged || llvm::any_of(type.discriminants(), mayDesignateOne) ||
         llvm::any_of(shape.components, mayDesignateOne);
}

bool mayLeadToAllocated(const tree::Subtype* result) {
  return result != nullptr && (isAnonymousAccess(*result) || mayHaveCoextensions(*result->type));
}

Value* libraryMaster(Emitter& e) { return recallKnown(e, {&e.program, Facet::kMaster}); }

void declareCollection(Emitter& e, const tree::Shape& access) {
  remember(e, {&access, Facet::kMaster}, masterOf(e, declarationScope(e)));
  e.function()->addFnAttr(codegen::kCollectsAttribute);
}

}  // namespace

void surveyAnonymousAllocators(Emitter& e) {
  AnonymousAllocators& allocators = e.programState<AnonymousAllocators>();
  for (const auto& [allocated, enclosing] : e.facts.uses().anonymousAllocators()) {
    if (!needsMaster(*allocated->type)) continue;
    allocators.needMasters = true;
    allocators.mayMakeResults |= enclosing != nullptr && mayLeadToAllocated(enclosing->result);
  }
}

bool takesDestiny(Emitter& e, const tree::Subprogram& subprogram) {
  return e.programState<AnonymousAllocators>().mayMakeResults && mayLeadToAllocated(subprogram.result);
}

void declareCollections(Emitter& e, const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  const auto collects = [&](const tree::Shape& access) {
    const tree::Type& designated = *access.designated->type;
    return needsMaster(designated) || (tracksDestinies(e) && mayHaveCoextensions(designated));
  };
  if (shape.is(tree::TypeClass::kAccess) && collects(shape)) declareCollection(e, shape);
  if (!tracksDestinies(e)) return;
  const auto declareForComponent = [&](const tree::Subtype& subtype) {
    if (isAnonymousAccess(subtype) && collects(subtype.shape())) declareCollection(e, subtype.shape());
  };
  if (shape.component != nullptr) declareForComponent(*shape.component);
  for (const tree::Component* component : shape.components) declareForComponent(*component->subtype);
}

void declareResultCollection(Emitter& e, const tree::Shape& shape) {
  if (tracksDestinies(e) && shape.isAnonymous) remember(e, {&shape, Facet::kMaster}, destinedMaster(e));
}

void bindResultDestiny(Emitter& e, Value* master) { e.functionState<Destinies>().ofResult = master; }

Value* destinedMaster(Emitter& e) {
  const MasterFinder& destiny = presentDestiny(e);
  return destiny ? destiny() : masterOf(e, innermostScope(e));
}

Destiny suspendDestiny(Emitter& e) { return Destiny(presentDestiny(e), MasterFinder()); }

Destiny destineToScope(Emitter& e, Scope& scope) {
  return Destiny(presentDestiny(e), [&e, &scope] { return masterOf(e, scope); });
}

Destiny destineTemporary(Emitter& e) {
  if (presentDestiny(e)) return Destiny(presentDestiny(e));
  return destineToScope(e, innermostScope(e));
}

Destiny destineToCollection(Emitter& e, const tree::Shape& access) {
  Scope* innermost = isInScope(e) ? &innermostScope(e) : nullptr;
  return Destiny(presentDestiny(e), [&e, &access, outer = presentDestiny(e), innermost] {
    if (Value* declared = recall(e, {&access, Facet::kMaster})) return declared;
    if (!access.isAnonymous) return libraryMaster(e);
    return outer ? outer() : masterOf(e, *innermost);
  });
}

Destiny destineToResult(Emitter& e) {
  return Destiny(presentDestiny(e), [&e] {
    Value* passed = e.functionState<Destinies>().ofResult;
    return passed != nullptr ? passed : libraryMaster(e);
  });
}

}  // namespace pada::lowering
