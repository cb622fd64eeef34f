#include "codegen/lowering/tasking/entry_calls.h"

#include "analysis/uses.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/object_declarations.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/assertions.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/subprograms/arguments.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"
#include "codegen/lowering/tasking/delays.h"
#include "codegen/lowering/tasking/entry_targets.h"
#include "codegen/lowering/tasking/protected_actions.h"
#include "codegen/lowering/types/discriminants.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

using abi::CallOutcome;

struct PreparedCall {
  Value* target = nullptr;
  Value* parameters = nullptr;
  Arguments arguments;
  const tree::Subprogram* entry = nullptr;  // These two are known if the call names an entry.
  Place object;
  Value* isEntry = nullptr;  // A primitive of a synchronized interface may turn out to be a procedure.
};

Value* storeParameters(Emitter& e, llvm::ArrayRef<const tree::Object*> formals, llvm::ArrayRef<Value*> values) {
  if (values.empty()) return e.null();
  llvm::StructType* type = parameterBlockOf(e, formals);
  PADA_CHECK(values.size() == type->getNumElements(), "an entry call has an argument for each parameter");
  Value* block = e.slotFor(type);
  for (unsigned i = 0; i < values.size(); ++i) e.storeAt(e.builder.CreateStructGEP(type, block, i), 0, values[i]);
  return block;
}

// The caller checks an entry's contract, outside the rendezvous or protected action (RM 6.1.1).
void inViewOfEntry(Emitter& e, const PreparedCall& prepared, llvm::function_ref<void(const tree::Subprogram&)> check) {
  if (prepared.entry == nullptr || (prepared.entry->preconditions.empty() && prepared.entry->postconditions.empty()))
    return;
  Rebinding rebinding(e);
  rebinding.save({&prepared.object.shape(), Facet::kPlace});
  for (const tree::Object* parameter : prepared.entry->parameters) {
    rebinding.save({parameter, Facet::kPlace});
    rebinding.save({parameter, Facet::kValue});
  }
  bindCurrentInstance(e, prepared.object.type(), prepared.object.address);
  bindParameters(e, prepared.entry->parameters, prepared.arguments.values);
  check(*prepared.entry);
}

void conclude(Emitter& e, const PreparedCall& prepared) {
  inViewOfEntry(e, prepared, [&](const tree::Subprogram& entry) { checkConditions(e, entry.postconditions); });
  copyBack(e, prepared.arguments);
}

PreparedCall prepare(Emitter& e, const tree::Call& call) {
  noteCall(e);
  const tree::Subprogram& subprogram = profileOf(call);
  PreparedCall prepared{.target = e.slot(sizeof(abi::EntryTarget)), .isEntry = e.builder.getTrue()};
  const DiscriminantScope scope(e);  // A default may name a discriminant.
  if (subprogram.role == tree::Role::kEntry) {
    prepared.entry = &subprogram;
    prepared.object = storeEntryTarget(e, prepared.target, call.callee, call.span);
    bindStored(e, prepared.object.type(), prepared.object.address);
  }
  prepared.arguments = evaluateArguments(e, call);
  inViewOfEntry(e, prepared, [&](const tree::Subprogram& entry) {
    checkConditions(e, entry.preconditions);
    for (const tree::Object* old : entry.oldValues) declareObject(e, *old);
  });
  const llvm::ArrayRef<Value*> values = prepared.arguments.values;
  const llvm::ArrayRef<const tree::Object*> formals = subprogram.parameters;
  std::size_t objectParameters = 0;
  if (call.dispatches) {
    objectParameters = 1;
    prepared.isEntry = dispatchToEntry(e, prepared.target, subprogram, prepared.arguments.controllingObject);
  } else if (subprogram.forwardsTo != nullptr) {
    objectParameters = formals.size() - subprogram.forwardsTo->subprogram->parameters.size();
    bindParameters(e, formals.take_front(objectParameters), values);
    storeEntryTarget(e, prepared.target, *subprogram.forwardsTo, call.span);
  } else if (subprogram.role != tree::Role::kEntry) {
    prepared.isEntry = e.builder.getFalse();
  }
  prepared.parameters = storeParameters(e, formals.drop_front(objectParameters), values.drop_front(objectParameters));
  return prepared;
}

// A call that turns out to be on a procedure counts as served at once (RM 9.7.2).
Value* issue(Emitter& e, const tree::Call& call, const PreparedCall& prepared, llvm::function_ref<Value*()> onEntry) {
  if (prepared.isEntry == e.builder.getTrue()) return onEntry();
  return e.choose(prepared.isEntry, onEntry, [&] {
    const std::optional<Place> object =
        call.callee.target != nullptr ? std::optional(place(e, *call.callee.target)) : std::nullopt;
    invoke(e, call, object ? &*object : nullptr, prepared.arguments);
    return e.code(CallOutcome::kServed);
  });
}

Value* hasOutcome(Emitter& e, Value* outcome, CallOutcome which) {
  return e.builder.CreateICmpEQ(outcome, e.code(which));
}

// Up to the triggering alternative's statements, or else to `after`.
void lowerTriggerAndAbortablePart(Emitter& e, const tree::AsynchronousSelect& statement, const Destination& after) {
  const Destination* triggered = newDestination(e, "triggered");
  const auto follow = [&e, triggered](Value* outcome) {
    jumpIf(e, hasOutcome(e, outcome, CallOutcome::kServed), *triggered);
    propagateIf(e, hasOutcome(e, outcome, CallOutcome::kPropagating));
  };
  PreparedCall prepared;
  if (const tree::Delay* delay = statement.delay) {
    follow(PADA_RUNTIME(e, pada_async_delay, e.self(), e.code(waitFor(*delay)), scalar(e, *delay->time),
                        site(e, delay->span)));
  } else {
    prepared = prepare(e, *statement.call);
    follow(issue(e, *statement.call, prepared, [&] {
      return PADA_RUNTIME(e, pada_async_call, e.self(), prepared.target, prepared.parameters,
                          site(e, statement.call->span));
    }));
  }
  withTemporaries(e, [&] {
    innermostScope(e).onExit = [&e, follow](const Destination* leavingFor) {
      const bool isPropagating = leavingFor != nullptr && leavingFor->isPropagation;
      follow(PADA_RUNTIME(e, pada_async_end, e.self(),
                          e.code(isPropagating ? abi::Status::kPropagating : abi::Status::kNormal)));
    };
    lowerStatements(e, statement.abortablePart);
  });
  jump(e, after);
  e.continueAt(triggered->block);
  conclude(e, prepared);
}

}  // namespace

void callEntry(Emitter& e, const tree::Call& call) {
  const tree::Subprogram& entry = call.callee.subprogram->implementation();
  const PreparedCall prepared = prepare(e, call);
  if (entry.barrier != nullptr && !e.facts.uses().mayRequeue(entry) && !e.program.detectBlocking &&
      !e.options.isObserved) {
    callProtectedEntry(e, entry, prepared.target, prepared.parameters, call.span);
  } else {
    static_assert(CallOutcome::kServed == CallOutcome{0}, "the outcome is tested as a status");
    propagateFailure(e, PADA_RUNTIME(e, pada_entry_call, e.self(), prepared.target, prepared.parameters,
                                     e.code(abi::Wait::kForEver), e.wide(0), site(e, call.span)));
  }
  conclude(e, prepared);
}

// The temporaries of the call end with it, and not with the select (RM 7.6.1(3)).
void lowerTimedCall(Emitter& e, const tree::TimedCall& statement) {
  const Destination* served = newDestination(e, "served");
  const Destination* after = newDestination(e, "end_select");
  withTemporaries(e, [&] {
    const PreparedCall prepared = prepare(e, *statement.call);
    const tree::Delay* delay = statement.delay;
    Value* time = e.wide(0);
    if (delay != nullptr) withTemporaries(e, [&] { time = scalar(e, *delay->time); });
    Value* outcome = issue(e, *statement.call, prepared, [&] {
      return PADA_RUNTIME(e, pada_entry_call, e.self(), prepared.target, prepared.parameters,
                          e.code(delay != nullptr ? waitFor(*delay) : abi::Wait::kNever), time,
                          site(e, statement.call->span));
    });
    propagateIf(e, hasOutcome(e, outcome, CallOutcome::kPropagating));
    e.when(hasOutcome(e, outcome, CallOutcome::kServed), [&] {
      conclude(e, prepared);
      jump(e, *served);
    });
  });
  lowerStatements(e, statement.otherwise);
  e.builder.CreateBr(after->block);
  e.builder.SetInsertPoint(served->block);
  lowerStatements(e, statement.whenServed);
  e.continueAt(after->block);
}

void lowerAsynchronousSelect(Emitter& e, const tree::AsynchronousSelect& statement) {
  const Destination* after = newDestination(e, "end_select");
  withTemporaries(e, [&] { lowerTriggerAndAbortablePart(e, statement, *after); });
  lowerStatements(e, statement.whenTriggered);
  e.continueAt(after->block);
}

}  // namespace pada::lowering
