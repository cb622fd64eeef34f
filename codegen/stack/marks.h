// What lowering tells the back end about the stack, as marks on functions that survive optimisation.
#pragma once

#include <llvm/IR/Function.h>

namespace pada::codegen {

// It compares the stack pointer with the limit once its frame is made, and before it calls anything.
inline constexpr const char* kTestsStackAttribute = "pada.tests_stack";
// It needs a guard whatever the size of its frame, since it can recur with no test on the way.
inline constexpr const char* kNeedsGuardAttribute = "pada.needs_guard";
// A barrier or an entry body, which whoever serves an object's queues runs on its own stack.
inline constexpr const char* kServedAttribute = "pada.served";
inline constexpr const char* kBarrierAttribute = "pada.barrier";
// Of a task body: the name of the variable that has the Storage_Size of its tasks, for the back end to choose.
inline constexpr const char* kStorageSizeAttribute = "pada.storage_size";
// An access type is declared in it, so other tasks may give it objects to finalize.
inline constexpr const char* kCollectsAttribute = "pada.collects";
// Metadata on a function: the file, line and column at which it starts.
inline constexpr const char* kPositionTag = "pada.position";
// Metadata of a checked module: the address of a `void (ptr self, i64 bytes)`, which guards call in place of a test.
inline constexpr const char* kGuardHookTag = "pada.guard_hook";

// It takes the current task first, and its result is a status or ends with one.
inline bool isLowered(const llvm::Function& function) {
  return !function.isDeclaration() && function.getName().starts_with("ada.");
}

// Whether a function of the runtime may evaluate barriers and run entry bodies.
inline bool servesQueues(llvm::StringRef name) {
  return name.starts_with("pada_protected_") || name.starts_with("pada_async_") || name == "pada_entry_call" ||
         name == "pada_accept_end" || name == "pada_barrier_failed";
}

}  // namespace pada::codegen
