#include "tests/runtime/races.h"

#include <unistd.h>

#include <cerrno>
#include <memory>
#include <mutex>

#include "runtime/kernel/blocking.h"
#include "runtime/kernel/sleeping_lock.h"
#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

constexpr int kRounds = 600;

// Sweeps a delay over the few tens of microseconds in which a wake-up takes effect.
std::int64_t jitter(int round) { return (round * 7 % 60) * kMicrosecond; }

Status mark(Task*, void* count) {
  ++*static_cast<int*>(count);
  return kNormal;
}

Status timeoutAgainstAccept(Task* self) {
  std::atomic<int> clients = 3;
  Block block(self);
  Task* server = block.declare([&](Task* self) {
    for (int round = 0; clients != 0; ++round) {
      PADA_TRY(select(self, {{kA, mark}}, Wait::kRelative, jitter(round)));
      PADA_TRY(delay(self, jitter(round + 3) / 2));
    }
    return kNormal;
  });
  for (int client = 0; client < 3; ++client) {
    block.declare([&, client](Task* self) {
      for (int round = 0; round < kRounds; ++round) {
        int marks = 0;
        const CallOutcome outcome = timedCall(self, entryOf(server, kA), jitter(round + client), &marks);
        require(outcome == (marks == 1 ? CallOutcome::kServed : CallOutcome::kCancelled) && marks <= 1);
      }
      --clients;
      return kNormal;
    });
  }
  return block.leave(block.activate());
}

// A call goes round between a task and an object until its caller gives up, which it may do at any point.
Status abortAgainstRequeue(Task* self) {
  Protected box;
  Block block(self);
  Task* server = block.start([&](Task* self) {
    return serve(self, [&](Task* self, void* laps) {
      return requeue(self, box.entry(kA), ++*static_cast<int*>(laps) % 2 == 0);
    });
  });
  box.define(
      kA, [] { return true; },
      [&](Task* self, void* laps) {
        return requeue(self, *static_cast<int*>(laps) % 50 == 0 ? box.entry(kB) : entryOf(server, kA), true);
      });
  for (int round = 0; round < kRounds; ++round) {
    std::array<int, 3> laps{};
    const EntryTarget target = box.entry(kA);
    laps.fill(1);
    Block callers(self);
    Task* victim = callers.declare([&](Task* self) { return statusOf(call(self, target, &laps[0])); });
    callers.declare([&](Task* self) {
      require(timedCall(self, target, jitter(round), &laps[1]) == CallOutcome::kCancelled);
      const auto pause = [&](Task* self) { return delay(self, jitter(round + 1)); };
      require(selectThenAbort(self, pada_async_call(self, &target, &laps[2], &kSite), pause) ==
              CallOutcome::kCancelled);
      return kNormal;
    });
    PADA_TRY(callers.activate());
    PADA_TRY(delay(self, jitter(round)));
    PADA_TRY(callers.leave(abortTask(self, victim)));
    require(box.count(kB) == 0 && entryOf(server, kA).queue->length == 0);
  }
  return block.leave();
}

Status abortDuringActivation(Task* self) {
  for (int round = 0; round < kRounds; ++round) {
    const auto sleep = [](Task* self) { return delay(self, kHour); };
    Block block(self);
    Task* parent = block.declare([&](Task* self) {
      Block inner(self);
      inner.declare(sleep, {.declarations = [&](Task* self) { return delay(self, jitter(round + 5)); }});
      inner.declare(sleep, {.declarations = sleep});
      inner.declare(sleep);
      const Status status = inner.leave(inner.activate());
      require(result(self, status) == "_ABORT_SIGNAL");
      return status;
    });
    Block killer(self);
    killer.start([&](Task* self) {
      PADA_TRY(delay(self, jitter(round)));
      return abortTask(self, parent);
    });
    require(block.activate() == kNormal);
    PADA_TRY(block.leave(killer.leave()));
  }
  return kNormal;
}

// A victim that could see its master gone before its own abort would die of Tasking_Error, or read 'Callable as false.
Status abortAgainstOtherVictims(Task* self) {
  for (int round = 0; round < kRounds; ++round) {
    Block block(self);
    Task* parent = block.start([&](Task* owner) {
      Block inner(owner);
      inner.declare([&](Task* self) {
        while (pada_task_callable(self, owner)) PADA_TRY(poll(self));
        require(poll(self) != kNormal);
        return Status::kPropagating;
      });
      inner.declare([&](Task* self) {
        while (timedCall(self, entryOf(owner, kA), 0) == CallOutcome::kCancelled) continue;
        require(result(self, Status::kPropagating) == "_ABORT_SIGNAL");
        return Status::kPropagating;
      });
      for (int bystander = 0; bystander < 4; ++bystander) inner.declare([](Task* self) { return delay(self, kHour); });
      return inner.leave(inner.activate());
    });
    PADA_TRY(delay(self, jitter(round)));
    PADA_TRY(block.leave(abortTask(self, parent)));
  }
  return kNormal;
}

// Servers pass a token about while their master waits. If it ended them too soon, a call would fail.
Status terminateAgainstANewCall(Task* self) {
  constexpr int kServers = 4;
  for (int round = 0; round < kRounds; ++round) {
    std::array<Task*, kServers> servers{};
    int hops = round % 23;
    Block block(self);
    for (int index = 0; index < kServers; ++index) {
      servers[index] = block.declare([&, index](Task* self) -> Status {
        for (;;) {
          PADA_TRY(select(self, {{kA}}, Wait::kOrTerminate));
          const int next = (index + 1 + (round % (kServers - 1))) % kServers;
          require(hops-- == 0 || call(self, entryOf(servers[next], kA)) == CallOutcome::kServed);
        }
      });
    }
    PADA_TRY(block.activate());
    PADA_TRY(block.leave(statusOf(call(self, entryOf(servers[0], kA)))));
    require(hops == -1);
  }
  return kNormal;
}

Status objectFinalizedAsItsCallersTimeOut(Task* self) {
  for (int round = 0; round < kRounds; ++round) {
    auto box = std::make_unique<Protected>();
    const EntryTarget target = box->entry(kA);
    std::atomic<int> arrived = 0;
    std::array<bool, kEntryCount> seen{};
    Block block(self);
    for (const EntryName entry : {kA, kB, kC}) {
      box->define(entry, [&, entry] {
        arrived += std::exchange(seen[entry], true) ? 0 : 1;
        return false;
      });
      block.declare([&, mine = box->entry(entry), entry](Task* self) {
        const std::string outcome = result(self, timedCall(self, mine, entry == kA ? kHour : jitter(round + entry)));
        require(outcome == "PROGRAM_ERROR" || (outcome == "cancelled" && mine.queue != target.queue));
        return kNormal;
      });
    }
    PADA_TRY(block.activate());
    PADA_TRY(yieldUntil(self, [&] { return arrived == kEntryCount; }));
    PADA_TRY(delay(self, jitter(round + 2)));
    box->finalize(self);
    box.reset();
    PADA_TRY(block.leave());
  }
  return kNormal;
}

// Holders that stay away, hold on and hurry by turns make contenders park, compete and be handed the lock.
Status releaseAgainstALineOfContenders(Task* self) {
  constexpr int kContenders = 40;
  Protected box;
  int actions = 0;
  const auto act = [&](Task* self) {
    const int before = actions;
    PADA_TRY(before % 7 == 0 ? delay(self, before % 5 == 0 ? jitter(before) : 0) : kNormal);
    for (volatile int spins = before % 101 == 0 ? 200'000 : 0; spins > 0;) {
      spins = spins - 1;
    }
    actions = before + 1;
    return kNormal;
  };
  Block block(self);
  for (int contender = 0; contender < kContenders; ++contender) {
    block.declare([&](Task* self) {
      for (int round = 0; round < kRounds; ++round) {
        PADA_TRY(box.act(self, act));
      }
      return kNormal;
    });
  }
  PADA_TRY(block.leave(block.activate()));
  require(actions == kContenders * kRounds);
  return kNormal;
}

Status triggerAgainstTheEndOfTheAbortablePart(Task* self) {
  Block block(self);
  Task* server = block.start([](Task* self) -> Status {
    for (int round = 0;; ++round) {
      PADA_TRY(delay(self, jitter(round)));
      PADA_TRY(select(self, {{kA, mark}}, Wait::kOrTerminate));
    }
  });
  const EntryTarget target = entryOf(server, kA);
  for (int round = 0; round < kRounds; ++round) {
    int marks = 0;
    const CallOutcome outcome = selectThenAbort(self, pada_async_call(self, &target, &marks, &kSite), [&](Task* self) {
      return statusOf(selectThenAbort(self, pada_async_delay(self, Wait::kRelative, jitter(round + 4), &kSite),
                                      [](Task* self) { return delay(self, kHour); }));
    });
    require(outcome == (marks == 1 ? CallOutcome::kServed : CallOutcome::kCancelled) && poll(self) == kNormal);
  }
  return block.leave();
}

// The compiler would keep the address of one thread's `errno` across a switch.
[[gnu::noinline]] void setErrno(int error) { errno = error; }
[[gnu::noinline]] int readErrno() { return errno; }

// As compiled code calls an import.
template <typename Function>
auto callC(Task* self, ForeignFunction& note, Function function) {
  pada_foreign_begin(self, &note);
  const auto result = function();
  pada_foreign_end(self);
  return result;
}

// Calls last about as long as the supervisor takes to notice them, so their ends race its taking of their workers. Each
// caller has just woken another task, which it leaves behind on its worker.
Status blockingCallsAgainstTheirRelief(Task* self) {
  constexpr int kCallers = 6;
  int marks = 0;
  Block block(self);
  Task* server = block.start([](Task* self) -> Status {
    for (;;) PADA_TRY(select(self, {{kA, mark}}, Wait::kOrTerminate));
  });
  // The supervisor may still mark one after its call has returned.
  static std::array<std::array<ForeignFunction, kRounds>, kCallers> notes;
  Block callers(self);
  for (int caller = 0; caller < kCallers; ++caller) {
    callers.declare([&, caller](Task* self) {
      for (int round = 0; round < kRounds; ++round) {
        PADA_TRY(statusOf(call(self, entryOf(server, kA), &marks)));
        notes[caller][round].expectedToBlock = round % 8 == 0 ? 1 : 0;
        callC(self, notes[caller][round], [&] {
          usleep(3 * jitter(round + caller) / kMicrosecond);
          setErrno(round + caller);
          return 0;
        });
        PADA_TRY(round % 3 == 0 ? delay(self, jitter(round) / 4) : poll(self));
        require(callC(self, notes[caller][0], readErrno) == round + caller);
      }
      return kNormal;
    });
  }
  PADA_TRY(callers.leave(callers.activate()));
  require(marks == kCallers * kRounds);
  return block.leave();
}

// Each reader is blocked until the main task runs, and ends on whatever thread it then has, aborted or not.
Status abortAgainstBlockedReaders(Task* self) {
  constexpr int kReaders = 5;
  static ForeignFunction reading;
  std::array<int, 2> ends{};
  require(pipe(ends.data()) == 0);
  for (int round = 0; round < kRounds / 10; ++round) {
    std::atomic<int> started = 0;
    std::atomic<int> received = 0;
    reading.expectedToBlock = 0;
    Block block(self);
    Task* victim = nullptr;
    for (int reader = 0; reader < kReaders; ++reader) {
      victim = block.declare([&](Task* self) {
        char byte = 0;
        ++started;
        received += static_cast<int>(callC(self, reading, [&] { return read(ends[0], &byte, 1); }));
        return delay(self, jitter(round));
      });
    }
    PADA_TRY(block.activate());
    PADA_TRY(spinUntil(self, [&] { return started == kReaders; }));
    require(write(ends[1], "12345", kReaders) == kReaders);
    PADA_TRY(block.leave(abortTask(self, victim)));
    require(received == kReaders);
  }
  close(ends[0]);
  close(ends[1]);
  return kNormal;
}

// Holders block with the lock, so that fibers park for it and threads come and go.
Status sleepingLockAgainstBlockedHolders(Task* self) {
  constexpr int kHolders = 8;
  kernel::SleepingLock<kernel::rank::kTextFile> lock;
  int turns = 0;
  Block block(self);
  for (int holder = 0; holder < kHolders; ++holder) {
    block.declare([&, holder](Task* self) {
      for (int round = 0; round < kRounds / 2; ++round) {
        PADA_TRY(poll(self));
        const std::lock_guard guard(lock);
        const int before = turns;
        if ((round + holder) % 4 == 0)
          kernel::callBlocking(kernel::systemCalls.write, [&] { return usleep(2 * jitter(round) / kMicrosecond); });
        turns = before + 1;
      }
      return kNormal;
    });
  }
  PADA_TRY(block.leave(block.activate()));
  require(turns == kHolders * kRounds / 2);
  return kNormal;
}

}  // namespace

std::vector<Race> allRaces() {
  return {{"TimeoutAgainstAccept", timeoutAgainstAccept},
          {"AbortAgainstRequeue", abortAgainstRequeue},
          {"AbortDuringActivation", abortDuringActivation},
          {"AbortAgainstOtherVictims", abortAgainstOtherVictims},
          {"TerminateAgainstANewCall", terminateAgainstANewCall},
          {"ObjectFinalizedAsItsCallersTimeOut", objectFinalizedAsItsCallersTimeOut},
          {"ReleaseAgainstALineOfContenders", releaseAgainstALineOfContenders},
          {"TriggerAgainstTheEndOfTheAbortablePart", triggerAgainstTheEndOfTheAbortablePart},
          {"BlockingCallsAgainstTheirRelief", blockingCallsAgainstTheirRelief},
          {"AbortAgainstBlockedReaders", abortAgainstBlockedReaders},
          {"SleepingLockAgainstBlockedHolders", sleepingLockAgainstBlockedHolders}};
}

}  // namespace pada::test
