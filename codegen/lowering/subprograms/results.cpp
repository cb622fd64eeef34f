#include "codegen/lowering/subprograms/results.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/statements/jumps.h"
#include "codegen/lowering/types/constraints.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// The tasks of a result are the caller's to activate only if the function returns it (RM 6.5). They pass from the
// return statement to the function, and from there to the caller.
Value* chainUntilReturn(Emitter& e) {
  Value* chain = newChain(e, innermostScope(e));
  innermostScope(e).onExit = [&e, chain, returning = returnDestination(e),
                              functions = resultOf(e).chain](const Destination* leavingFor) {
    if (leavingFor == returning) {
      PADA_RUNTIME(e, pada_tasks_abandon, e.self(), functions);  // Those of an earlier result that never got out.
      PADA_RUNTIME(e, pada_tasks_hand_over, e.self(), chain, functions);
    } else {
      PADA_RUNTIME(e, pada_tasks_abandon, e.self(), chain);
    }
  };
  return chain;
}

Target resultTarget(Emitter& e, const tree::Subtype& subtype, Span span) {
  const tree::Subtype& result = *resultOf(e).subtype;
  Target target = targetFor(e, subtype);
  target.parentage = {.master = resultOf(e).master,
                      .chain = subtype.type->mayContainTasks() ? chainUntilReturn(e) : resultOf(e).chain,
                      .name = std::string(subtype.type->name),
                      .isAnonymous = true};
  if (resultOf(e).storage != nullptr) {
    target.allocate = [storage = resultOf(e).storage](Value*, llvm::ArrayRef<Bounds>) { return storage; };
    return target;
  }
  const std::uint64_t header = boundsHeaderSize(result);
  target.adoptsSecondary = resultOf(e).offeredStorage == nullptr || result.isIndefinite();
  target.allocate = [&e, header, span](Value* size, llvm::ArrayRef<Bounds> bounds) {
    const auto reserveOwn = [&] { return allocateOnSecondary(e, e.builder.CreateAdd(size, e.bytes(header)), span); };
    Value* offered = resultOf(e).offeredStorage;
    Value* storage = offered == nullptr
                         ? reserveOwn()
                         : e.choose(e.builder.CreateIsNull(offered), reserveOwn, [&] { return offered; });
    return header != 0 ? storeBoundsHeader(e, storage, bounds) : storage;
  };
  return target;
}

Place makeReturnObject(Emitter& e, const tree::ExtendedReturn& statement) {
  const tree::Subtype& subtype = *statement.object->subtype;
  const Destiny destiny = destineToResult(e);
  declareResultCollection(e, subtype.shape());
  elaborateAnonymous(e, subtype);
  const Target target = subtype.shape().isElementary() ? temporaryFor(e, subtype, statement.span)
                                                       : resultTarget(e, subtype, statement.span);
  return construct(e, target, statement.object->initial, statement.span);
}

}  // namespace

Value* chainUntilEndOfCall(Emitter& e, Value* callers) {
  Value* chain = newChain(e, innermostScope(e));
  innermostScope(e).onExit = [&e, chain, callers](const Destination* leavingFor) {
    if (leavingFor == nullptr) {
      PADA_RUNTIME(e, pada_tasks_hand_over, e.self(), chain, callers);
    } else {
      PADA_RUNTIME(e, pada_tasks_abandon, e.self(), chain);
    }
  };
  return chain;
}

FunctionResult& resultOf(Emitter& e) { return e.functionState<FunctionResult>(); }

void lowerReturn(Emitter& e, const tree::Return& statement) {
  if (statement.value != nullptr) {
    PADA_CHECK(resultOf(e).subtype != nullptr, "only a function returns a value");
    const Destiny destiny = destineToResult(e);
    const tree::Subtype& result = *resultOf(e).subtype;
    Value* value = nullptr;
    if (result.shape().isElementary()) {
      value = scalarAs(e, *statement.value, result);
    } else {
      value = construct(e, resultTarget(e, result, statement.span), statement.value, statement.span).address;
    }
    e.builder.CreateStore(value, resultOf(e).slot);
  }
  jumpToReturn(e);
}

void lowerExtendedReturn(Emitter& e, const tree::ExtendedReturn& statement) {
  const tree::Object& object = *statement.object;
  const tree::Subtype& result = *resultOf(e).subtype;
  const bool isElementary = result.shape().isElementary();
  const Place made = makeReturnObject(e, statement);
  rememberPlace(e, &object, made);
  // Until it is returned, the object is this statement's to finalize.
  Value* finalizer = made.type().needsFinalization() ? e.slot(kFinalizerSize) : nullptr;
  if (finalizer != nullptr) attachFinalizer(e, masterOf(e, innermostScope(e)), finalizer, made);
  if (!isElementary && object.subtype != &result) convertPlace(e, made, result, statement.span);

  const Destination* returned = newDestination(e, "returned");
  {
    const llvm::SaveAndRestore inner(returnDestination(e), returned);
    lowerHandled(e, statement.handled);
  }
  e.continueAt(returned->block);
  if (finalizer != nullptr) PADA_RUNTIME(e, pada_finalizer_detach, e.self(), finalizer);
  e.builder.CreateStore(
      isElementary ? convertScalar(e, load(e, made), *made.subtype, result, statement.span) : made.address,
      resultOf(e).slot);
  jumpToReturn(e);
}

}  // namespace pada::lowering
