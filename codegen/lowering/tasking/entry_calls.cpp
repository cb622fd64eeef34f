// The caller's side: entry calls, timed and conditional calls, asynchronous select, requeue and delay (RM 9.5 to 9.7).
//
//   select                              switch pada_entry_call (target, &parameters, kRelative, 1.0)
//      Server.Get (Item); Use (Item);     kServed:    copy Item back; Use (Item)
//   or delay 1.0; Give_Up;                kCancelled: Give_Up
//   end select;                           otherwise:  propagate
//
// The parameters lie in the caller's frame, as the values that a subprogram with the entry's profile would get.
#include "codegen/lowering/lowering.h"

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

struct Queue {
  Place object;
  Value* owner;
  Value* address;
  Value* member;
};

Queue queueOf(Emitter& e, const tree::Callee& callee, Span span) {
  const tree::Subprogram& entry = callee.subprogram->implementation();
  const Place object = place(e, *callee.target);
  Value* member = e.wide(0);
  if (callee.member != nullptr)
    member = widen(e, scalarAs(e, *callee.member, *entry.family->type->base), entry.family->shape());
  const DiscriminantScope scope(e);
  bindStored(e, object.type(), object.address);
  Value* index = queuesBefore(e, object.type(), &entry);
  if (callee.member != nullptr) {
    const Bounds family = discreteRange(e, *entry.family);
    require(e, isWithin(e, member, family), abi::Check::kIndex, span);
    index = e.builder.CreateAdd(index, e.builder.CreateSub(member, family.low));
  }
  const bool isTask = object.shape().is(tree::TypeClass::kTask);
  Value* owner = isTask ? taskOf(e, object) : protectedHeader(e, object);
  Value* queues = isTask ? e.loadPointer(owner, offsetof(abi::TaskHeader, queues))
                         : e.at(object.address, protectedQueuesOffset(e, object.type()));
  return {object, owner, e.at(queues, e.builder.CreateMul(index, e.bytes(sizeof(abi::EntryQueue)))), member};
}

Value* storeParameters(Emitter& e, llvm::ArrayRef<const tree::Object*> formals, llvm::ArrayRef<Value*> values) {
  if (values.empty()) return e.null();
  llvm::StructType* type = parameterBlockOf(e, formals);
  Value* block = e.slotFor(type);
  for (unsigned i = 0; i < values.size(); ++i) e.storeAt(e.builder.CreateStructGEP(type, block, i), 0, values[i]);
  return block;
}

// Returns whether the object implements the operation by an entry.
Value* dispatchToEntry(Emitter& e, Value* target, const tree::Subprogram& operation, Value* object) {
  const Closure resolver = dispatch(e, object, {&operation, Facet::kEntryTarget}, *operation.controllingType);
  Value* isEntry = e.builder.CreateIsNotNull(resolver.code);
  e.when(isEntry, [&] {
    propagateFailure(e, e.builder.CreateCall(e.helperType(e.statusType, 4), resolver.code,
                                             {e.self(), resolver.link, object, target}));
  });
  return isEntry;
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
  ++e.callsLowered;
  const tree::Subprogram& subprogram =
      call.dispatches ? *call.callee.subprogram : call.callee.subprogram->implementation();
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

void requeueThroughInterface(Emitter& e, const tree::Requeue& statement) {
  const RequeueExit& exit = *e.now.requeue;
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
    jump(e, *e.now.returning);
  });
}

}  // namespace

Place storeEntryTarget(Emitter& e, Value* target, const tree::Callee& callee, Span span) {
  const Queue queue = queueOf(e, callee, span);
  e.storeAt(target, offsetof(abi::EntryTarget, entry), entryDescriptor(e, callee.subprogram->implementation()));
  e.storeAt(target, offsetof(abi::EntryTarget, owner), queue.owner);
  e.storeAt(target, offsetof(abi::EntryTarget, queue), queue.address);
  e.storeAt(target, offsetof(abi::EntryTarget, member), queue.member);
  return queue.object;
}

llvm::Function* entryTargetFunction(Emitter& e, const tree::Subprogram& wrapper) {
  return e.function({&wrapper, Facet::kEntryTarget}, e.helperType(e.statusType, 4),
                    llvm::Twine(wrapper.name) + ".target", wrapper.enclosing, [&e, &wrapper] {
                      writeFunction(e, wrapper.span, [&]() -> Value* {
                        bindParameters(e, wrapper.parameters.front(), e.argument(2));
                        storeEntryTarget(e, e.argument(3), *wrapper.forwardsTo, wrapper.span);
                        return nullptr;
                      });
                    });
}

Value* entryCount(Emitter& e, const tree::EntryCount& count) {
  Value* queue = queueOf(e, count.entry, count.span).address;
  Value* length = count.entry.target->shape().is(tree::TypeClass::kTask)
                      ? static_cast<Value*>(PADA_RUNTIME(e, pada_task_entry_count, e.self(), queue))
                      : e.loadAt(e.builder.getInt32Ty(), queue, offsetof(abi::EntryQueue, length));
  return e.builder.CreateSExt(length, e.wideType);
}

abi::Wait waitFor(const tree::Delay& delay) {
  if (delay.clock == tree::Clock::kRelative) return abi::Wait::kRelative;
  return delay.clock == tree::Clock::kRealTime ? abi::Wait::kUntilRealTime : abi::Wait::kUntilCalendar;
}

void lowerDelay(Emitter& e, const tree::Delay& delay) {
  propagateFailure(
      e, PADA_RUNTIME(e, pada_delay, e.self(), e.code(waitFor(delay)), scalar(e, *delay.time), e.site(delay.span)));
}

void callEntry(Emitter& e, const tree::Call& call) {
  const tree::Subprogram& entry = call.callee.subprogram->implementation();
  const PreparedCall prepared = prepare(e, call);
  if (entry.barrier != nullptr && !entry.mayRequeue && !e.program.detectBlocking && !e.options.isObserved) {
    callProtectedEntry(e, entry, prepared.target, prepared.parameters, call.span);
  } else {
    propagateFailure(e, PADA_RUNTIME(e, pada_entry_call, e.self(), prepared.target, prepared.parameters,
                                     e.code(abi::Wait::kForEver), e.wide(0), e.site(call.span)));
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
                          e.site(statement.call->span));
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

// Up to the triggering alternative's statements, or else to `after`.
static void lowerTriggerAndAbortablePart(Emitter& e, const tree::AsynchronousSelect& statement,
                                         const Destination& after) {
  const Destination* triggered = newDestination(e, "triggered");
  const auto follow = [&e, triggered](Value* outcome) {
    jumpIf(e, hasOutcome(e, outcome, CallOutcome::kServed), *triggered);
    propagateIf(e, hasOutcome(e, outcome, CallOutcome::kPropagating));
  };
  PreparedCall prepared;
  if (const tree::Delay* delay = statement.delay) {
    follow(PADA_RUNTIME(e, pada_async_delay, e.self(), e.code(waitFor(*delay)), scalar(e, *delay->time),
                        e.site(delay->span)));
  } else {
    prepared = prepare(e, *statement.call);
    follow(issue(e, *statement.call, prepared, [&] {
      return PADA_RUNTIME(e, pada_async_call, e.self(), prepared.target, prepared.parameters,
                          e.site(statement.call->span));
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

void lowerAsynchronousSelect(Emitter& e, const tree::AsynchronousSelect& statement) {
  const Destination* after = newDestination(e, "end_select");
  withTemporaries(e, [&] { lowerTriggerAndAbortablePart(e, statement, *after); });
  lowerStatements(e, statement.whenTriggered);
  e.continueAt(after->block);
}

// The body is left, and its objects finalized, before the runtime hears of the requeue (RM 9.5.4).
void lowerRequeue(Emitter& e, const tree::Requeue& statement) {
  const RequeueExit& exit = *e.now.requeue;
  if (statement.entry.subprogram->role == tree::Role::kEntry) {
    storeEntryTarget(e, exit.target, statement.entry, statement.span);
  } else {
    requeueThroughInterface(e, statement);
  }
  e.builder.CreateStore(e.builder.getInt8(statement.withAbort ? 1 : 0), exit.withAbort);
  e.builder.CreateStore(e.site(statement.span), exit.site);
  jump(e, *exit.destination);
}

}  // namespace pada::lowering
