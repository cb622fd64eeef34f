#include "runtime/tasking/attributes.h"

#include <mutex>

#include "runtime/tasking/local_note.h"

namespace pada::tasking {
namespace {

// The end of a task's attributes is one more stage of its life.
kernel::Use changingAttributes(const Task& task, const Task& self) {
  return {.topic = Topic::kStage, .address = &task.attributes, .writes = true, .isRoutine = &task == &self};
}

}  // namespace

void takeAttributes(Task& task, AttributeSet*& ended) {
  if (!programHasAttributes()) {
    return;
  }
  kernel::noteUse(changingAttributes(task, task));
  task.attributesHaveEnded = true;
  if (AttributeSet* set = std::exchange(task.attributes, nullptr)) {
    set->nextEnded = std::exchange(ended, set);
  }
}

void finalizeAttributes(Task& self, AttributeSet* ended) {
  const Closure& finalize = partition.finalizeAttributes;
  while (ended != nullptr) {
    AttributeSet* set = std::exchange(ended, ended->nextEnded);
    const LocalNote note(self, ended);
    ++self.abortDeferral;
    reinterpret_cast<abi::FinalizeFunction>(finalize.code)(&self, finalize.link, set);
    --self.abortDeferral;
  }
}

void finalizeOwnAttributes(Task& self) {
  kernel::interleave({.name = "end of attributes", .kind = PointKind::kUse}, changingAttributes(self, self));
  AttributeSet* ended = nullptr;
  self.lock.lock();
  takeAttributes(self, ended);
  self.lock.unlock();
  finalizeAttributes(self, ended);
}

extern "C" {

void pada_attributes_set_finalizer(const Closure* procedure) { partition.finalizeAttributes = *procedure; }

// The task's set. One that has had none so far gets `offered`, which may be null.
AttributeSet* pada_attributes_of(Task* self, Task* task, AttributeSet* offered, bool* hasEnded) {
  kernel::interleave({.name = "use of attributes", .kind = PointKind::kUse}, changingAttributes(*task, *self));
  const std::lock_guard guard(task->lock);
  *hasEnded = task->attributesHaveEnded;
  if (task->attributes == nullptr && !task->attributesHaveEnded) {
    task->attributes = offered;
  }
  return task->attributes;
}

}  // extern "C"
}  // namespace pada::tasking
