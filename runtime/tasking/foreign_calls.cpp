// Calls of imported subprograms.
#include "runtime/kernel/blocking.h"
#include "runtime/tasking/task.h"

namespace pada::tasking {

extern "C" {

[[gnu::flatten]] void pada_foreign_begin(Task* self, abi::ForeignFunction* callee) {
  kernel::beginForeignCall(*callee, self->errorNumber);
}

[[gnu::flatten]] void pada_foreign_end(Task* self) { kernel::endForeignCall(self->errorNumber); }

}  // extern "C"
}  // namespace pada::tasking
