// Delay statements, and the wait for input, which is a delay that ends when a descriptor is readable.
#include "runtime/tasking/delays.h"

#include "runtime/tasking/abort.h"

namespace pada::tasking {
namespace {

kernel::Strand* ring(kernel::Timer& timer) {
  auto& alarm = static_cast<Alarm&>(timer);
  Task& task = *alarm.task;
  task.lock.lock();
  alarm.expired = true;
  requestAbort(task, alarm.aborts);
  return unlockAndClaim(task) ? &task : nullptr;
}

Status awaitAlarm(Task& self, Activity activity, const Site* site) {
  parkUntil(self, activity, nullptr, site, [&] { return self.alarm.expired || abortIsDue(self); });
  kernel::disarm(self.alarm);
  self.alarm.expired = false;
  return completeAbort(self);
}

Nanoseconds saturatingAdd(Nanoseconds left, Nanoseconds right) {
  Nanoseconds sum = 0;
  if (__builtin_add_overflow(left, right, &sum)) {
    return right > 0 ? kernel::kEndOfTime : -kernel::kEndOfTime;
  }
  return sum;
}

}  // namespace

std::optional<Nanoseconds> deadlineOf(Wait wait, std::int64_t time) {
  if (wait == Wait::kNever || (wait == Wait::kRelative && time <= 0)) {
    return std::nullopt;
  }
  kernel::interleave({.name = "deadline", .kind = PointKind::kUse}, {.topic = Topic::kClock, .isRoutine = true});
  if (wait == Wait::kRelative) {
    return saturatingAdd(kernel::monotonicTime(), time);
  }
  if (wait == Wait::kUntilCalendar) {  // Reading the calendar first errs on the late side, as the manual requires.
    const Nanoseconds rest = saturatingAdd(time, (abi::kCalendarEpochSeconds * kernel::kSecond) - kernel::unixTime());
    time = saturatingAdd(kernel::monotonicTime(), rest);
  }
  return kernel::hasCome(time) ? std::nullopt : std::optional(time);
}

void setAlarm(Alarm& alarm, Nanoseconds deadline) {
  alarm.fire = ring;
  kernel::armAt(alarm, deadline);
}

extern "C" {

Status pada_delay(Task* self, Wait wait, std::int64_t time, const Site* site) {
  if (const Status status = beginWait(*self, site); status != Status::kNormal) {
    return status;
  }
  const std::optional<Nanoseconds> deadline = deadlineOf(wait, time);
  if (!deadline) {
    yieldProcessor(*self);
    return completeAbort(*self);
  }
  setAlarm(self->alarm, *deadline);
  return awaitAlarm(*self, Activity::kDelaying, site);
}

Status pada_await_input(Task* self, std::int32_t descriptor) {
  if (kernel::isReadable(descriptor)) {
    return completeAbort(*self);
  }
  self->alarm.fire = ring;
  kernel::armOnInput(self->alarm, descriptor);
  return awaitAlarm(*self, Activity::kReading, nullptr);
}

}  // extern "C"
}  // namespace pada::tasking
