#include "codegen/lowering/subprograms/arguments.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/predicates.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using tree::Mode;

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
  arguments.copyBacks.push_back({.actual = &actual, .variable = variable, .copy = copy});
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
    if (parameter.mode != Mode::kIn)
      arguments.copyBacks.push_back({.actual = &actual, .variable = variable, .copy = passed});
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

}  // namespace

Arguments evaluateArguments(Emitter& e, const tree::Call& call) {
  const std::vector<const tree::Object*>& parameters = profileOf(call).parameters;
  const Destiny ofActuals = suspendDestiny(e);
  Arguments arguments;
  if (call.takesTagFromContext) arguments.controllingObject = tagContext(e);
  std::vector<Values> passed(parameters.size());
  // Those that take their tag from the others come last.
  for (const bool isLate : {false, true}) {
    for (const auto& [parameter, actual, values] : llvm::zip_equal(parameters, call.arguments, passed)) {
      if ((isa<tree::Call>(actual) && cast<tree::Call>(actual)->takesTagFromContext) != isLate) continue;
      const llvm::SaveAndRestore controlling(tagContext(e), arguments.controllingObject);
      values = isCallSite(actual) ? Values{site(e, call.span)} : pass(e, *parameter, *actual, arguments);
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

}  // namespace pada::lowering
