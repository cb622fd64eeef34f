#include "codegen/lowering/subprograms/convention.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/types/representation.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using tree::Mode;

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

}  // namespace

bool passesConstrained(const tree::Object& parameter) {
  return parameter.mode != Mode::kIn && parameter.subtype->type->isMutable() && !parameter.subtype->type->isTagged &&
         parameter.subtype->constraint() == nullptr;
}

bool isPassedByValue(const tree::Object& parameter) {
  return parameter.mode == Mode::kIn && parameter.subtype->shape().isElementary() && !parameter.isAliased;
}

const tree::Subprogram& profileOf(const tree::Call& call) {
  return call.dispatches ? *call.callee.subprogram : call.callee.subprogram->implementation();
}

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
  llvm::SmallVector<llvm::Type*> types(2, e.pointerType);  // The task and the link.
  if (withProtectedObject) types.push_back(e.pointerType);
  if (mode == ResultMode::kInPlace) types.push_back(e.pointerType);
  if (resultTakesParentage(subprogram)) types.append(3, e.pointerType);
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
  PADA_CHECK(parameterTypes(e, parameters).size() <= values.size(), "every parameter has its values");
  const auto* next = values.begin();
  for (const tree::Object* parameter : parameters) {
    if (isPassedByValue(*parameter)) {
      remember(e, {parameter, Facet::kValue}, *next++);
      continue;
    }
    Place place = placeAt(e, *next++, *parameter->subtype);
    if (parameter->subtype->isUnconstrainedArray()) {
      for (std::size_t i = 0; i < place.shape().indexes.size(); ++i, next += 2)
        place.bounds.push_back({next[0], next[1]});
    }
    if (passesConstrained(*parameter)) place.isConstrained = *next++;
    if (parameter->mode == Mode::kIn && place.type().isMutable()) place.isConstrained = e.builder.getTrue();
    rememberPlace(e, parameter, place);
  }
}

Value* statusOf(Emitter& e, Value* returned) {
  return returned->getType()->isStructTy() ? e.builder.CreateExtractValue(returned, 1) : returned;
}

}  // namespace pada::lowering
