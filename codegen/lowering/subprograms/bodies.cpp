// Subprogram bodies, task bodies and return statements (RM 6.3, 6.5).
#include "codegen/lowering/lowering.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"

namespace pada::lowering {
namespace {

// The tasks of a result are the caller's to activate only if the function returns it (RM 6.5). They pass from the
// return statement to the function, and from there to the caller.
Value* chainUntilReturn(Emitter& e) {
  Value* chain = newChain(e, innermostScope(e));
  innermostScope(e).onExit = [&e, chain, returning = e.now.returning,
                              functions = e.now.resultChain](const Destination* leavingFor) {
    if (leavingFor == returning) {
      PADA_RUNTIME(e, pada_tasks_abandon, e.self(), functions);  // Those of an earlier result that never got out.
      PADA_RUNTIME(e, pada_tasks_hand_over, e.self(), chain, functions);
    } else {
      PADA_RUNTIME(e, pada_tasks_abandon, e.self(), chain);
    }
  };
  return chain;
}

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

Target resultTarget(Emitter& e, const tree::Subtype& subtype, Span span) {
  const tree::Subtype& result = *e.now.subprogram->result;
  Target target = targetFor(e, subtype);
  target.parentage = {e.now.resultMaster,
                      subtype.type->mayContainTasks() ? chainUntilReturn(e) : e.now.resultChain,
                      std::string(subtype.type->name),
                      {},
                      true};
  if (e.now.resultStorage != nullptr) {
    target.allocate = [storage = e.now.resultStorage](Value*, llvm::ArrayRef<Bounds>) { return storage; };
    return target;
  }
  const std::uint64_t header = boundsHeaderSize(result);
  target.adoptsSecondary = e.now.offeredStorage == nullptr || result.isIndefinite();
  target.allocate = [&e, header, span](Value* size, llvm::ArrayRef<Bounds> bounds) {
    const auto reserveOwn = [&] { return allocateOnSecondary(e, e.builder.CreateAdd(size, e.bytes(header)), span); };
    Value* offered = e.now.offeredStorage;
    Value* storage = offered == nullptr
                         ? reserveOwn()
                         : e.choose(e.builder.CreateIsNull(offered), reserveOwn, [&] { return offered; });
    return header != 0 ? storeBoundsHeader(e, storage, bounds) : storage;
  };
  return target;
}

Place makeReturnObject(Emitter& e, const tree::ExtendedReturn& statement) {
  const tree::Subtype& subtype = *statement.object->subtype;
  const Destiny destiny = Destiny::ofResult(e);
  if (e.tracksDestinies && subtype.shape().isAnonymous)
    e.remember({&subtype.shape(), Facet::kMaster}, destinedMaster(e));
  elaborateAnonymous(e, subtype);
  const Target target = subtype.shape().isElementary() ? temporaryFor(e, subtype, statement.span)
                                                       : resultTarget(e, subtype, statement.span);
  return construct(e, target, statement.object->initial, statement.span);
}

void bindHiddenAndFormalParameters(Emitter& e, const tree::Subprogram& subprogram) {
  unsigned next = 2;
  if (isProtectedSubprogram(subprogram)) bindCurrentInstance(e, *subprogram.concurrentType, e.argument(next++));
  if (resultModeOf(subprogram) == ResultMode::kInPlace) e.now.resultStorage = e.argument(next++);
  if (resultTakesParentage(subprogram)) {
    e.now.resultMaster = e.argument(next++);
    e.now.resultChain = e.argument(next++);
    e.now.offeredStorage = e.argument(next++);
    if (subprogram.result->type->mayContainTasks()) e.now.resultChain = chainUntilEndOfCall(e, e.now.resultChain);
  }
  if (takesDestiny(e, subprogram)) e.now.resultDestiny = e.argument(e.frame->function->arg_size() - 1);
  bindParameters(e, subprogram.parameters,
                 Values(llvm::make_pointer_range(llvm::drop_begin(e.frame->function->args(), next))));
}

Value* writeSubprogram(Emitter& e, const tree::Subprogram& subprogram) {
  const ResultMode mode = resultModeOf(subprogram);
  innermostScope(e).keepsSecondary = mode == ResultMode::kOnSecondary;
  bindHiddenAndFormalParameters(e, subprogram);
  for (const tree::Object* parameter : subprogram.parameters) noteObject(e, *parameter);
  llvm::Type* resultType =
      mode == ResultMode::kInRegister ? elementaryType(e, subprogram.result->shape()) : e.pointerType;
  e.now.resultSlot = e.slotFor(resultType);
  if (Value* isElaborated = subprogram.isImported ? nullptr : e.recall({&subprogram, Facet::kElaborated})) {
    require(e, e.builder.CreateIsNotNull(e.builder.CreateLoad(e.statusType, isElaborated)), abi::Check::kElaboration,
            subprogram.span);
  }
  checkConditions(e, subprogram.preconditions);
  for (const tree::Object* old : subprogram.oldValues) declareObject(e, *old);

  Destination* returning = newDestination(e, "return");
  returning->keepsSecondary = mode == ResultMode::kOnSecondary;
  returning->carriesResult = mode != ResultMode::kNone && subprogram.result->type->needsFinalization();
  e.now.returning = returning;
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
  return mode == ResultMode::kInRegister || mode == ResultMode::kOnSecondary
             ? e.builder.CreateLoad(resultType, e.now.resultSlot)
             : nullptr;
}

// The task works on a copy of its object, which Unchecked_Deallocation may free while it runs.
Value* writeTaskBody(Emitter& e, const tree::Subprogram& body) {
  dropStackTest(*e.frame);
  const tree::Type& type = *body.concurrentType;
  Value* size = sizeOf(e, Place{e.argument(2), type.base});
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

void bindCurrentInstance(Emitter& e, const tree::Type& type, Value* address) {
  e.rememberPlace(&type.shape(), Place{address, type.base});
}

llvm::Function* functionFor(Emitter& e, const tree::Subprogram& subprogram) {
  const bool isTaskBody = subprogram.role == tree::Role::kTaskBody;
  llvm::FunctionType* type = signatureOf(e, subprogram, isTaskBody || isProtectedSubprogram(subprogram));
  return e.function({&subprogram, Facet::kCode}, type, qualifiedName(subprogram), subprogram.enclosing,
                    [&e, &subprogram, isTaskBody] {
                      e.becomeFrameOf(&subprogram);
                      e.frame->isSingleton = e.isSingleton(&subprogram);
                      e.now.subprogram = &subprogram;
                      if (e.annotator != nullptr) e.annotator->markBody(subprogram);
                      writeFunction(e, subprogram.span, [&] {
                        return isTaskBody ? writeTaskBody(e, subprogram) : writeSubprogram(e, subprogram);
                      });
                    });
}

void writeFunction(Emitter& e, Span span, llvm::function_ref<Value*()> contents) {
  auto& b = e.builder;
  llvm::Type* type = e.frame->function->getReturnType();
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

void checkConditions(Emitter& e, llvm::ArrayRef<tree::Condition> conditions) {
  for (const tree::Condition& each : conditions) {
    e.whenRarely(e.builder.CreateNot(condition(e, *each.test)),
                 [&] { raiseAssertionError(e, each.message, each.test->span); });
  }
}

void lowerReturn(Emitter& e, const tree::Return& statement) {
  if (statement.value != nullptr) {
    const Destiny destiny = Destiny::ofResult(e);
    const tree::Subtype& result = *e.now.subprogram->result;
    e.builder.CreateStore(
        result.shape().isElementary()
            ? scalarAs(e, *statement.value, result)
            : construct(e, resultTarget(e, result, statement.span), statement.value, statement.span).address,
        e.now.resultSlot);
  }
  jump(e, *e.now.returning);
}

void lowerExtendedReturn(Emitter& e, const tree::ExtendedReturn& statement) {
  const tree::Object& object = *statement.object;
  const tree::Subtype& result = *e.now.subprogram->result;
  const bool isElementary = result.shape().isElementary();
  const Place made = makeReturnObject(e, statement);
  e.rememberPlace(&object, made);
  // Until it is returned, the object is this statement's to finalize.
  Value* finalizer = made.type().needsFinalization() ? e.slot(kFinalizerSize) : nullptr;
  if (finalizer != nullptr) attachFinalizer(e, masterOf(e, innermostScope(e)), finalizer, made);
  if (!isElementary && object.subtype != &result) convertPlace(e, made, result, statement.span);

  const Destination* outer = std::exchange(e.now.returning, newDestination(e, "returned"));
  lowerHandled(e, statement.handled);
  e.continueAt(std::exchange(e.now.returning, outer)->block);
  if (finalizer != nullptr) PADA_RUNTIME(e, pada_finalizer_detach, e.self(), finalizer);
  e.builder.CreateStore(
      isElementary ? convertScalar(e, load(e, made), *made.subtype, result, statement.span) : made.address,
      e.now.resultSlot);
  jump(e, *outer);
}

}  // namespace pada::lowering
