#include "codegen/lowering/subprograms/calls.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/reports/library_callers.h"
#include "codegen/lowering/subprograms/arguments.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"
#include "codegen/lowering/tasking/protected_actions.h"
#include "codegen/lowering/tasking/protected_objects.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

constexpr std::size_t kMostUntestedArguments = 256;

Closure closureOf(Emitter& e, const tree::Call& call, const Arguments& arguments) {
  const tree::Subprogram& subprogram = profileOf(call);
  if (call.dispatches)
    return dispatch(e, arguments.controllingObject, {&subprogram, Facet::kCode}, *subprogram.controllingType);
  if (call.callee.access == nullptr) return {functionFor(e, subprogram), linkTo(e, subprogram.enclosing)};
  Value* access = scalar(e, *call.callee.access);
  const Closure closure{e.builder.CreateExtractValue(access, 0), e.builder.CreateExtractValue(access, 1)};
  require(e, e.builder.CreateIsNotNull(closure.code), abi::Check::kAccess, call.span);
  return closure;
}

// The result that a call has just made, if it needs finalization. `address` is what it returned, or its storage.
std::optional<Place> controlledResult(Emitter& e, const tree::Subprogram& called, Value* address, bool dispatches) {
  const tree::Subtype* result = called.result;
  if (result != nullptr && dispatches && result->type == called.controllingType) result = result->type->classWide->base;
  if (result == nullptr || !result->type->needsFinalization()) return std::nullopt;
  return designatedPlace(e, address, *result);
}

Value* callWith(Emitter& e, const tree::Call& call, Values hidden) {
  const std::optional<Place> object =
      call.callee.target != nullptr ? std::optional(place(e, *call.callee.target)) : std::nullopt;
  const DiscriminantScope scope(e);  // A default may name a discriminant.
  if (object) bindStored(e, object->type(), object->address);
  const Arguments arguments = evaluateArguments(e, call);
  Value* storage = hidden.empty() ? nullptr : hidden.front();
  Value* result = invoke(e, call, object ? &*object : nullptr, arguments, std::move(hidden));
  // An inherited function of a null extension returns its parent's value under the extension's tag (RM 3.4).
  if (const tree::Subprogram& called = profileOf(call);
      call.dispatches && called.result != nullptr && called.result->type == called.controllingType) {
    e.builder.CreateStore(e.loadPointer(arguments.controllingObject), result);
  }
  if (arguments.copyBacks.empty() && arguments.changedInPlace.empty()) return result;
  if (const auto made = controlledResult(e, profileOf(call), result != nullptr ? result : storage, call.dispatches)) {
    whileUnattached(e, *made, [&] { copyBack(e, arguments); });
  } else {
    copyBack(e, arguments);
  }
  return result;
}

Place constructFromSecondary(Emitter& e, const Target& target, const tree::Call& call, Values parentage) {
  markSecondary(e);
  const tree::Subprogram& function = profileOf(call);
  const tree::Type& type = *function.result->type;
  if (!parentage.empty() && !call.dispatches && &type == target.subtype->type && !function.result->isIndefinite() &&
      type.discriminants().empty() && type.isTagged) {
    parentage.back() = target.allocate(sizeOf(e, *function.result), {});
    return {callWith(e, call, parentage), target.subtype};
  }
  Place result = designatedPlace(e, callWith(e, call, parentage), *function.result);
  if (call.dispatches && &result.type() == function.controllingType) {
    result.subtype = result.type().classWide->base;
  } else if (result.type().isTagged && &result.type() != &call.type() && call.type().specific == nullptr) {
    e.builder.CreateStore(tagOf(e, call.type()), result.address);
    result.subtype = call.subtype;
  }
  Place made;
  whileUnattached(e, result, [&] {
    const bool staysPut = target.adoptsSecondary && target.bounds.empty();
    made = staysPut ? convertPlace(e, result, *target.subtype, call.span) : moveInto(e, target, result, call.span);
  });
  return made;
}

Place constructInPlace(Emitter& e, const Target& target, const tree::Call& call, const Values& parentage) {
  const tree::Subtype& result = *profileOf(call).result;
  Place made;
  Value* storage = nullptr;
  // A constrained target may be too small for a result that turns out to have other discriminants.
  const bool goesDirectly = result.type->discriminants().empty() || target.subtype->constraint() == nullptr ||
                            target.subtype->constraint() == result.constraint();
  if (result.shape().is(tree::TypeClass::kArray)) {
    made = allocateArray(e, target, constraintBounds(e, result), call.span);
    storage = made.address;
  } else if (goesDirectly) {
    const bool canGrow = target.subtype->constraint() == nullptr && !target.isExactSize && result.type->isMutable();
    storage = target.allocate(sizeOf(e, canGrow ? *target.subtype : result), {});
    made = {storage, target.subtype};
  } else {
    storage = allocateTemporary(e, sizeOf(e, result), call.span);
  }
  Values hidden{storage};
  hidden.append(parentage);
  callWith(e, call, hidden);
  if (made.address == nullptr) {
    const Place temporary{storage, &result};
    whileUnattached(e, temporary, [&] { made = moveInto(e, target, temporary, call.span); });
  }
  return made;
}

}  // namespace

Value* invoke(Emitter& e, const tree::Call& call, const Place* protectedObject, const Arguments& arguments,
              Values hidden) {
  noteCall(e);
  const Closure closure = closureOf(e, call, arguments);
  Values all{e.self(), closure.link};
  if (protectedObject != nullptr) all.push_back(protectedObject->address);
  all.append(hidden);
  all.append(arguments.values);
  if (takesDestiny(e, profileOf(call))) all.push_back(destinedMaster(e));
  // They may be pushed below an object that has taken all the room there was.
  if (all.size() > kMostUntestedArguments) requireStack(e, e.bytes(all.size() * 2 * sizeof(void*)), call.span);
  llvm::FunctionType* signature = signatureOf(e, profileOf(call), protectedObject != nullptr);
  PADA_CHECK(all.size() == signature->getNumParams(), "a call has an argument for each parameter");
  const auto makeCall = [&] {
    llvm::CallInst* made = e.builder.CreateCall(signature, closure.code, all);
    noteOwnCall(e, made, call.span);
    return made;
  };
  Value* returned = nullptr;
  if (protectedObject != nullptr && !call.callee.isInternal) {
    returned = callUnderLock(e, protectedHeader(e, *protectedObject), profileOf(call),
                             hidden.empty() ? nullptr : hidden.front(), call.span, makeCall);
  } else {
    returned = makeCall();
    propagateFailure(e, statusOf(e, returned));
  }
  return returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 0) : nullptr;
}

Value* callElementary(Emitter& e, const tree::Call& call) { return callWith(e, call, {}); }

Place constructFromCall(Emitter& e, const Target& target, const tree::Call& call) {
  Values parentage;
  if (resultTakesParentage(profileOf(call))) {
    const bool hasTasks = target.parentage.master != nullptr;
    parentage = {hasTasks ? target.parentage.master : e.null(), hasTasks ? target.parentage.chain : e.null(), e.null()};
  }
  return resultModeOf(profileOf(call)) == ResultMode::kOnSecondary ? constructFromSecondary(e, target, call, parentage)
                                                                   : constructInPlace(e, target, call, parentage);
}

Value* callDirectly(Emitter& e, const tree::Subprogram& subprogram, llvm::ArrayRef<Value*> arguments) {
  noteCall(e);
  Values all{e.self(), linkTo(e, subprogram.enclosing)};
  llvm::append_range(all, arguments);
  llvm::Function* code = functionFor(e, subprogram);
  PADA_CHECK(all.size() == code->arg_size(), "a call has an argument for each parameter");
  return e.builder.CreateCall(code, all);
}

Value* subprogramAccess(Emitter& e, const tree::SubprogramAccess& access) {
  const tree::Subprogram& subprogram = access.callee.subprogram->implementation();
  const Closure closure =
      access.callee.target != nullptr
          ? Closure{lockingFunction(e, subprogram), protectedHeader(e, place(e, *access.callee.target))}
          : Closure{functionFor(e, subprogram), linkTo(e, subprogram.enclosing)};
  Value* pair = llvm::PoisonValue::get(llvm::StructType::get(e.pointerType, e.pointerType));
  return e.builder.CreateInsertValue(e.builder.CreateInsertValue(pair, closure.code, 0), closure.link, 1);
}

}  // namespace pada::lowering
