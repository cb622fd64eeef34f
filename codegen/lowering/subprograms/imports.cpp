#include "codegen/lowering/subprograms/imports.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

// The program's own imports may block, and use `errno`. The library's do not, or see to that themselves, and a check
// has one thread.
bool needsGuard(Emitter& e, const tree::Subprogram& subprogram) {
  return e.annotator == nullptr && !isInLibrary(e, subprogram.span) && !subprogram.externalName.starts_with("pada_");
}

}  // namespace

tree::ObjectName nameOfParameter(const tree::Object& parameter) {
  tree::ObjectName name;
  name.span = parameter.span;
  name.subtype = parameter.subtype;
  name.object = &parameter;
  return name;
}

Value* callForeign(Emitter& e, const tree::Subprogram& subprogram) {
  const bool isRuntime = subprogram.convention == tree::Convention::kRuntime;
  Values arguments;
  if (isRuntime) arguments.push_back(e.self());
  for (const tree::Object* parameter : subprogram.parameters) {
    const tree::Shape& shape = parameter->subtype->shape();
    if (parameter->mode != tree::Mode::kIn || !shape.isElementary()) {
      arguments.push_back(place(e, nameOfParameter(*parameter)).address);
    } else if (shape.is(tree::TypeClass::kSubprogramAccess)) {
      Value* access = scalar(e, nameOfParameter(*parameter));
      arguments.append({e.builder.CreateExtractValue(access, 0), e.builder.CreateExtractValue(access, 1)});
    } else {
      Value* value = scalar(e, nameOfParameter(*parameter));
      const bool isNarrow = shape.isScalar() && shape.bits < 32;
      arguments.push_back(isNarrow ? e.builder.CreateIntCast(value, e.builder.getInt32Ty(), shape.isSigned()) : value);
    }
  }
  llvm::SmallVector<llvm::Type*> types;
  for (Value* argument : arguments) types.push_back(argument->getType());
  llvm::Type* returned = isRuntime ? e.statusType : e.builder.getVoidTy();
  if (subprogram.result != nullptr) returned = elementaryType(e, subprogram.result->shape());
  if (e.annotator == nullptr && subprogram.externalName == "__errno_location" && !returned->isVoidTy()) {
    return e.builder.CreateBitOrPointerCast(e.at(e.self(), offsetof(abi::TaskHeader, errorNumber)), returned);
  }
  const bool isGuarded = needsGuard(e, subprogram);
  if (isGuarded) PADA_RUNTIME(e, pada_foreign_begin, e.self(), e.global(sizeof(abi::ForeignFunction)));
  llvm::CallInst* result =
      e.callExternal(subprogram.externalName, llvm::FunctionType::get(returned, types, false), arguments);
  // A variadic function must be told how many registers hold floating-point values, and no other minds.
  if (!isInLibrary(e, subprogram.span) && llvm::any_of(types, std::mem_fn(&llvm::Type::isFloatingPointTy))) {
    result->mutateFunctionType(llvm::FunctionType::get(returned, types, true));
  }
  if (isGuarded) PADA_RUNTIME(e, pada_foreign_end, e.self());
  if (subprogram.result != nullptr) return result;
  if (isRuntime) propagateFailure(e, result);
  return nullptr;
}

}  // namespace pada::lowering
