#include "codegen/lowering/statements/exceptions.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/types/bounds.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

struct Handling {
  Value* occurrence = nullptr;  // That of the innermost handler.
};

Value* propagatingOccurrence(Emitter& e) { return e.at(e.self(), offsetof(abi::TaskHeader, occurrence)); }

void raiseWith(Emitter& e, const tree::Exception& exception, Value* message, Value* length, Span span) {
  PADA_RUNTIME(e, pada_raise, e.self(), identityOf(e, exception), message,
               e.builder.CreateTrunc(length, e.builder.getInt32Ty()), site(e, span))
      ->addFnAttr(llvm::Attribute::Cold);
  propagate(e);
}

Value* catches(Emitter& e, const tree::Handler& handler, Value* identity) {
  if (handler.exceptions.empty()) {
    return e.builder.CreateICmpNE(identity, e.module.getOrInsertGlobal("pada_abort_signal", e.pointerType));
  }
  Value* found = e.builder.getFalse();
  for (const tree::Exception* exception : handler.exceptions) {
    found = e.builder.CreateOr(e.builder.CreateICmpEQ(identity, identityOf(e, *exception)), found);
  }
  return found;
}

}  // namespace

llvm::Constant* identityOf(Emitter& e, const tree::Exception& exception) {
  if (!exception.runtimeName.empty()) return e.module.getOrInsertGlobal(exception.runtimeName, e.pointerType);
  return e.constantFor({&exception, Facet::kDescriptor},
                       [&] { return e.constantRecord({e.text(exception.expandedName)}); });
}

void raise(Emitter& e, const tree::Exception* exception, const tree::Expr* message, Span span) {
  if (exception == nullptr) {
    Value* handled = e.functionState<Handling>().occurrence;
    PADA_CHECK(handled != nullptr, "only a handler raises again");
    e.asBookkeeping(e.copy(propagatingOccurrence(e), handled, e.bytes(sizeof(abi::Occurrence))));
    propagate(e);
  } else if (message == nullptr) {
    raiseWith(e, *exception, e.null(), e.wide(0), span);
  } else {
    const Place text = place(e, *message);
    raiseWith(e, *exception, text.address, lengthOf(e, text.bounds[0]), span);
  }
}

void raiseAssertionError(Emitter& e, const std::string& message, Span span) {
  raiseWith(e, *e.program.assertionError, e.text(message), e.bytes(message.size()), span);
}

void raiseBadValue(Emitter& e, const Place& text, Span span) {
  auto& b = e.builder;
  constexpr std::string_view kOpening = "bad input for 'Value: \"";
  Value* message = e.slot(abi::kMaxMessageLength);
  Value* shown = b.CreateBinaryIntrinsic(llvm::Intrinsic::umin, lengthOf(e, text.bounds[0]),
                                         e.bytes(abi::kMaxMessageLength - kOpening.size() - 1));
  e.copy(message, e.text(kOpening), e.bytes(kOpening.size()));
  e.copy(e.at(message, kOpening.size()), text.address, shown);
  b.CreateStore(b.getInt8('"'), e.at(e.at(message, kOpening.size()), shown));
  raiseWith(e, *e.program.constraintError, message, b.CreateAdd(shown, e.bytes(kOpening.size() + 1)), span);
}

void lowerHandled(Emitter& e, const tree::HandledStatements& handled, Value* chain, Span span) {
  const auto statements = [&] {
    if (chain != nullptr) activateTasks(e, chain, span);
    lowerStatements(e, handled.statements);
  };
  if (handled.handlers.empty()) {
    statements();
    return;
  }
  BasicBlock* caught = catching(e, statements);
  BasicBlock* after = e.block("handled");
  e.builder.CreateBr(after);
  e.builder.SetInsertPoint(caught);
  Value* identity = e.loadPointer(propagatingOccurrence(e), offsetof(abi::Occurrence, identity));
  Value* occurrence = e.slot(sizeof(abi::Occurrence));
  const llvm::SaveAndRestore handling(e.functionState<Handling>().occurrence, occurrence);
  for (const tree::Handler& handler : handled.handlers) {
    BasicBlock* taken = e.block("handler");
    BasicBlock* next = e.block();
    e.builder.CreateCondBr(catches(e, handler, identity), taken, next);
    e.builder.SetInsertPoint(taken);
    e.asBookkeeping(e.copy(occurrence, propagatingOccurrence(e), e.bytes(sizeof(abi::Occurrence))));
    markHandler(e);
    // The start of a handler is an abort completion point (RM 9.8).
    poll(e, span);
    if (handler.occurrence != nullptr)
      rememberPlace(e, handler.occurrence, Place{occurrence, handler.occurrence->subtype});
    lowerStatements(e, handler.statements);
    e.builder.CreateBr(after);
    e.builder.SetInsertPoint(next);
  }

  propagate(e);
  e.continueAt(after);
}

}  // namespace pada::lowering
