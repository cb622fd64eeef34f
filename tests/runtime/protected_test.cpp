// Protected actions, their entry queues and their lock.
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

PADA_SUITE_ON_EACH_KERNEL(ProtectedObjects);

Status sayParameter(Task*, void* word) {
  say(static_cast<const char*>(word));
  return kNormal;
}

// Returns once the new task's call, which carries the word, is queued.
void queueCaller(Task* self, Block& block, Protected& box, EntryName entry, std::uint32_t place, const char* word,
                 std::int32_t priority = kUnspecified) {
  block.start([&box, entry, word](Task* self) { return box.callInLine(self, entry, const_cast<char*>(word)); },
              {.priority = priority});
  require(box.awaitCallers(self, entry, place) == kNormal);
}

Status openForFourCallers(Task* self) {
  Protected box;
  bool open = false;
  box.define(kA, [&] { return open; }, sayParameter);
  box.define(kB, [&] { return open; }, sayParameter);
  Block block(self);
  queueCaller(self, block, box, kB, 1, "b1", 5);
  queueCaller(self, block, box, kA, 1, "a1", 1);
  queueCaller(self, block, box, kA, 2, "a2", 9);
  queueCaller(self, block, box, kA, 3, "a3", 1);
  PADA_TRY(box.set(self, open));
  say("left");
  return block.leave();
}

TEST_P(ProtectedObjects, ServeOpenEntriesInTextualOrderBeforeUnlocking) {
  EXPECT_EQ(wordsOf(openForFourCallers), "a1 a2 a3 b1 left");
}

TEST_P(ProtectedObjects, ServeByPriorityThenAge) {
  EXPECT_EQ(wordsOf(openForFourCallers, {.priorityQueuing = true}), "a2 b1 a1 a3 left");
}

TEST_P(ProtectedObjects, ExcludeContenders) {
  const auto main = [](Task* self) {
    Protected box;
    int total = 0;
    Block block(self);
    for (int adder = 0; adder < 8; ++adder) {
      block.declare([&](Task* self) {
        for (int round = 0; round < 50'000; ++round) {
          PADA_TRY(box.act(self, [&](Task* self) {
            const int before = total;
            const Status status = round % 5'000 == 0 ? delay(self, kMicrosecond) : poll(self);
            total = before + 1;
            return status;
          }));
        }
        return kNormal;
      });
    }
    PADA_TRY(block.leave(block.activate()));
    say(std::to_string(total));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "400000");
}

TEST_P(ProtectedObjects, ReevaluateBarriersWhenACallIsCancelled) {
  const auto main = [](Task* self) {
    Protected box;
    bool hadCaller = false;
    box.define(kB, [&] { return std::exchange(hadCaller, box.count(kA) != 0) && box.count(kA) == 0; }, sayParameter);
    Block block(self);
    queueCaller(self, block, box, kB, 1, "opened");
    say(result(self, timedCall(self, box.entry(kA), 20 * kMillisecond)));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "opened cancelled");
}

TEST_P(ProtectedObjects, FailEveryCallerWhenABarrierRaises) {
  const auto main = [](Task* self) {
    Protected box;
    bool broken = false;
    box.makeBarrierRaise(kA, [&] { return broken; });
    Block block(self);
    for (const EntryName entry : {kA, kB}) {
      block.start([&, entry](Task* self) {
        say(result(self, box.callInLine(self, entry)));
        return kNormal;
      });
      PADA_TRY(box.awaitCallers(self, entry, 1));
    }
    PADA_TRY(block.leave(box.set(self, broken)));
    say(result(self, box.callInLine(self, kA)));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "PROGRAM_ERROR PROGRAM_ERROR PROGRAM_ERROR");
}

TEST_P(ProtectedObjects, KeepTheServersExceptionApartFromTheCallers) {
  const auto main = [](Task* self) {
    Protected box;
    bool open = false;
    box.define(kA, [&] { return open; }, [](Task* self, void*) { return raiseOops(self); });
    Block block(self);
    block.start([&](Task* self) {
      say(result(self, box.callInLine(self, kA)));
      return kNormal;
    });
    PADA_TRY(box.awaitCallers(self, kA, 1));
    const Status status = box.act(self, [&](Task* self) {
      open = true;
      pada_raise_check(self, Check::kRange, &kSite);
      return Status::kPropagating;
    });
    return block.leave(status);
  };
  const Outcome outcome = run(main);
  EXPECT_EQ(outcome.out, "OOPS ");
  EXPECT_EQ(outcome.err, "\nraised CONSTRAINT_ERROR : test.pada:7 range check failed\n");
  EXPECT_EQ(outcome.status, 1);
}

TEST_P(ProtectedObjects, RequeueToAnotherObjectAndBack) {
  const auto main = [](Task* self) {
    Protected first;
    Protected second;
    const auto always = [] { return true; };
    first.define(kA, always, [&](Task* self, void*) { return requeue(self, second.entry(kA), false); });
    second.define(kA, always, [&](Task* self, void*) { return requeue(self, first.entry(kB), true); });
    first.define(kB, always, sayParameter);
    say(result(self, timedCall(self, first.entry(kA), 0, const_cast<char*>("back"))));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "back served");
}

TEST_P(ProtectedObjects, CancelAnExpiredCallOnlyOnceItIsRequeuedWithAbort) {
  const auto main = [](Task* self) {
    Protected box;
    bool open = false;
    box.define(kA, [] { return true; }, [&](Task* self, void*) { return requeue(self, box.entry(kB), false); });
    box.define(kB, [&] { return open; }, [&](Task* self, void*) { return requeue(self, box.entry(kC), true); });
    Block block(self);
    block.start([&](Task* self) {
      PADA_TRY(box.awaitCallers(self, kB, 1));
      say("held");
      return box.set(self, open);
    });
    say(result(self, timedCall(self, box.entry(kA), 0)));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "held cancelled");
}

TEST_P(ProtectedObjects, PreemptATaskThatSpinsInsideOne) {
  const auto main = [](Task* self) {
    Protected box;
    std::atomic<bool> inside = false;
    std::atomic<bool> released = false;
    bool entered = false;
    Block block(self);
    block.declare([&](Task* self) {
      return box.act(self, [&](Task* self) {
        inside = true;
        return spinUntil(self, [&] { return released.load(); });
      });
    });
    block.declare([&](Task* self) {
      PADA_TRY(spinUntil(self, [&] { return inside.load(); }));
      PADA_TRY(box.set(self, entered));
      say(released ? "after" : "during");
      return kNormal;
    });
    PADA_TRY(block.activate());
    PADA_TRY(spinUntil(self, [&] { return inside.load(); }));
    released = true;
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "after");
}

TEST_P(ProtectedObjects, DetectBlocking) {
  const auto main = [](Task* self) {
    Protected box;
    Protected other;
    bool flag = false;
    say(result(self, box.act(self, [](Task* self) { return delay(self, 1); })));
    say(result(self, box.act(self, [&](Task* self) { return box.set(self, flag); })));
    say(result(self, box.act(self, [&](Task* self) { return other.callInLine(self, kA); })));
    say(result(self, box.act(self, [&](Task* self) { return other.set(self, flag); })));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main, {.detectBlocking = true}), "PROGRAM_ERROR PROGRAM_ERROR PROGRAM_ERROR normal");
}

}  // namespace
}  // namespace pada::test
