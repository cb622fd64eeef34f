// Atomic objects of an access-to-subprogram type (RM C.6). They are rare, so one lock serves for all.
#include <cstring>
#include <mutex>

#include "runtime/tasking/task.h"

namespace pada::tasking {
namespace {

kernel::SpinLock<kernel::rank::kClosures> closuresLock;

void copyClosure(void* target, const void* source) {
  const std::lock_guard guard(closuresLock);
  std::memcpy(target, source, sizeof(Closure));
  std::atomic_thread_fence(std::memory_order_seq_cst);  // With the other atomic objects, which take no lock.
}

}  // namespace

extern "C" {

void pada_closure_load(void* copy, const void* atomic) { copyClosure(copy, atomic); }

void pada_closure_store(void* atomic, const void* copy) { copyClosure(atomic, copy); }

}  // extern "C"
}  // namespace pada::tasking
