#include "codegen/lowering/tasking/tasks.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// A task that no declaration names is told from its siblings by its discriminants: "Relay (3)".
Parentage namedByDiscriminants(Emitter& e, Parentage parentage, const tree::Type& type) {
  if (!parentage.isAnonymous) return parentage;
  for (const tree::Component* discriminant : storedDiscriminants(type)) {
    const tree::Shape& shape = discriminant->subtype->shape();
    if (!shape.isDiscrete() || parentage.indexes.size() == abi::kMaxNameIndexes) continue;
    parentage.name += fmt::format("{}{}", parentage.indexes.empty() ? " (" : ", ", abi::kNameIndexMark);
    parentage.indexes.emplace_back(widen(e, discriminantValue(e, *discriminant), shape), &shape);
  }
  if (!parentage.indexes.empty()) parentage.name += ')';
  return parentage;
}

llvm::Constant* storeName(Emitter& e, Value* request, const Parentage& parentage) {
  PADA_CHECK(parentage.indexes.size() <= abi::kMaxNameIndexes, "a name has room for its indexes");
  std::vector<llvm::Constant*> fields(1 + abi::kMaxNameIndexes, e.null());
  fields[0] = e.text(parentage.name);
  for (std::size_t i = 0; i < abi::kMaxNameIndexes; ++i) {
    const bool isUsed = i < parentage.indexes.size();
    e.storeAt(request, offsetof(abi::TaskRequest, nameIndexes) + i * sizeof(std::int64_t),
              isUsed ? parentage.indexes[i].first : e.wide(0));
    if (isUsed) fields[1 + i] = literalsOf(e, *parentage.indexes[i].second);
  }
  return e.constantRecord(fields);
}

Value* aspectValue(Emitter& e, const tree::Expr* aspect, llvm::Type* type) {
  if (aspect == nullptr) return llvm::ConstantInt::getSigned(type, abi::kUnspecified);
  return e.builder.CreateIntCast(scalar(e, *aspect), type, aspect->shape().isSigned());
}

}  // namespace

void createTask(Emitter& e, const Place& object, const Parentage& parentage, Span span) {
  using abi::TaskRequest;
  const tree::Shape& shape = object.shape();
  const tree::Subprogram& body = *shape.taskBody;
  PADA_CHECK(parentage.master != nullptr && parentage.chain != nullptr, "a new task has a master and an activator");
  noteCall(e);
  Value* request = e.slot(sizeof(TaskRequest));
  Value* isElaborated = elaborationFlag(e, body);
  e.storeAt(request, offsetof(TaskRequest, body), functionFor(e, body));
  e.storeAt(request, offsetof(TaskRequest, link), linkTo(e, body.enclosing));
  e.storeAt(request, offsetof(TaskRequest, object), object.address);
  e.storeAt(request, offsetof(TaskRequest, master), parentage.master);
  e.storeAt(request, offsetof(TaskRequest, chain), parentage.chain);
  e.storeAt(request, offsetof(TaskRequest, name),
            storeName(e, request, namedByDiscriminants(e, parentage, object.type())));
  e.storeAt(request, offsetof(TaskRequest, site), site(e, span));
  e.storeAt(request, offsetof(TaskRequest, bodyIsElaborated), isElaborated != nullptr ? isElaborated : e.null());
  e.storeAt(request, offsetof(TaskRequest, queueCount), queuesBefore(e, object.type(), nullptr));
  e.storeAt(request, offsetof(TaskRequest, storageSize),
            shape.storageSize != nullptr ? aspectValue(e, shape.storageSize, e.wideType)
                                         : defaultStorageSize(e, *functionFor(e, body)));
  e.storeAt(request, offsetof(TaskRequest, priority), aspectValue(e, shape.priority, e.builder.getInt32Ty()));
  e.storeAt(request, offsetof(TaskRequest, cpu), aspectValue(e, shape.cpu, e.builder.getInt32Ty()));
  Value* task = PADA_RUNTIME(e, pada_task_create, e.self(), request);
  propagateIf(e, e.builder.CreateIsNull(task));
  e.storeAt(object.address, concurrentHeaderOffset(object.type()), task);
}

Value* taskOf(Emitter& e, const Place& object) {
  return e.loadPointer(object.address, concurrentHeaderOffset(object.type()));
}

}  // namespace pada::lowering
