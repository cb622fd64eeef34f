// Calls and the calling convention (RM 6.4).
//
//   function F (Text : String; Count : in out Natural) return Integer;
//   {i32, status} F (self, link, text, first, last, &count)
//
// After `self` and `link` come the protected object, the storage for a composite result, and the master, chain and
// offered storage for a limited result, each only if there is one. The destiny of a result may come last
// (collections.cpp). Elementary `out` parameters are copied through a temporary.
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::Mode;

constexpr std::size_t kMostUntestedArguments = 256;

bool passesConstrained(const tree::Object& parameter) {
  return parameter.mode != Mode::kIn && parameter.subtype->type->isMutable() && !parameter.subtype->type->isTagged &&
         parameter.subtype->constraint() == nullptr;
}

bool isPassedByValue(const tree::Object& parameter) {
  return parameter.mode == Mode::kIn && parameter.subtype->shape().isElementary() && !parameter.isAliased;
}

llvm::SmallVector<llvm::Type*> parameterTypes(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters) {
  llvm::SmallVector<llvm::Type*> types;
  for (const tree::Object* parameter : parameters) {
    const tree::Subtype& subtype = *parameter->subtype;
    types.push_back(isPassedByValue(*parameter) ? elementaryType(e, subtype.shape()) : e.pointerType);
    if (subtype.isUnconstrainedArray()) types.append(2 * subtype.shape().indexes.size(), e.wideType);
    if (passesConstrained(*parameter)) types.push_back(e.builder.getInt1Ty());
  }
  return types;
}

const tree::Subprogram& profileOf(const tree::Call& call) {
  return call.dispatches ? *call.callee.subprogram : call.callee.subprogram->implementation();
}

// The variable behind any view conversions.
const tree::Expr& variableOf(const tree::Expr& actual) {
  const auto* conversion = dyn_cast<tree::Conversion>(&actual);
  return conversion != nullptr ? variableOf(*conversion->operand) : actual;
}

Value* passByCopy(Emitter& e, const tree::Object& parameter, const tree::Expr& actual, Arguments& arguments) {
  const tree::Subtype& formal = *parameter.subtype;
  const Place variable = place(e, variableOf(actual));
  const Place copy{e.slotFor(elementaryType(e, formal.shape())), &formal};
  llvm::Type* type = elementaryType(e, formal.shape());
  // Of `out` parameters, only access values and scalars with a Default_Value are copied in (RM 6.4.1(12-15)).
  const bool isCopiedIn = !formal.shape().isScalar() || formal.type->defaultValue != nullptr;
  Value* value = llvm::Constant::getNullValue(type);
  if (parameter.mode == Mode::kInOut) {
    value = convertScalar(e, convertScalar(e, load(e, variable), *variable.subtype, *actual.subtype, actual.span),
                          *actual.subtype, formal, actual.span);
  } else if (isCopiedIn && elementaryType(e, variable.shape()) == type) {
    value = load(e, variable);
  }
  store(e, copy, value);
  arguments.copyBacks.push_back({&actual, variable, copy});
  return copy.address;
}

// A formal that is not atomic does (RM C.6(19)), unless its type is passed by reference.
bool takesCopyOfAtomic(const tree::Object& parameter) {
  const tree::Type& type = *parameter.subtype->type;
  return !type.isAtomic && !parameter.isAliased && !type.shape().definer->isTagged && type.specific == nullptr &&
         !type.isLimited() && !type.needsFinalization();
}

Values pass(Emitter& e, const tree::Object& parameter, const tree::Expr& actual, Arguments& arguments) {
  const tree::Subtype& formal = *parameter.subtype;
  if (isPassedByValue(parameter)) return {scalarAs(e, actual, formal)};
  if (formal.shape().isElementary())
    return {parameter.isAliased ? place(e, actual).address : passByCopy(e, parameter, actual, arguments)};
  Place passed = placeAs(e, actual, formal);
  if (isAtomicWord(e, passed) && takesCopyOfAtomic(parameter)) {
    const Place variable = std::exchange(passed, readWhole(e, passed));
    if (parameter.mode != Mode::kIn) arguments.copyBacks.push_back({&actual, variable, passed});
  }
  if (parameter.mode != Mode::kIn && actual.subtype->hasPredicates())
    arguments.changedInPlace.emplace_back(&actual, passed);
  Values values{passed.address};
  if (formal.isUnconstrainedArray()) {
    for (const Bounds& bounds : passed.bounds) values.append({bounds.low, bounds.high});
  }
  if (passesConstrained(parameter)) values.push_back(isConstrained(e, passed));
  return values;
}

// It excludes null whether it says so or not (RM 3.10).
bool isControllingAccess(const tree::Call& call, const tree::Object& parameter) {
  const tree::Shape& shape = parameter.subtype->shape();
  return shape.isAnonymous && shape.designated != nullptr && shape.designated->type == profileOf(call).controllingType;
}

void noteControllingOperand(Emitter& e, Value* object, Span span, Arguments& arguments) {
  if (arguments.controllingObject == nullptr) {
    arguments.controllingObject = object;
  } else {
    require(e, e.builder.CreateICmpEQ(e.loadPointer(object), e.loadPointer(arguments.controllingObject)),
            abi::Check::kTag, span);
  }
}

bool controlsDispatch(const tree::Call& call, const tree::Object& parameter, const tree::Expr& actual) {
  const auto designatedOrOwn = [](const tree::Subtype& subtype) {
    return subtype.shape().designated != nullptr ? subtype.shape().designated->type : subtype.type;
  };
  return call.dispatches && designatedOrOwn(*parameter.subtype) == call.callee.subprogram->controllingType &&
         designatedOrOwn(*actual.subtype)->specific != nullptr;
}

Closure closureOf(Emitter& e, const tree::Call& call, const Arguments& arguments) {
  const tree::Subprogram& subprogram = profileOf(call);
  if (call.dispatches)
    return dispatch(e, arguments.controllingObject, {&subprogram, Facet::kCode}, *subprogram.controllingType);
  if (call.callee.access == nullptr) return {functionFor(e, subprogram), e.linkTo(subprogram.enclosing)};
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

ResultMode resultModeOf(const tree::Subprogram& subprogram) {
  const tree::Subtype* result = subprogram.result;
  if (result == nullptr) return ResultMode::kNone;
  if (result->shape().isElementary()) return ResultMode::kInRegister;
  // An overriding function returns a larger type than the one it overrides, so the caller cannot provide the storage.
  return result->isIndefinite() || result->shape().definer->isTagged ? ResultMode::kOnSecondary : ResultMode::kInPlace;
}

bool resultTakesParentage(const tree::Subprogram& subprogram) {
  if (subprogram.result == nullptr) return false;
  const tree::Type& type = *subprogram.result->type;
  return type.mayContainTasks() || (type.shape().definer->isTagged && type.isLimited());
}

bool isProtectedSubprogram(const tree::Subprogram& subprogram) {
  return subprogram.concurrentType != nullptr &&
         (subprogram.role == tree::Role::kProcedure || subprogram.role == tree::Role::kFunction);
}

llvm::FunctionType* signatureOf(Emitter& e, const tree::Subprogram& subprogram, bool withProtectedObject) {
  const ResultMode mode = resultModeOf(subprogram);
  llvm::SmallVector<llvm::Type*> types(2 + (withProtectedObject ? 1 : 0) + (mode == ResultMode::kInPlace ? 1 : 0) +
                                           (resultTakesParentage(subprogram) ? 3 : 0),
                                       e.pointerType);
  types.append(parameterTypes(e, subprogram.parameters));
  if (takesDestiny(e, subprogram)) types.push_back(e.pointerType);
  llvm::Type* returned = e.statusType;
  if (mode == ResultMode::kInRegister)
    returned = llvm::StructType::get(elementaryType(e, subprogram.result->shape()), e.statusType);
  if (mode == ResultMode::kOnSecondary) returned = llvm::StructType::get(e.pointerType, e.statusType);
  return llvm::FunctionType::get(returned, types, false);
}

llvm::StructType* parameterBlockOf(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters) {
  return llvm::StructType::get(e.module.getContext(), parameterTypes(e, parameters));
}

void bindParameters(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters, llvm::ArrayRef<Value*> values) {
  const auto* next = values.begin();
  for (const tree::Object* parameter : parameters) {
    if (isPassedByValue(*parameter)) {
      if (isCallSite(parameter->initial) && e.now.subprogram != nullptr &&
          llvm::is_contained(e.now.subprogram->parameters, parameter)) {
        e.now.callSite = *next;
      }
      e.remember({parameter, Facet::kValue}, *next++);
      continue;
    }
    Place place = placeAt(e, *next++, *parameter->subtype);
    if (parameter->subtype->isUnconstrainedArray()) {
      for (std::size_t i = 0; i < place.shape().indexes.size(); ++i, next += 2)
        place.bounds.push_back({next[0], next[1]});
    }
    if (passesConstrained(*parameter)) place.isConstrained = *next++;
    if (parameter->mode == Mode::kIn && place.type().isMutable()) place.isConstrained = e.builder.getTrue();
    e.rememberPlace(parameter, place);
  }
}

Arguments evaluateArguments(Emitter& e, const tree::Call& call) {
  const std::vector<const tree::Object*>& parameters = profileOf(call).parameters;
  const Destiny ofActuals(e, nullptr);
  Arguments arguments;
  if (call.takesTagFromContext) arguments.controllingObject = e.now.controllingObject;
  std::vector<Values> passed(parameters.size());
  // Those that take their tag from the others come last.
  for (const bool isLate : {false, true}) {
    for (const auto& [parameter, actual, values] : llvm::zip_equal(parameters, call.arguments, passed)) {
      if ((isa<tree::Call>(actual) && cast<tree::Call>(actual)->takesTagFromContext) != isLate) continue;
      const llvm::SaveAndRestore controlling(e.now.controllingObject, arguments.controllingObject);
      values = isCallSite(actual) ? Values{e.site(call.span)} : pass(e, *parameter, *actual, arguments);
      if (isControllingAccess(call, *parameter))
        require(e, e.builder.CreateIsNotNull(values.front()), abi::Check::kAccess, actual->span);
      if (controlsDispatch(call, *parameter, *actual))
        noteControllingOperand(e, values.front(), actual->span, arguments);
    }
  }
  for (const Values& values : passed) arguments.values.append(values);
  return arguments;
}

void copyBack(Emitter& e, const Arguments& arguments) {
  for (const auto& [actual, variable, copy] : arguments.copyBacks) {
    if (copy.shape().isElementary()) {
      store(e, variable, convertScalar(e, load(e, copy), *copy.subtype, *variable.subtype, actual->span));
    } else {
      copyBytes(e, variable, copy, sizeOf(e, copy));
    }
  }
  for (const auto& [actual, variable] : arguments.changedInPlace)
    checkPredicates(e, variable, *actual->subtype, actual->span);
}

Value* statusOf(Emitter& e, Value* returned) {
  return returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 1) : returned;
}

Value* invoke(Emitter& e, const tree::Call& call, const Place* protectedObject, const Arguments& arguments,
              Values hidden) {
  ++e.callsLowered;
  const Closure closure = closureOf(e, call, arguments);
  Values all{e.self(), closure.link};
  if (protectedObject != nullptr) all.push_back(protectedObject->address);
  all.append(hidden);
  all.append(arguments.values);
  if (takesDestiny(e, profileOf(call))) all.push_back(destinedMaster(e));
  // They may be pushed below an object that has taken all the room there was.
  if (all.size() > kMostUntestedArguments) requireStack(e, e.bytes(all.size() * 2 * sizeof(void*)), call.span);
  const auto makeCall = [&] {
    llvm::CallInst* made =
        e.builder.CreateCall(signatureOf(e, profileOf(call), protectedObject != nullptr), closure.code, all);
    if (!e.isInLibrary(call.span)) e.ownCalls.insert({made, call.span});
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

// An abort that was deferred takes effect at the end of the action, when the result has been made.
Value* callUnderLock(Emitter& e, Value* header, const tree::Subprogram& called, Value* storage, Span span,
                     llvm::function_ref<Value*()> call) {
  Value* returned = nullptr;
  if (called.result == nullptr || !called.result->type->needsFinalization()) {
    inProtectedAction(e, header, called, span, [&] { return statusOf(e, returned = call()); });
    return returned;
  }
  Value* made = e.slotFor(e.pointerType);
  e.storeAt(made, 0, e.null());
  const auto callAndNote = [&] {
    returned = call();
    Value* status = statusOf(e, returned);
    Value* address = returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 0) : storage;
    e.storeAt(made, 0, e.builder.CreateSelect(e.builder.CreateIsNull(status), address, e.null()));
    return status;
  };
  const auto discardIfMade = [&] {
    Value* address = e.loadPointer(made);
    e.when(e.builder.CreateIsNotNull(address), [&] { discard(e, designatedPlace(e, address, *called.result)); });
  };
  undoingOnFailure(e, [&] { inProtectedAction(e, header, called, span, callAndNote); }, discardIfMade);
  return returned;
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
  ++e.callsLowered;
  Values all{e.self(), e.linkTo(subprogram.enclosing)};
  llvm::append_range(all, arguments);
  return e.builder.CreateCall(functionFor(e, subprogram), all);
}

Value* subprogramAccess(Emitter& e, const tree::SubprogramAccess& access) {
  const tree::Subprogram& subprogram = access.callee.subprogram->implementation();
  const Closure closure =
      access.callee.target != nullptr
          ? Closure{lockingFunction(e, subprogram), protectedHeader(e, place(e, *access.callee.target))}
          : Closure{functionFor(e, subprogram), e.linkTo(subprogram.enclosing)};
  Value* pair = llvm::PoisonValue::get(llvm::StructType::get(e.pointerType, e.pointerType));
  return e.builder.CreateInsertValue(e.builder.CreateInsertValue(pair, closure.code, 0), closure.link, 1);
}

}  // namespace pada::lowering
