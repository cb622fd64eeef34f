#include "codegen/lowering/subprograms/bodies.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/object_declarations.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/assertions.h"
#include "codegen/lowering/statements/jumps.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"
#include "codegen/lowering/subprograms/intrinsics.h"
#include "codegen/lowering/subprograms/results.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

void bindHiddenAndFormalParameters(Emitter& e, const tree::Subprogram& subprogram) {
  FunctionResult& result = resultOf(e);
  unsigned next = 2;
  if (isProtectedSubprogram(subprogram)) bindCurrentInstance(e, *subprogram.concurrentType, e.argument(next++));
  if (resultModeOf(subprogram) == ResultMode::kInPlace) result.storage = e.argument(next++);
  if (resultTakesParentage(subprogram)) {
    result.master = e.argument(next++);
    result.chain = e.argument(next++);
    result.offeredStorage = e.argument(next++);
    if (subprogram.result->type->mayContainTasks()) result.chain = chainUntilEndOfCall(e, result.chain);
  }
  Values formals(llvm::make_pointer_range(llvm::drop_begin(e.function()->args(), next)));
  if (takesDestiny(e, subprogram)) bindResultDestiny(e, formals.pop_back_val());
  bindParameters(e, subprogram.parameters, formals);
  for (const tree::Object* parameter : subprogram.parameters) {
    if (isPassedByValue(*parameter) && isCallSite(parameter->initial))
      reportAtCallersSite(e, recallKnown(e, {parameter, Facet::kValue}));
  }
}

Value* writeSubprogram(Emitter& e, const tree::Subprogram& subprogram) {
  const ResultMode mode = resultModeOf(subprogram);
  innermostScope(e).keepsSecondary = mode == ResultMode::kOnSecondary;
  resultOf(e).subtype = subprogram.result;
  bindHiddenAndFormalParameters(e, subprogram);
  for (const tree::Object* parameter : subprogram.parameters) noteObject(e, *parameter);
  llvm::Type* resultType =
      mode == ResultMode::kInRegister ? elementaryType(e, subprogram.result->shape()) : e.pointerType;
  resultOf(e).slot = e.slotFor(resultType);
  checkElaborated(e, subprogram);
  checkConditions(e, subprogram.preconditions);
  for (const tree::Object* old : subprogram.oldValues) declareObject(e, *old);

  Destination* returning = newDestination(e, "return");
  returning->keepsSecondary = mode == ResultMode::kOnSecondary;
  returning->carriesResult = mode != ResultMode::kNone && subprogram.result->type->needsFinalization();
  returnDestination(e) = returning;
  if (subprogram.isImported) {
    callImported(e, subprogram);
  } else if (subprogram.body == nullptr) {
    failCheck(e, abi::Check::kElaboration, subprogram.span);
  } else {
    lowerBody(e, *subprogram.body);
    if (mode != ResultMode::kNone) failCheck(e, abi::Check::kMissingReturn, subprogram.body->span);
  }
  e.continueAt(returning->block);
  if (subprogram.neverReturns) failCheck(e, abi::Check::kMissingReturn, subprogram.span);
  if (returning->carriesResult) {
    whileReturning(e, [&] { checkConditions(e, subprogram.postconditions); });
    innermostScope(e).carriesResult = true;
  } else {
    checkConditions(e, subprogram.postconditions);
  }
  if (mode == ResultMode::kNone || mode == ResultMode::kInPlace) return nullptr;
  return e.builder.CreateLoad(resultType, resultOf(e).slot);
}

// The task works on a copy of its object, which Unchecked_Deallocation may free while it runs.
Value* writeTaskBody(Emitter& e, const tree::Subprogram& body) {
  dropStackTest(*e.frame);
  const tree::Type& type = *body.concurrentType;
  Value* size = sizeOf(e, Place{e.argument(2), type.base});
  PADA_CHECK(llvm::isa<llvm::ConstantInt>(size), "the size of a task object is constant");
  Value* copy = e.slot(llvm::cast<llvm::ConstantInt>(size)->getZExtValue());
  e.copy(copy, e.argument(2), size);
  bindCurrentInstance(e, type, copy);
  lowerBody(e, *body.body, Scope::Kind::kTaskBody);
  return nullptr;
}

std::string qualifiedName(const tree::Subprogram& subprogram) {
  const std::string outer = subprogram.enclosing != nullptr ? qualifiedName(*subprogram.enclosing) + "." : "";
  if (isProtectedSubprogram(subprogram))
    return fmt::format("{}{}.{}", outer, subprogram.concurrentType->name, subprogram.name);
  return outer + std::string(subprogram.name);
}

}  // namespace

llvm::Function* functionFor(Emitter& e, const tree::Subprogram& subprogram) {
  const bool isTaskBody = subprogram.role == tree::Role::kTaskBody;
  llvm::FunctionType* type = signatureOf(e, subprogram, isTaskBody || isProtectedSubprogram(subprogram));
  return defineFunction(e, {&subprogram, Facet::kCode}, type, qualifiedName(subprogram), subprogram.enclosing,
                        [&e, &subprogram, isTaskBody] {
                          becomeFrameOf(e, &subprogram);
                          e.frame->isSingleton = isSingleton(e, &subprogram);
                          if (e.annotator != nullptr) e.annotator->markBody(subprogram);
                          writeFunction(e, subprogram.span, [&] {
                            return isTaskBody ? writeTaskBody(e, subprogram) : writeSubprogram(e, subprogram);
                          });
                        });
}

void writeFunction(Emitter& e, Span span, llvm::function_ref<Value*()> contents) {
  const Compiling compiling(span);
  auto& b = e.builder;
  llvm::Type* type = e.function()->getReturnType();
  const auto finish = [&](Value* result, abi::Status status) {
    if (!type->isStructTy()) {
      b.CreateRet(result != nullptr ? result : e.code(status));
      return;
    }
    Value* pair = b.CreateInsertValue(llvm::Constant::getNullValue(type), e.code(status), 1);
    b.CreateRet(result != nullptr ? b.CreateInsertValue(pair, result, 0) : pair);
  };
  if (e.debugInfo != nullptr) e.debugInfo->beginFunction(span);
  BasicBlock* failed = catching(e, [&] {
    testStackInPrologue(e, span);
    Value* result = nullptr;
    inScope(e, Scope::Kind::kDeclarations, [&] { result = contents(); });
    finish(result, abi::Status::kNormal);
  });
  b.SetInsertPoint(failed);
  finish(nullptr, abi::Status::kPropagating);
}

}  // namespace pada::lowering
