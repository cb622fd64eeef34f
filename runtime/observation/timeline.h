// Records what each task is doing at every moment. A task's spans follow one another without gap or overlap.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/tasking/observer.h"

namespace pada::observation {

using kernel::Nanoseconds;

struct State {
  enum class Kind : std::uint8_t {
    kRunning,
    kReady,         // It has yielded, or its call has ended, or a call for it has come, and it has yet to run.
    kQueued,        // On `entry`, as for the next two.
    kInRendezvous,  // As the caller or as the acceptor.
    kInEntryBody,   // Another task is executing the body for it.
    kAccepting,
    kDelaying,
    kLocking,
    kAwaitingTasks,
    kReading,
  };

  Kind kind = Kind::kRunning;
  const abi::Entry* entry = nullptr;
  std::int64_t member = 0;

  bool operator==(const State&) const = default;
};

struct Span {
  std::size_t track;
  State state;
  Nanoseconds start;
  Nanoseconds end;
};

struct Timeline {
  std::deque<std::string> tracks;  // The tasks' names, in the order in which they started.
  std::deque<Span> spans;
  bool isCutShort = false;
};

class TimelineRecorder final : public tasking::Observer {
 public:
  // Recording stops once this many spans have ended.
  explicit TimelineRecorder(std::size_t mostSpans) : mostSpans_(mostSpans) {}

  void on(tasking::TaskEvent event, const abi::Task& task, Nanoseconds now) override;
  void on(tasking::CallEvent event, const abi::Call& call, Nanoseconds now) override;

  const Timeline& finish(Nanoseconds now);  // Once the events have stopped.

 private:
  struct Track {
    Span current;
    bool isRunning = true;
    const abi::Call* awaitedCall = nullptr;
    std::vector<State> rendezvous;  // Those that it has accepted, the innermost last.
  };
  struct OpenCall {
    State callersState;  // If it waits for the call.
    Track* acceptor = nullptr;
  };

  bool isRecording(Nanoseconds now);
  void enter(Track& track, const State& state, Nanoseconds now);
  void showRunning(Track& track, Nanoseconds now);

  std::size_t mostSpans_;
  Timeline timeline_;
  std::unordered_map<const abi::Task*, Track> tracks_;
  std::unordered_map<const abi::Call*, OpenCall> calls_;
};

}  // namespace pada::observation
