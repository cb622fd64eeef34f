// Statistics and timelines, recorded from programs whose order of events is forced.
#include <map>

#include "runtime/observation/statistics.h"
#include "runtime/observation/timeline.h"
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

using namespace observation;
using testing::HasSubstr;

PADA_SUITE_ON_EACH_KERNEL(Observation);

Status nothing(Task*, void*) { return kNormal; }

// "Name:calls/queued/requeues/cancellations/longest queue" for each entry, and then
// "Name:calls/served/accepted" for each task, both in alphabetical order.
void sayCounts(const Statistics& statistics) {
  const auto sayAll = [](const std::multimap<std::string, std::vector<std::int64_t>>& rows) {
    for (const auto& [name, counts] : rows) {
      std::string word = name + ':';
      for (const std::int64_t count : counts) {
        word += std::to_string(count) + '/';
      }
      word.pop_back();
      say(word);
    }
  };
  std::multimap<std::string, std::vector<std::int64_t>> entries;
  std::multimap<std::string, std::vector<std::int64_t>> tasks;
  for (const EntryStatistics& entry : statistics.entries) {
    entries.insert({entry.name, {entry.calls, entry.queued, entry.requeues, entry.cancellations, entry.longestQueue}});
  }
  for (const TaskStatistics& task : statistics.tasks) {
    tasks.insert({task.name, {task.calls, task.served, task.accepted}});
  }
  sayAll(entries);
  sayAll(tasks);
}

const Statistics& finish(StatisticsRecorder& recorder) {
  tasking::removeObservers();
  return recorder.finish(kernel::monotonicTime());
}

TEST_P(Observation, CountsTheCallsOnAProtectedEntry) {
  StatisticsRecorder recorder;
  const auto main = [&](Task* self) {
    bool isOpen = false;
    Protected box;
    box.define(kA, [&] { return isOpen; });
    Block block(self);
    for (const int index : {1, 2, 3}) {
      block.start([&](Task* self) { return statusOf(call(self, box.entry(kA))); }, {.name = "T%", .index = index});
    }
    PADA_TRY(box.awaitCallers(self, kA, 3));
    require(timedCall(self, box.entry(kA), 0) == CallOutcome::kCancelled);
    require(timedCall(self, box.entry(kB), kMillisecond) == CallOutcome::kCancelled);
    PADA_TRY(box.set(self, isOpen));
    require(call(self, box.entry(kA)) == CallOutcome::kServed);
    PADA_TRY(block.leave());
    const Statistics& statistics = finish(recorder);
    require(statistics.entries.front().waits.percentile(50) >= kMillisecond);
    require(statistics.tasks.front().longestWait >= kMillisecond && statistics.blocks >= 3);
    sayCounts(statistics);
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main, {.observer = &recorder}), "Box.Wait:6/4/0/2/3 Main:3/1/0 T1:1/1/0 T2:1/1/0 T3:1/1/0");
}

TEST_P(Observation, FollowsACallThroughItsRequeues) {
  StatisticsRecorder recorder;
  const auto main = [&](Task* self) {
    Block block(self);
    Task* server = block.start(
        [](Task* self) {
          PADA_TRY(awaitCallers(self, kA, 1));
          PADA_TRY(accept(self, kA, [](Task* self, void*) { return requeue(self, entryOf(self, kB), false); }));
          PADA_TRY(accept(self, kB));
          return awaitCallers(self, kC, 1);
        },
        {.name = "Server"});
    require(call(self, entryOf(server, kA)) == CallOutcome::kServed);
    require(call(self, entryOf(server, kC)) == CallOutcome::kPropagating);
    PADA_TRY(block.leave());
    sayCounts(finish(recorder));
    return kNormal;
  };
  EXPECT_EQ(wordsOf(main, {.observer = &recorder}),
            "Server.A:1/1/1/0/1 Server.B:1/1/0/0/1 Server.C:1/1/0/0/1 Main:2/1/0 Server:0/0/2");
}

TEST_P(Observation, CountsTheWaitOfACallThatIsStillQueuedButNotOfATrigger) {
  StatisticsRecorder recorder;
  const auto main = [&](Task* self) {
    Protected box;
    Block block(self);
    Task* starved = block.start([&](Task* self) { return statusOf(call(self, box.entry(kA))); });
    PADA_TRY(box.awaitCallers(self, kA, 1));
    const EntryTarget trigger = box.entry(kB);
    selectThenAbort(self, pada_async_call(self, &trigger, nullptr, &kSite),
                    [](Task* self) { return delay(self, kMillisecond); });
    for (const TaskStatistics& task : finish(recorder).tasks) {
      say(task.name + (task.longestWait >= kMillisecond ? " waited" : task.longestWait == 0 ? " ran" : " neither"));
    }
    return block.leave(abortTask(self, starved));
  };
  EXPECT_EQ(wordsOf(main, {.observer = &recorder}), "Worker waited Main ran");
}

// "Name:" and a letter for each span, for each track. It checks that a track's spans join up.
void sayTracks(const Timeline& timeline, std::string_view omitted) {
  constexpr std::string_view kLetters = "rYQZEADLWI";  // In the order of State::Kind.
  for (std::size_t track = 0; track < timeline.tracks.size(); ++track) {
    std::string word = timeline.tracks[track] + ':';
    Nanoseconds end = 0;
    for (const Span& span : timeline.spans) {
      if (span.track == track) {
        require(span.start <= span.end && (end == 0 || span.start == end));
        end = span.end;
        const char letter = kLetters[static_cast<std::size_t>(span.state.kind)];
        word += omitted.find(letter) == std::string_view::npos ? std::string(1, letter) : "";
      }
    }
    say(word);
  }
}

TEST(Timelines, ShowBothSidesOfARendezvous) {
  TimelineRecorder recorder(1000);
  const auto main = [&](Task* self) {
    Block block(self);
    Task* server = block.start(
        [](Task* self) {
          PADA_TRY(accept(self, kA, nothing));
          PADA_TRY(awaitCallers(self, kB, 1));
          return accept(self, kB, [](Task* self, void*) { return delay(self, kMillisecond); });
        },
        {.name = "Server"});
    call(self, entryOf(server, kA));
    call(self, entryOf(server, kB));
    PADA_TRY(block.leave());
    tasking::removeObservers();
    sayTracks(recorder.finish(kernel::monotonicTime()), "rYWA");
    return kNormal;
  };
  // With one worker, a caller is sure to have blocked before its call is served.
  const Outcome outcome = runProgram({"", "fibers", "1"}, main, {.observer = &recorder});
  EXPECT_THAT(outcome.out, testing::MatchesRegex("Main:Q?ZQZ Server:ZZDZ "));
}

TEST_P(Observation, KeepsEveryTrackWholeUnderLoadAndStopsAtItsLimit) {
  constexpr std::size_t kMostSpans = 3000;
  TimelineRecorder recorder(kMostSpans);
  const auto main = [&](Task* self) {
    Block block(self);
    Task* server = block.start([](Task* self) {
      for (;;) {
        PADA_TRY(select(self, {{kA, nothing}, {kB, {}}}, Wait::kOrTerminate));
      }
    });
    for (const EntryName entry : {kA, kB, kA}) {
      block.declare([=](Task* self) {
        for (std::size_t round = 0; round < kMostSpans; ++round) {
          timedCall(self, entryOf(server, entry), static_cast<std::int64_t>(round % 20) * kMicrosecond);
        }
        return kNormal;
      });
    }
    PADA_TRY(block.leave(block.activate()));
    tasking::removeObservers();
    const Timeline& timeline = recorder.finish(kernel::monotonicTime());
    require(timeline.isCutShort && timeline.spans.size() < kMostSpans + 10);
    sayTracks(timeline, "rYQZEADLWI");
    return kNormal;
  };
  EXPECT_THAT(wordsOf(main, {.observer = &recorder}), HasSubstr("Main: Worker: Worker:"));
}

TEST(Histograms, GivePercentilesToWithinOnePerCent) {
  Histogram histogram;
  EXPECT_EQ(histogram.percentile(50), 0);
  for (std::int64_t root = 1; root <= 100'000; ++root) {
    histogram.add(root * root);
  }
  for (const int percent : {1, 50, 99}) {
    const double exact = percent * 1e3 * percent * 1e3;
    EXPECT_NEAR(histogram.percentile(percent), exact, exact / 100);
  }
  EXPECT_EQ(histogram.percentile(100), 10'000'000'000);
  EXPECT_EQ(histogram.mean(), 100'001LL * 200'001 / 6);
}

TEST(Fairness, IsThatOfTheLeastFairType) {
  const std::array<int, 3> types{};
  Statistics statistics;
  const auto add = [&](int type, Nanoseconds wait) {
    statistics.tasks.push_back({.type = &types[type], .blockingCalls = 2, .totalWait = wait});
  };
  add(0, 1000);
  add(1, 0);
  EXPECT_EQ(statistics.fairness(), std::nullopt);
  add(1, 0);
  EXPECT_EQ(statistics.fairness(), 1.0);
  for (const Nanoseconds wait : {800, 0, 0, 0}) {
    add(2, wait);
  }
  EXPECT_EQ(statistics.fairness(), 0.25);
}

}  // namespace
}  // namespace pada::test
