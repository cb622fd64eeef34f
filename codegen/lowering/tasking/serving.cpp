#include "codegen/lowering/tasking/serving.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/jumps.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/tasking/entry_targets.h"
#include "codegen/lowering/types/dispatching.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// Where a requeue statement leaves its entry body or accept body.
struct RequeueExit {
  const Destination* destination = nullptr;
  Value* target = nullptr;
  Value* withAbort = nullptr;
  Value* site = nullptr;
  Value* parameters = nullptr;
};

struct Serving {
  const RequeueExit* requeue = nullptr;  // That of the innermost body.
};

void requeueThroughInterface(Emitter& e, const tree::Requeue& statement, const RequeueExit& exit) {
  const tree::Subprogram& operation = *statement.entry.subprogram;
  Value* object = place(e, *statement.entry.target).address;
  e.when(e.builder.CreateNot(dispatchToEntry(e, exit.target, operation, object)), [&] {
    const Closure procedure = dispatch(e, object, {&operation, Facet::kCode}, *operation.controllingType);
    Values arguments{e.self(), procedure.link, object};
    llvm::StructType* type = parameterBlockOf(e, llvm::ArrayRef(operation.parameters).drop_front());
    for (unsigned i = 0; i < type->getNumElements(); ++i) {
      arguments.push_back(e.loadAt(type->getElementType(i), e.builder.CreateStructGEP(type, exit.parameters, i)));
    }
    propagateFailure(e, e.builder.CreateCall(signatureOf(e, operation, false), procedure.code, arguments));
    jumpToReturn(e);
  });
}

}  // namespace

Value* serveCall(Emitter& e, llvm::ArrayRef<const tree::Object*> formals, Value* parameters,
                 llvm::function_ref<void()> body) {
  auto& b = e.builder;
  llvm::StructType* type = parameterBlockOf(e, formals);
  Values values;
  for (unsigned i = 0; i < type->getNumElements(); ++i)
    values.push_back(e.loadAt(type->getElementType(i), b.CreateStructGEP(type, parameters, i)));
  bindParameters(e, formals, values);
  for (const tree::Object* formal : formals) noteObject(e, *formal);

  const RequeueExit requeue{.destination = newDestination(e, "requeue"),
                            .target = e.slot(sizeof(abi::EntryTarget)),
                            .withAbort = e.slotFor(e.statusType),
                            .site = e.slotFor(e.pointerType),
                            .parameters = parameters};
  const Destination* done = newDestination(e, "done");
  BasicBlock* raised = catching(e, [&] {
    const llvm::SaveAndRestore requeuing(e.functionState<Serving>().requeue, &requeue);
    const llvm::SaveAndRestore returning(returnDestination(e), done);
    body();
  });

  BasicBlock* ended = e.block("ended");
  e.continueAt(done->block);
  b.CreateBr(ended);
  b.SetInsertPoint(raised);
  b.CreateBr(ended);
  b.SetInsertPoint(requeue.destination->block);
  PADA_RUNTIME(e, pada_requeue, e.self(), requeue.target, b.CreateLoad(e.statusType, requeue.withAbort),
               e.loadPointer(requeue.site));
  e.continueAt(ended);
  llvm::PHINode* status = b.CreatePHI(e.statusType, 3);
  status->addIncoming(e.code(abi::Status::kNormal), done->block);
  status->addIncoming(e.code(abi::Status::kPropagating), raised);
  status->addIncoming(e.code(abi::Status::kRequeued), requeue.destination->block);
  return status;
}

// The body is left, and its objects finalized, before the runtime hears of the requeue (RM 9.5.4).
void lowerRequeue(Emitter& e, const tree::Requeue& statement) {
  const RequeueExit* innermost = e.functionState<Serving>().requeue;
  PADA_CHECK(innermost != nullptr, "a requeue is within an entry body or an accept statement");
  const RequeueExit& exit = *innermost;
  if (statement.entry.subprogram->role == tree::Role::kEntry) {
    storeEntryTarget(e, exit.target, statement.entry, statement.span);
  } else {
    requeueThroughInterface(e, statement, exit);
  }
  e.builder.CreateStore(e.builder.getInt8(statement.withAbort ? 1 : 0), exit.withAbort);
  e.builder.CreateStore(site(e, statement.span), exit.site);
  jump(e, *exit.destination);
}

}  // namespace pada::lowering
