// Accept statements, selective accepts and calls on the entries of tasks.
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

PADA_SUITE_ON_EACH_KERNEL(TaskEntries);

Status increment(Task*, void* number) {
  ++*static_cast<int*>(number);
  return kNormal;
}

TEST_P(TaskEntries, PassParametersBothWays) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* server = block.start([](Task* self) { return serve(self, increment); });
    int number = 0;
    for (int round = 0; round < 2'000; ++round) {
      PADA_TRY(statusOf(call(self, entryOf(server, kA), &number)));
    }
    say(std::to_string(number));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "2000");
}

TEST_P(TaskEntries, RaiseAnExceptionOnBothSides) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* server = block.start([](Task* self) {
      say(result(self, accept(self, kA, [](Task* self, void*) { return raiseOops(self); })));
      return kNormal;
    });
    say(result(self, call(self, entryOf(server, kA))));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "OOPS OOPS");
}

TEST_P(TaskEntries, RefuseCallersOnceTheTaskCompletes) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* server = block.start([](Task* self) { return awaitCallers(self, kB, 1); });
    say(result(self, call(self, entryOf(server, kB))));
    say(result(self, timedCall(self, entryOf(server, kA), 0)));
    require(!pada_task_callable(self, server));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "TASKING_ERROR TASKING_ERROR");
}

TEST_P(TaskEntries, SelectInTextualOrderThenExpire) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* server = block.start([](Task* self) {
      PADA_TRY(awaitCallers(self, kA, 1));
      PADA_TRY(awaitCallers(self, kB, 1));
      for (const Wait wait : {Wait::kNever, Wait::kRelative, Wait::kNever, Wait::kRelative}) {
        std::int32_t chosen = 0;
        PADA_TRY(select(self, {{kC}, {kB}, {kA}}, wait, kMillisecond, &chosen));
        say(chosen == kSelectExpired ? "expired" : std::to_string(chosen));
      }
      say(result(self, select(self, {}, Wait::kForEver)));
      return kNormal;
    });
    block.start([&](Task* self) { return statusOf(call(self, entryOf(server, kA))); });
    return block.leave(statusOf(call(self, entryOf(server, kB))));
  };
  EXPECT_EQ(wordsOf(main), "1 2 expired expired PROGRAM_ERROR");
}

TEST_P(TaskEntries, RequeueFromATaskToAnObjectToATask) {
  const auto main = [](Task* self) {
    Protected box;
    Block block(self);
    Task* last = block.start([](Task* self) { return serve(self, increment); });
    box.define(kA, [] { return true; }, [&](Task* self, void*) { return requeue(self, entryOf(last, kA), true); });
    Task* first = block.start([&](Task* self) {
      PADA_TRY(accept(self, kA, [](Task* self, void*) { return requeue(self, entryOf(self, kB), false); }));
      return accept(self, kB, [&](Task* self, void*) { return requeue(self, box.entry(kA), true); });
    });
    int number = 0;
    say(result(self, call(self, entryOf(first, kA), &number)));
    say(std::to_string(number));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "served 1");
}

TEST_P(TaskEntries, NestRendezvous) {
  const auto main = [](Task* self) {
    int outer = 0;
    int inner = 10;
    Block block(self);
    Task* server = block.start([](Task* self) {
      return accept(self, kA, [](Task* self, void* number) {
        PADA_TRY(accept(self, kB, increment));
        return increment(self, number);
      });
    });
    block.start([&](Task* self) { return statusOf(call(self, entryOf(server, kB), &inner)); });
    PADA_TRY(block.leave(statusOf(call(self, entryOf(server, kA), &outer))));
    say(std::to_string(outer) + " " + std::to_string(inner));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "1 11");
}

}  // namespace
}  // namespace pada::test
