// The process as a whole: reports, signals, input, settings, stacks and memory.
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <span>

#include "runtime/process.h"
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

using testing::HasSubstr;

PADA_SUITE_ON_EACH_KERNEL(Programs);

void sayFlushedAtExit() {
  runtime::setFileCloser([](bool /*endsLines*/) { say("flushed"); });
}

TEST_P(Programs, ReportADeadlock) {
  const Outcome outcome = run([](Task* self) {
    sayFlushedAtExit();
    Protected box;
    Block block(self);
    Task* server = block.start([](Task* self) { return serve(self); }, {.name = "Server"});
    block.start([&](Task* self) { return statusOf(call(self, entryOf(server, kB))); }, {.name = "Client"});
    for (const int index : {1, 2}) {
      block.start([&](Task* self) { return box.callInLine(self, kC); }, {.name = "Diners (%)", .index = index});
    }
    require(timedCall(self, box.entry(kA), kMillisecond) == CallOutcome::kCancelled);
    return block.leave(raiseOops(self));
  });
  EXPECT_EQ(outcome.status, 3);
  EXPECT_EQ(outcome.out, "flushed ");
  EXPECT_EQ(outcome.err,
            "pada: deadlock: no task can ever run again\n"
            "  Main                     waits for its dependent tasks to terminate; is propagating OOPS\n"
            "  Server      test.pada:7  waits to accept Server.A, or to terminate, with 1 queued on its other entries\n"
            "  Client      test.pada:7  calls Server.B, 1 queued\n"
            "  Diners (1)  test.pada:7  calls Box.Wait (C), 2 queued\n"
            "  Diners (2)  test.pada:7  calls Box.Wait (C), 2 queued\n");
}

TEST_P(Programs, ReportATaskThatCallsAnObjectItHolds) {
  const Outcome outcome = run([](Task* self) {
    Protected box;
    bool flag = false;
    return box.act(self, [&](Task* self) { return box.set(self, flag); });
  });
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("waits to enter Box, which it holds itself"));
}

TEST_P(Programs, ReportObjectsLockedInOppositeOrders) {
  const Outcome outcome = run([](Task* self) {
    std::array<Protected, 2> boxes;
    std::atomic<int> inside = 0;
    bool flag = false;
    Block block(self);
    for (const int mine : {0, 1}) {
      block.declare([&, mine](Task* self) {
        return boxes[mine].act(self, [&](Task* self) {
          ++inside;
          PADA_TRY(spinUntil(self, [&] { return inside == 2; }));
          return boxes[1 - mine].set(self, flag);
        });
      });
    }
    return block.leave(block.activate());
  });
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("waits to enter Box, which another task holds; holds Box"));
}

TEST_P(Programs, ReportATasksDeathAndGoOn) {
  const Outcome outcome = run([](Task* self) {
    Block block(self);
    block.start(raiseOops);
    runtime::setExitStatus(42);
    return block.leave();
  });
  EXPECT_EQ(outcome.status, 42);
  EXPECT_EQ(outcome.err, "pada: task Worker died at test.pada:7: raised OOPS : why\n");
}

TEST_P(Programs, DescribeThemselvesOnSigquitAndFlushOnSigint) {
  const Outcome outcome = run([](Task* self) {
    sayFlushedAtExit();
    kill(getpid(), SIGQUIT);
    PADA_TRY(spinUntil(self, [] { return lseek(STDERR_FILENO, 0, SEEK_CUR) > 0; }));
    kill(getpid(), SIGINT);
    return spinForEver(self);
  });
  EXPECT_EQ(outcome.status, 128 + SIGINT);
  EXPECT_EQ(outcome.out, "flushed ");
  EXPECT_EQ(outcome.err, "pada: the tasks at this moment\n  Main    is running\n");
}

TEST_P(Programs, AwaitInputWithoutHoldingUpOthers) {
  const auto main = [](Task* self) {
    std::array<int, 2> ends{};
    require(pipe(ends.data()) == 0);
    const auto read = [&](Task* self) { return pada_await_input(self, ends[0]); };
    say(result(self, selectThenAbort(self, pada_async_delay(self, Wait::kRelative, kMillisecond, &kSite), read)));
    Block block(self);
    block.start([&](Task* self) {
      PADA_TRY(delay(self, kMillisecond));
      say("written");
      require(write(ends[1], "x", 1) == 1);
      return kNormal;
    });
    say(result(self, read(self)));
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "served written normal");
}

Status descend(Task* self, std::int64_t bytes) {
  const std::span frame(static_cast<char*>(alloca(16'384)), 16'384);
  asm volatile("" : : "r"(frame.data()));  // Or the compiler would keep only the byte that is used.
  PADA_TRY(poll(self));
  static_cast<volatile char&>(frame.front()) = 1;
  const Status status = bytes > 0 ? descend(self, bytes - std::ssize(frame)) : kNormal;
  require(static_cast<volatile char&>(frame.front()) == 1);
  return status;
}

TEST_P(Programs, GiveEachTaskItsStorageSizeAndNoMore) {
  const auto main = [](Task* self) {
    for (const std::int64_t size : {1'000, 3'000'000, 1 << 30}) {
      Block block(self);
      block.start(
          [&](Task* self) {
            say(result(self, descend(self, std::min<std::int64_t>(size, 20'000'000))));
            say(result(self, size < 1 << 30 ? descend(self, 5'000'000) : poll(self, 1 << 30 | 1 << 20)));
            return kNormal;
          },
          {.storageSize = size});
      PADA_TRY(block.leave());
    }
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "normal STORAGE_ERROR normal STORAGE_ERROR normal STORAGE_ERROR");
}

TEST_P(Programs, RaiseWhenThereIsNoRoomForAnotherTask) {
  const auto main = [](Task* self) {
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const rlimit limit{.rlim_cur = (pages * getpagesize()) + (std::size_t{1} << 30), .rlim_max = RLIM_INFINITY};
    require(setrlimit(RLIMIT_AS, &limit) == 0);
    Block block(self);
    Status status = kNormal;
    while (status == kNormal) {
      block.declare([](Task* self) { return serve(self); }, {.storageSize = 100 << 20});
      status = block.activate();
    }
    say(result(self, block.leave(status)));
    require(pada_allocate(self, std::size_t{1} << 40, &kSite) == nullptr);
    say(result(self, Status::kPropagating));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "TASKING_ERROR STORAGE_ERROR");
}

TEST_P(Programs, KeepSecondaryBlocksInPlaceUntilReleased) {
  const auto main = [](Task* self) {
    auto* first = static_cast<char*>(pada_secondary_allocate(self, 6, &kSite));
    std::memcpy(first, "first", 6);
    char* mark = headerOf(self).secondaryTop;
    for (std::size_t bytes = 0; bytes < 3'000'000; bytes = (3 * bytes) + 1) {
      void* block = pada_secondary_allocate(self, bytes, &kSite);
      require(reinterpret_cast<std::uintptr_t>(block) % 16 == 0);
      std::memset(block, '#', bytes);
    }
    pada_secondary_release(self, mark);
    require(pada_secondary_allocate(self, 1, &kSite) == mark);
    say(first);
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main), "first");
}

TEST(Settings, AreCheckedBeforeAnythingRuns) {
  for (const Kernel kernel : {Kernel{"PADA_TASKS", "green", "1"}, Kernel{"PADA_WORKERS", "fibers", "0"},
                              Kernel{"PADA_WORKERS", "fibers", "2x"}, Kernel{"PADA_WORKERS", "", "99999999999"}}) {
    const Outcome outcome = runProgram(kernel, raiseOops);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, testing::StartsWith(std::string("pada: error: ") + kernel.name + " must be"));
  }
}

}  // namespace
}  // namespace pada::test
