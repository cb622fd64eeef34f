#include "codegen/lowering/tasking/aborts.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/tasking/tasks.h"

namespace pada::lowering {
namespace {

void changeAbortDeferral(Emitter& e, int change) {
  Value* depth = e.at(e.self(), offsetof(abi::TaskHeader, abortDeferral));
  llvm::Type* type = e.builder.getInt32Ty();
  e.storeAt(depth, 0, e.builder.CreateAdd(e.loadAt(type, depth), llvm::ConstantInt::getSigned(type, change)));
}

}  // namespace

void lowerAbort(Emitter& e, const tree::Abort& statement) {
  Value* tasks = e.slot(statement.tasks.size() * sizeof(void*));
  for (std::size_t i = 0; i < statement.tasks.size(); ++i)
    e.storeAt(tasks, i * sizeof(void*), taskOf(e, place(e, *statement.tasks[i])));
  Value* count = e.builder.getInt32(static_cast<std::uint32_t>(statement.tasks.size()));
  propagateFailure(e, PADA_RUNTIME(e, pada_tasks_abort, e.self(), tasks, count, site(e, statement.span)));
}

void withAbortDeferred(Emitter& e, llvm::function_ref<void()> operation) {
  changeAbortDeferral(e, 1);
  withTemporaries(e, [&] {
    innermostScope(e).onExit = [&e](const Destination*) { changeAbortDeferral(e, -1); };
    operation();
  });
}

}  // namespace pada::lowering
