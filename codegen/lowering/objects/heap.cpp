#include "codegen/lowering/objects/heap.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/tasking/tasks.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/predicates.h"

namespace pada::lowering {
namespace {

// A tagged object always has room for a finalizer, since it may be freed through an access to its class.
std::uint64_t finalizerPrefix(const tree::Type& type) {
  return type.needsFinalization() || type.shape().definer->isTagged ? kFinalizerSize : 0;
}

Place allocateObject(Emitter& e, const tree::Allocator& allocator, Value* chain) {
  const tree::Subtype& designated = *allocator.shape().designated;
  const tree::Type& type = *allocator.allocated->type;
  const std::uint64_t prefix = finalizerPrefix(*designated.type);
  const std::uint64_t header = boundsHeaderSize(designated);
  Target target = targetFor(e, *allocator.allocated);
  target.parentage = {.chain = chain, .name = std::string(type.name), .isAnonymous = true};
  if (chain != nullptr) target.parentage.master = destinedMaster(e);
  target.isExactSize = !type.shape().definer->partialView;
  target.isZeroed = true;
  target.allocate = [&](Value* size, llvm::ArrayRef<Bounds> bounds) {
    Value* storage =
        e.at(allocateOnHeap(e, e.builder.CreateAdd(size, e.bytes(prefix + header)), allocator.span), prefix);
    return header != 0 ? storeBoundsHeader(e, storage, bounds) : storage;
  };
  Place made = construct(e, target, allocator.initial, allocator.span);
  if (type.needsFinalization()) {
    Value* finalizer = e.at(made.address, e.wide(-static_cast<std::int64_t>(prefix + header)));
    attachFinalizer(e, destinedMaster(e), finalizer, made);
  }
  if (allocator.initial == nullptr) checkDefaultPredicates(e, made, allocator.span);
  if (designated.shape().isElementary()) {
    convertScalar(e, load(e, made), *made.subtype, designated, allocator.span);
  } else if (designated.constraint() != nullptr && designated.constraint() != made.subtype->constraint()) {
    require(e, placeBelongs(e, made, designated), abi::Check::kDiscriminant, allocator.span);
  }
  return made;
}

void releaseTasks(Emitter& e, const Place& object) {
  if (object.shape().is(tree::TypeClass::kTask)) {
    PADA_RUNTIME(e, pada_task_release, e.self(), taskOf(e, object));
  } else if (object.type().specific == nullptr) {
    forEachPart(e, object, &tree::Type::mayContainTasks, false, [&](const Place& part) { releaseTasks(e, part); });
  }
}

}  // namespace

Value* allocate(Emitter& e, const tree::Allocator& allocator) {
  const Destiny destiny = destineToCollection(e, allocator.shape());
  elaborateAnonymous(e, *allocator.allocated);
  if (!allocator.allocated->type->mayContainTasks()) return allocateObject(e, allocator, nullptr).address;
  Value* address = nullptr;
  withTemporaries(e, [&] {
    Value* chain = newChain(e, innermostScope(e));
    innermostScope(e).onExit = [&e, chain](const Destination* leavingFor) {
      if (leavingFor != nullptr) PADA_RUNTIME(e, pada_tasks_abandon, e.self(), chain);
    };
    address = allocateObject(e, allocator, chain).address;
    activateTasks(e, chain, allocator.span);
  });
  return address;
}

void deallocate(Emitter& e, const Place& pointer) {
  Value* address = load(e, pointer);
  e.when(e.builder.CreateIsNotNull(address), [&] {
    const tree::Subtype& designated = *pointer.shape().designated;
    const std::uint64_t prefix = finalizerPrefix(*designated.type);
    Value* storage = e.at(address, e.wide(-static_cast<std::int64_t>(prefix + boundsHeaderSize(designated))));
    Value* status = e.code(abi::Status::kNormal);
    if (prefix != 0) status = PADA_RUNTIME(e, pada_finalizer_run, e.self(), storage);
    if (designated.type->mayContainTasks()) releaseTasks(e, designatedPlace(e, address, designated));
    // A container refuses to be finalized while a reference to it exists, and that reference still needs its storage.
    e.when(e.builder.CreateIsNull(status), [&] { PADA_RUNTIME(e, pada_deallocate, e.self(), storage); });
    store(e, pointer, e.null());
    require(e, e.builder.CreateIsNull(status), abi::Check::kAdjustOrFinalizeRaised, designated.span);
  });
}

}  // namespace pada::lowering
