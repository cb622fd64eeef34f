// The master of an allocated object, which awaits its tasks and finalizes it (RM 3.10.2, 7.6.1, 9.3).
//
//   The access type is                          The master is that of
//   named, or a stand-alone object's            its declaration
//   a component's                               the declaration of the array, record or protected type
//   a parameter's                               the statement or expression with the call
//   a discriminant's                            the object with the discriminant
//   a result's                                  what the caller makes of the result, so the caller passes it
//
// The last three are the destiny of the value: the construct that takes it says what that is, with a `Destiny`.
#include "codegen/lowering/lowering.h"
#include "codegen/stack/marks.h"

namespace pada::lowering {
namespace {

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

Value* libraryMaster(Emitter& e) { return e.recall({&e.program, Facet::kMaster}); }

void declareCollection(Emitter& e, const tree::Shape& access) {
  e.remember({&access, Facet::kMaster}, masterOf(e, declarationScope(e)));
  e.frame->function->addFnAttr(codegen::kCollectsAttribute);
}

}  // namespace

void surveyAnonymousAllocators(Emitter& e) {
  for (const auto& [allocated, enclosing] : e.program.anonymousAllocators) {
    if (!needsMaster(*allocated->type)) continue;
    e.tracksDestinies = true;
    e.passesDestinies |= enclosing != nullptr && mayLeadToAllocated(enclosing->result);
  }
}

bool takesDestiny(Emitter& e, const tree::Subprogram& subprogram) {
  return e.passesDestinies && mayLeadToAllocated(subprogram.result);
}

void declareCollections(Emitter& e, const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  const auto collects = [&](const tree::Shape& access) {
    const tree::Type& designated = *access.designated->type;
    return needsMaster(designated) || (e.tracksDestinies && mayHaveCoextensions(designated));
  };
  if (shape.is(tree::TypeClass::kAccess) && collects(shape)) declareCollection(e, shape);
  if (!e.tracksDestinies) return;
  const auto declareForComponent = [&](const tree::Subtype& subtype) {
    if (isAnonymousAccess(subtype) && collects(subtype.shape())) declareCollection(e, subtype.shape());
  };
  if (shape.component != nullptr) declareForComponent(*shape.component);
  for (const tree::Component* component : shape.components) declareForComponent(*component->subtype);
}

Value* destinedMaster(Emitter& e) { return e.now.destiny ? e.now.destiny() : masterOf(e, innermostScope(e)); }

Destiny::Destiny(Emitter& e, std::function<Value*()> master)
    : e_(e), outer_(std::exchange(e.now.destiny, std::move(master))) {}

Destiny Destiny::inScope(Emitter& e, Scope& scope) {
  return {e, [&e, &scope] { return masterOf(e, scope); }};
}

Destiny Destiny::inCollection(Emitter& e, const tree::Shape& access) {
  Scope* innermost = e.now.scopes.empty() ? nullptr : &innermostScope(e);
  return {e, [&e, &access, outer = e.now.destiny, innermost] {
            if (Value* declared = e.recall({&access, Facet::kMaster})) return declared;
            if (!access.isAnonymous) return libraryMaster(e);
            return outer ? outer() : masterOf(e, *innermost);
          }};
}

Destiny Destiny::ofResult(Emitter& e) {
  return {e, [&e] { return e.now.resultDestiny != nullptr ? e.now.resultDestiny : libraryMaster(e); }};
}

}  // namespace pada::lowering
