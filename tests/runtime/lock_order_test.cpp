// The sanitizer builds stop at a lock that is awaited out of order, and at a broken invariant of a hot path.
#include <unistd.h>

#include <csignal>
#include <mutex>

#include "runtime/kernel/mutex.h"
#include "runtime/kernel/sleeping_lock.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/entry_queue.h"
#include "runtime/tasking/object_lock.h"
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

using kernel::Mutex;
using kernel::SleepingLock;
using kernel::SpinLock;
using ::testing::HasSubstr;
namespace rank = kernel::rank;

static_assert(sizeof(SpinLock<rank::kTask>) == 1 && sizeof(Mutex<rank::kPool>) == sizeof(std::mutex),
              "a rank takes no room");

class Guarded : public OnEachKernel {
 protected:
  void SetUp() override {
    if (!kIsSanitized) GTEST_SKIP() << "only the sanitizer builds make these checks";
  }

  static void expectStop(std::string_view message, const std::function<void(Task&)>& mistake) {
    const Outcome outcome = run([&](Task* self) {
      mistake(*self);
      say("unnoticed");
      _exit(0);
      return kNormal;
    });
    EXPECT_EQ(outcome.status, 128 + SIGABRT);
    EXPECT_THAT(outcome.err, HasSubstr("pada: internal error: " + std::string(message)));
  }
};
INSTANTIATE_TEST_SUITE_P(Runtime, Guarded, allKernels(), testing::PrintToStringParamName());

TEST_P(Guarded, AnInversionOfSpinLocks) {
  expectStop("lock order: a task's family lock (rank 50) is awaited while a task's lock (rank 80) is held",
             [](Task& self) {
               self.lock.lock();
               self.familyLock.lock();
             });
}

TEST_P(Guarded, AnInversionWithAMutexOrASleepingLock) {
  expectStop("lock order: a task's lock (rank 80) is awaited while the pool's lock", [](Task& self) {
    Mutex<rank::kPool> pool;
    pool.lock();
    self.lock.lock();
  });
  expectStop("lock order: a text file's lock (rank 20) is awaited while the file table's lock", [](Task&) {
    Mutex<rank::kFileTable> table;
    SleepingLock<rank::kTextFile> file;
    table.lock();
    file.lock();
  });
}

TEST_P(Guarded, ASecondLockOfOneRank) {
  expectStop("lock order: a task's family lock (rank 50) is awaited while a task's family lock", [](Task& self) {
    SpinLock<rank::kFamily> other;
    self.familyLock.lock();
    other.lock();
  });
}

TEST_P(Guarded, AWaitUnderALockThatWasTried) {
  expectStop("lock order: the abort lock (rank 40) is awaited while a task's priority lock", [](Task& self) {
    require(self.priorityLock.tryLock());
    tasking::partition.abortLock.lock();
  });
}

TEST_P(Guarded, AProtectedObjectUnderAnyOtherLock) {
  expectStop("lock order: a protected object's lock (rank 10) is awaited while a text file's lock", [](Task& self) {
    SleepingLock<rank::kTextFile> file;
    ProtectedObject object{};
    file.lock();
    tasking::lockObject(self, object, &kSite);
    tasking::unlockObject(self, object);
  });
}

TEST_P(Guarded, ATaskThatStopsWithALock) {
  expectStop("lock order: a task stops while a task's family lock is held", [](Task& self) {
    self.familyLock.lock();
    tasking::parkUntil(self, tasking::Activity::kDelaying, nullptr, &kSite, [] { return false; });
  });
  expectStop("lock order: a task stops while a task's lock is held", [](Task& self) {
    self.lock.lock();
    kernel::yield(self);
  });
}

TEST_P(Guarded, AReleaseWithoutAHold) {
  expectStop("lock order: a task's lock is released by a thread that does not hold it",
             [](Task& self) { self.lock.unlock(); });
}

TEST_P(Guarded, AllowsWhatTheOrderAllows) {
  const auto main = [](Task* self) {
    SpinLock<rank::kFamily> descendants;
    SpinLock<rank::kTask> otherTasks;
    self->familyLock.lock();
    descendants.lockNested();
    self->lock.lock();
    require(otherTasks.tryLock() && !otherTasks.tryLock());
    self->familyLock.unlock();  // Not in the reverse order.
    self->lock.unlock();
    otherTasks.unlock();
    descendants.unlock();

    ProtectedObject object{};
    tasking::lockObject(*self, object, &kSite);
    PADA_TRY(delay(self, kMicrosecond));
    tasking::unlockObject(*self, object);
    say("done");
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "done");
}

TEST_P(Guarded, ACallThatIsQueuedTwice) {
  expectStop("it does not hold that a call is in at most one queue", [](Task& self) {
    EntryQueue queue{};
    Call& call = *tasking::acquireCall(self, &kSite);
    call.target.queue = &queue;
    tasking::addToQueue(call);
    tasking::addToQueue(call);
  });
}

TEST_P(Guarded, ACallThatIsFinishedTwice) {
  expectStop("it does not hold that a call is finished once", [](Task& self) {
    Call& call = *tasking::acquireCall(self, &kSite);
    tasking::finishCall(&self, call, tasking::Progress::kServed);
    tasking::finishCall(&self, call, tasking::Progress::kServed);
  });
}

}  // namespace
}  // namespace pada::test
