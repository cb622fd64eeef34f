// A call may be queued, or even over, before its caller blocks, so the caller's state is kept with the call.
#include "runtime/observation/timeline.h"

#include "runtime/tasking/calls.h"
#include "runtime/tasking/reports.h"
#include "support/check.h"

namespace pada::observation {
namespace {

using tasking::Activity;
using tasking::CallEvent;
using tasking::TaskEvent;
using Kind = State::Kind;

Kind kindOf(Activity activity) {
  switch (activity) {
    case Activity::kCalling: return Kind::kQueued;
    case Activity::kAccepting: return Kind::kAccepting;
    case Activity::kDelaying: return Kind::kDelaying;
    case Activity::kReading: return Kind::kReading;
    case Activity::kLocking: return Kind::kLocking;
    case Activity::kActivating:
    case Activity::kAwaiting:
    case Activity::kAborting: return Kind::kAwaitingTasks;
  }
  failInternally("unknown activity");
}

State callersStateAfter(CallEvent event, const abi::Call& call) {
  if (event == CallEvent::kAcceptedWithoutBody || event == CallEvent::kFinished || event == CallEvent::kCancelled) {
    return {.kind = Kind::kReady};
  }
  const Kind whenSelected = tasking::targetsTask(call) ? Kind::kInRendezvous : Kind::kInEntryBody;
  return {.kind = event == CallEvent::kSelected ? whenSelected : Kind::kQueued,
          .entry = call.target.entry,
          .member = call.target.member};
}

}  // namespace

void TimelineRecorder::on(TaskEvent event, const abi::Task& task, Nanoseconds now) {
  if (!isRecording(now)) {
    return;
  }
  if (event == TaskEvent::kStarted) {
    timeline_.tracks.push_back(tasking::nameOf(task));
    tracks_[&task] = {.current = {.track = timeline_.tracks.size() - 1, .start = now}};
    return;
  }
  Track& track = tracks_.at(&task);
  track.isRunning = event == TaskEvent::kResumed;
  track.awaitedCall = nullptr;
  if (event == TaskEvent::kEnded) {
    enter(track, {.kind = Kind::kReady}, now);
    tracks_.erase(&task);
  } else if (event == TaskEvent::kResumed) {
    showRunning(track, now);
  } else if (event == TaskEvent::kYielded) {
    enter(track, {.kind = Kind::kReady}, now);
  } else if (task.activity == Activity::kCalling) {
    track.awaitedCall = static_cast<const abi::Call*>(task.awaited);
    enter(track, calls_.at(track.awaitedCall).callersState, now);
  } else {
    enter(track, {.kind = kindOf(task.activity)}, now);
  }
}

void TimelineRecorder::on(CallEvent event, const abi::Call& call, Nanoseconds now) {
  if (!isRecording(now)) {
    return;
  }
  OpenCall& open = calls_[&call];
  if (Track* acceptor = std::exchange(open.acceptor, nullptr)) {
    acceptor->rendezvous.pop_back();
    showRunning(*acceptor, now);
  }
  open.callersState = callersStateAfter(event, call);
  if (tasking::targetsTask(call) && (event == CallEvent::kSelected || event == CallEvent::kAcceptedWithoutBody)) {
    Track& acceptor = tracks_.at(static_cast<const abi::Task*>(call.target.owner));
    if (event == CallEvent::kSelected) {
      open.acceptor = &acceptor;
      acceptor.rendezvous.push_back(open.callersState);
    }
    if (acceptor.isRunning) {
      showRunning(acceptor, now);
    } else {
      enter(acceptor, {.kind = Kind::kReady}, now);
    }
  }
  if (Track& caller = tracks_.at(call.caller); caller.awaitedCall == &call) {
    enter(caller, open.callersState, now);
  }
}

const Timeline& TimelineRecorder::finish(Nanoseconds now) {
  for (auto& [task, track] : tracks_) {
    track.current.end = now;
    timeline_.spans.push_back(track.current);
  }
  tracks_.clear();
  return timeline_;
}

bool TimelineRecorder::isRecording(Nanoseconds now) {
  if (!timeline_.isCutShort && timeline_.spans.size() >= mostSpans_) {
    timeline_.isCutShort = true;
    finish(now);
  }
  return !timeline_.isCutShort;
}

void TimelineRecorder::enter(Track& track, const State& state, Nanoseconds now) {
  if (state != track.current.state) {
    track.current.end = now;
    timeline_.spans.push_back(track.current);
    track.current = {.track = track.current.track, .state = state, .start = now};
  }
}

void TimelineRecorder::showRunning(Track& track, Nanoseconds now) {
  enter(track, track.rendezvous.empty() ? State{} : track.rendezvous.back(), now);
}

}  // namespace pada::observation
