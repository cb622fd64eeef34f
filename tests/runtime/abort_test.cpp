// The abort statement and asynchronous transfer of control.
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

PADA_SUITE_ON_EACH_KERNEL(Abort);

CallOutcome triggerOn(Task* self, const EntryTarget& target) { return pada_async_call(self, &target, nullptr, &kSite); }
CallOutcome triggerAfter(Task* self, std::int64_t time) {
  return pada_async_delay(self, Wait::kRelative, time, &kSite);
}

TEST_P(Abort, EndsEveryKindOfWaitAndAllDependents) {
  const auto main = [](Task* self) {
    Protected box;
    Block block(self);
    Task* parent = block.start([&](Task* self) {
      Block inner(self);
      Task* owner = self;
      inner.finalizeWith([](Task* self) {
        PADA_TRY(delay(self, kMicrosecond));
        say("finalized");
        return kNormal;
      });
      inner.declare(spinForEver);
      inner.declare([](Task* self) { return delay(self, kHour); });
      inner.declare([](Task* self) { return accept(self, kA); });
      inner.declare([&](Task* self) { return box.callInLine(self, kA); });
      inner.declare([&](Task* self) { return statusOf(call(self, entryOf(owner, kA))); });
      return inner.leave(inner.activate());
    });
    PADA_TRY(box.awaitCallers(self, kA, 1));
    PADA_TRY(abortTask(self, parent));
    require(!pada_task_callable(self, parent));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "finalized");
}

TEST_P(Abort, IsDeferredInAProtectedActionAndInARendezvousAsCaller) {
  const auto main = [](Task* self) {
    Protected box;
    Block block(self);
    block.start([&](Task* self) {
      const Status status = box.act(self, [](Task* self) {
        PADA_TRY(abortTask(self, self));
        PADA_TRY(poll(self));
        say("action");
        return kNormal;
      });
      say(result(self, status));
      return status;
    });
    PADA_TRY(block.leave());
    Task* caller = nullptr;
    Task* server = block.declare([&](Task* self) {
      return accept(self, kA, [&](Task* self, void*) {
        PADA_TRY(abortTask(self, caller));
        PADA_TRY(delay(self, kMillisecond));
        say(pada_task_terminated(self, caller) ? "gone" : "rendezvous");
        return kNormal;
      });
    });
    caller = block.declare([&](Task* self) { return statusOf(call(self, entryOf(server, kA))); });
    return block.leave(block.activate());
  };
  EXPECT_EQ(wordsOf(main), "action _ABORT_SIGNAL rendezvous");
}

TEST_P(Abort, OfAnAcceptorFailsItsCaller) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* server = block.start(
        [](Task* self) { return accept(self, kA, [](Task* self, void*) { return abortTask(self, self); }); });
    say(result(self, call(self, entryOf(server, kA))));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "TASKING_ERROR");
}

TEST_P(Abort, ReachesAnAbortablePartThatOnlyComputes) {
  const auto main = [](Task* self) {
    say(result(self, selectThenAbort(self, triggerAfter(self, kMillisecond), spinForEver)));
    say(result(self, selectThenAbort(self, triggerAfter(self, kHour), [](Task*) { return kNormal; })));
    say(result(self, selectThenAbort(self, triggerAfter(self, kHour), raiseOops)));
    return poll(self);
  };
  EXPECT_EQ(wordsOf(main), "served cancelled OOPS");
}

TEST_P(Abort, StopsAtTheSelectWhoseTriggerCompleted) {
  const auto main = [](Task* self) {
    Protected box;
    bool outerOpen = false;
    bool innerOpen = false;
    box.define(kA, [&] { return outerOpen; });
    box.define(kB, [&] { return innerOpen; });
    const CallOutcome outer = selectThenAbort(self, triggerOn(self, box.entry(kA)), [&](Task* self) {
      const auto openInner = [&](Task* self) { return box.set(self, innerOpen); };
      const auto openOuter = [&](Task* self) { return box.set(self, outerOpen); };
      say(result(self, selectThenAbort(self, triggerOn(self, box.entry(kB)), openInner)));
      const CallOutcome inner = selectThenAbort(self, triggerOn(self, box.entry(kC)), openOuter);
      say(result(self, inner));
      return statusOf(inner);
    });
    say(result(self, outer));
    say(std::to_string(box.count(kC)));
    return poll(self);
  };
  EXPECT_EQ(wordsOf(main), "served _ABORT_SIGNAL served 0");
}

TEST_P(Abort, OfAnAbortablePartTakesOnlyItsOwnTasks) {
  const auto main = [](Task* self) {
    Block outer(self);
    Task* outside = outer.start([](Task* self) { return serve(self); });
    const auto awaitSleeper = [](Task* self) {
      Block inner(self);
      inner.declare([](Task* self) { return delay(self, kHour); });
      return inner.leave(inner.activate());
    };
    say(result(self, selectThenAbort(self, triggerAfter(self, 5 * kMillisecond), awaitSleeper)));
    say(result(self, call(self, entryOf(outside, kA))));
    return outer.leave();
  };
  EXPECT_EQ(wordsOf(main), "served served");
}

TEST_P(Abort, StartsTheAbortablePartOnlyWhenTheTriggerIsRequeuedWithAbort) {
  const auto main = [](Task* self) {
    Protected box;
    Block block(self);
    Task* server = block.start([](Task* self) {
      PADA_TRY(accept(self, kA, [](Task* self, void*) {
        say("requeued");
        return requeue(self, entryOf(self, kB), true);
      }));
      return serve(self);
    });
    box.define(kA, [] { return true; }, [&](Task* self, void*) { return requeue(self, entryOf(server, kA), false); });
    say(result(self, selectThenAbort(self, triggerOn(self, box.entry(kA)), [](Task*) {
                 say("started");
                 return kNormal;
               })));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "requeued started cancelled");
}

}  // namespace
}  // namespace pada::test
