// Activation, masters, finalization and the terminate alternative.
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

using testing::HasSubstr;

PADA_SUITE_ON_EACH_KERNEL(Masters);

Body saying(const char* word) {
  return [word](Task*) {
    say(word);
    return kNormal;
  };
}

TEST_P(Masters, AwaitTasksThenFinalizeNewestFirst) {
  const auto main = [](Task* self) {
    Block block(self);
    block.finalizeWith(saying("older"));
    block.finalizeWith(raiseOops);
    block.finalizeWith(saying("newer"));
    block.start(
        [](Task* self) { return delay(self, kMillisecond) == kNormal ? saying("task")(self) : raiseOops(self); });
    say(result(self, block.leave()));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "task newer older PROGRAM_ERROR");
}

TEST_P(Masters, TerminateUnactivatedTasks) {
  const auto main = [](Task* self) {
    Block outer(self);
    Block inner(self);
    Task* never = inner.declare(saying("ran"));
    std::atomic<bool> called = false;
    outer.start([&](Task* self) {
      say(result(self, call(self, entryOf(never, kA))));
      called = true;
      return kNormal;
    });
    inner.finalizeWith([&](Task* self) { return yieldUntil(self, [&] { return called.load(); }); });
    say(result(self, inner.leave(raiseOops(self))));
    return outer.leave();
  };
  EXPECT_EQ(wordsOf(main), "TASKING_ERROR OOPS");
}

TEST_P(Masters, RaiseTaskingErrorWhenAnActivationFails) {
  const Outcome outcome = run([](Task* self) {
    Block block(self);
    Task* broken = block.declare(saying("ran"), {.declarations = raiseOops});
    Task* sound = block.declare([](Task* self) { return serve(self); });
    say(result(self, block.activate()));
    require(pada_task_terminated(self, broken));
    say(result(self, call(self, entryOf(sound, kA))));
    return block.leave();
  });
  EXPECT_EQ(outcome.out, "TASKING_ERROR served ");
  EXPECT_THAT(outcome.err, HasSubstr("raised OOPS"));
}

TEST_P(Masters, CheckThatBodiesAreElaborated) {
  const auto main = [](Task* self) {
    const bool isElaborated = false;
    Block block(self);
    block.declare(saying("ran"));
    block.declare(saying("ran"), {.bodyIsElaborated = &isElaborated});
    say(result(self, block.leave(block.activate())));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "PROGRAM_ERROR");
}

TEST_P(Masters, KeepServersAliveWhileAServersDependentIsBusy) {
  const auto main = [](Task* self) {
    Block block(self);
    Task* sibling = block.start([](Task* self) { return serve(self); });
    block.start([&](Task* self) {
      Block inner(self);
      inner.start([&](Task* self) {
        PADA_TRY(delay(self, 10 * kMillisecond));
        say(result(self, call(self, entryOf(sibling, kA))));
        return serve(self);
      });
      return inner.leave(serve(self));
    });
    PADA_TRY(block.leave());
    return saying("left")(self);
  };
  EXPECT_EQ(wordsOf(main), "served left");
}

TEST_P(Masters, LeaveTheServersOfOtherMastersAlone) {
  const auto main = [](Task* self) {
    Block outer(self);
    Task* server = outer.start([](Task* self) { return serve(self); });
    Block inner(self);
    inner.start([](Task* self) { return serve(self); });
    PADA_TRY(inner.leave());
    say(result(self, call(self, entryOf(server, kA))));
    return outer.leave();
  };
  EXPECT_EQ(wordsOf(main), "served");
}

TEST_P(Masters, LetAReleasedTaskRunToItsEnd) {
  const auto main = [](Task* self) {
    std::atomic<bool> released = false;
    Block block(self);
    Task* ended = block.start([](Task*) { return kNormal; });
    Task* running = block.start([&](Task* self) {
      PADA_TRY(yieldUntil(self, [&] { return released.load(); }));
      return saying("ran")(self);
    });
    PADA_TRY(yieldUntil(self, [&] { return pada_task_terminated(self, ended); }));
    pada_task_release(self, ended);
    pada_task_release(self, running);
    released = true;
    PADA_TRY(block.leave());
    return saying("left")(self);
  };
  EXPECT_EQ(wordsOf(main), "ran left");
}

}  // namespace
}  // namespace pada::test
