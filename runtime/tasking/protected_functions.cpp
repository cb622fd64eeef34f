// Calls of protected functions that overlap, as the manual allows (RM 9.5.1(4)). Only a checked program makes them.
//
// Each call links a stand-in for the object into its task's chain of held objects, since the object has room for one
// link only. While any call is under way, the object's owner is one of the readers.
#include "runtime/tasking/abort.h"
#include "runtime/tasking/object_lock.h"

namespace pada::tasking {

extern "C" {

Status pada_protected_begin_function(Task* self, ProtectedObject* object, abi::Reading* reading, const Site* site) {
  if (const Status status = refuseSecondEntry(*self, *object, site); status != Status::kNormal) {
    return status;
  }
  kernel::interleave({.name = "protected function", .object = object, .mayJoinReaders = true});
  if (object->readings == nullptr) {
    lockContendedObject(*self, *object, site);
  }
  ProtectedObject& standIn = reading->standIn;
  standIn.owner = self;
  standIn.needsService = kIsStandIn;
  standIn.name = object->name;
  standIn.nameIndexes = object->nameIndexes;
  standIn.link = object;
  reading->older = std::exchange(object->readings, reading);
  linkHeldObject(*self, standIn);
  return Status::kNormal;
}

Status pada_protected_end_function(Task* self, abi::Reading* reading, Status pending) {
  ProtectedObject& object = objectBehind(reading->standIn);
  self->innermostHeld = reading->standIn.outerHeld;
  abi::Reading** link = &object.readings;
  while (*link != reading) {
    link = &(*link)->older;
  }
  *link = reading->older;
  if (object.readings != nullptr) {
    object.owner = object.readings->standIn.owner.load();
    return completeAbort(*self, pending);
  }
  linkHeldObject(*self, object);
  return abi::pada_protected_leave(self, &object, pending);
}

}  // extern "C"
}  // namespace pada::tasking
