#include "codegen/lowering/tasking/entry_targets.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/convention.h"
#include "codegen/lowering/tasking/entries.h"
#include "codegen/lowering/tasking/protected_objects.h"
#include "codegen/lowering/tasking/tasks.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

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
  return {.object = object,
          .owner = owner,
          .address = e.at(queues, e.builder.CreateMul(index, e.bytes(sizeof(abi::EntryQueue)))),
          .member = member};
}

}  // namespace

Value* dispatchToEntry(Emitter& e, Value* target, const tree::Subprogram& operation, Value* object) {
  const Closure resolver = dispatch(e, object, {&operation, Facet::kEntryTarget}, *operation.controllingType);
  Value* isEntry = e.builder.CreateIsNotNull(resolver.code);
  e.when(isEntry, [&] {
    propagateFailure(e, e.builder.CreateCall(e.helperType(e.statusType, 4), resolver.code,
                                             {e.self(), resolver.link, object, target}));
  });
  return isEntry;
}

Place storeEntryTarget(Emitter& e, Value* target, const tree::Callee& callee, Span span) {
  const Queue queue = queueOf(e, callee, span);
  e.storeAt(target, offsetof(abi::EntryTarget, entry), entryDescriptor(e, callee.subprogram->implementation()));
  e.storeAt(target, offsetof(abi::EntryTarget, owner), queue.owner);
  e.storeAt(target, offsetof(abi::EntryTarget, queue), queue.address);
  e.storeAt(target, offsetof(abi::EntryTarget, member), queue.member);
  return queue.object;
}

llvm::Function* entryTargetFunction(Emitter& e, const tree::Subprogram& wrapper) {
  return defineFunction(e, {&wrapper, Facet::kEntryTarget}, e.helperType(e.statusType, 4),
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

}  // namespace pada::lowering
