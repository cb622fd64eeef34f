// The kernel's timers and its use of workers.
#include <unistd.h>

#include <map>
#include <random>

#include "runtime/kernel/block_cache.h"
#include "runtime/kernel/timer_wheel.h"
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

using kernel::Nanoseconds;
using kernel::Timer;

constexpr Nanoseconds kTick = 1024;

// A sorted map says what must be due. Lengths are spread evenly over their number of bits, to reach every level.
TEST(TimerWheel, AgreesWithASortedMap) {
  std::mt19937_64 random(1);
  const auto length = [&](int mostBits) { return static_cast<Nanoseconds>(random() >> (63 - random() % mostBits)); };
  kernel::TimerWheel wheel;
  std::vector<Timer> timers(500);
  std::multimap<Nanoseconds, Timer*> armed;  // By tick.
  std::map<Timer*, decltype(armed)::iterator> positions;
  Nanoseconds now = 1'234'567'890;
  int fired = 0;
  for (int step = 0; step < 200'000; ++step) {
    Timer& timer = timers[random() % timers.size()];
    if (const auto position = positions.extract(&timer)) {
      wheel.remove(timer);
      armed.erase(position.mapped());
    } else {
      timer.key = step % 100 == 0 ? kernel::kEndOfTime : now + length(step % 2 == 0 ? 24 : 61);
      wheel.add(timer);
      positions[&timer] = armed.emplace(timer.key / kTick, &timer);
    }
    now += length(step % 1000 == 0 ? 50 : 16);
    for (; !armed.empty() && armed.begin()->first < now / kTick; armed.erase(armed.begin()), ++fired) {
      ASSERT_LE(wheel.earliest(), now);
      ASSERT_EQ(wheel.takeDue(now), armed.begin()->second);
      positions.erase(armed.begin()->second);
    }
    ASSERT_EQ(wheel.takeDue(now), nullptr);
    ASSERT_GT(wheel.earliest(), now);
    ASSERT_EQ(wheel.isEmpty(), armed.empty());
  }
  EXPECT_GT(fired, 10'000);
}

TEST(BlockCache, GivesEachBlockOutOnceAndNeverOneTooSmall) {
  kernel::BlockCache cache;
  for (std::size_t bytes = 1; bytes < 2000; ++bytes) {
    void* first = cache.take(bytes);
    ASSERT_GE(malloc_usable_size(first), bytes);
    cache.giveBack(first);
    cache.giveBack(first);
    void* second = cache.take(bytes);
    void* third = cache.take(bytes);
    ASSERT_NE(second, third);
    cache.giveBack(second);
    cache.giveBack(third);
  }
}

TEST(Workers, AreTakenFromThreadsThatComputeInC) {
  constexpr std::uint32_t kCallers = 3;
  const auto main = [&](Task* self) {
    static ForeignFunction spinning;
    std::atomic<bool> mayReturn = false;
    std::atomic<std::uint32_t> stuck = 0;
    Block block(self);
    for (std::uint32_t caller = 0; caller < kCallers; ++caller) {
      block.declare([&](Task* self) {
        pada_foreign_begin(self, &spinning);
        ++stuck;
        while (!mayReturn) kernel::relaxProcessor();
        pada_foreign_end(self);
        return kNormal;
      });
    }
    PADA_TRY(block.activate());
    PADA_TRY(yieldUntil(self, [&] { return stuck == kCallers; }));
    say("unstuck");
    mayReturn = true;
    return block.leave();
  };
  const Outcome outcome = runProgram({"", "fibers", "1"}, main);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, "unstuck ");
}

PADA_SUITE_ON_EACH_KERNEL(Timers);

TEST_P(Timers, EndThousandsOfDelaysAndNoneEarlyBesideATightHandOver) {
  const auto main = [](Task* self) {
    std::atomic<int> sleepers = 200;
    Block block(self);
    Task* server = block.declare([](Task* self) { return serve(self, [](Task*, void*) { return kNormal; }); });
    for (int id = sleepers; id > 0; --id) {
      block.declare([&, id](Task* self) {
        for (int round = 0; round < 20; ++round) {
          const Nanoseconds deadline = kernel::monotonicTime() + (id * round % 97 * 10 * kMicrosecond);
          PADA_TRY(pada_delay(self, Wait::kUntilRealTime, deadline, &kSite));
          require(kernel::monotonicTime() >= deadline);
        }
        --sleepers;
        return kNormal;
      });
    }
    PADA_TRY(block.activate());
    while (sleepers != 0) {
      require(call(self, entryOf(server, kA)) == CallOutcome::kServed);
    }
    return block.leave();
  };
  EXPECT_EQ(wordsOf(main), "");
}

}  // namespace
}  // namespace pada::test
