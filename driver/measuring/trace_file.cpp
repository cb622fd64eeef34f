// The program is a process and each task one of its threads, numbered from one. Times count from the first span.
#include "driver/measuring/trace_file.h"

#include <fmt/core.h>
#include <llvm/Support/JSON.h>

#include <algorithm>

#include "runtime/observation/timeline.h"
#include "support/check.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

using observation::Span;
using observation::State;

const char* categoryOf(State::Kind kind) {
  using enum State::Kind;
  switch (kind) {
    case kRunning: return "running";
    case kReady: return "ready";
    case kQueued: return "queued";
    case kInRendezvous: return "in rendezvous";
    case kInEntryBody: return "in entry body";
    case kAccepting: return "accepting";
    case kDelaying: return "delaying";
    case kLocking: return "waiting for a lock";
    case kAwaitingTasks: return "waiting for tasks";
    case kReading: return "waiting for input";
  }
  failInternally("unknown state");
}

std::string nameOf(const State& state) {
  const char* category = categoryOf(state.kind);
  const abi::Entry* entry = state.entry;
  if (entry == nullptr) return category;
  if (entry->isFamily == 0) return fmt::format("{}: {}", category, entry->name);
  if (entry->memberLiterals == nullptr) return fmt::format("{}: {} ({})", category, entry->name, state.member);
  return fmt::format("{}: {} ({})", category, entry->name, entry->memberLiterals[state.member]);
}

// In microseconds, and exact: rounding could make neighbouring spans overlap.
void writeTime(llvm::json::OStream& json, const char* key, kernel::Nanoseconds time) {
  json.attributeBegin(key);
  json.rawValue(fmt::format("{}.{:03}", time / kernel::kMicrosecond, time % kernel::kMicrosecond));
  json.attributeEnd();
}

void writeEvent(llvm::json::OStream& json, const char* phase, std::size_t thread, const std::string& name,
                llvm::function_ref<void()> writeRest) {
  json.object([&] {
    json.attribute("ph", phase);
    json.attribute("pid", 1);
    json.attribute("tid", thread);
    json.attribute("name", toUtf8(name));
    writeRest();
  });
}

void writeName(llvm::json::OStream& json, const char* what, std::size_t thread, const std::string& name) {
  writeEvent(json, "M", thread, what,
             [&] { json.attributeObject("args", [&] { json.attribute("name", toUtf8(name)); }); });
}

}  // namespace

std::string timelineAsJson(const observation::Timeline& timeline, const std::string& programName) {
  const auto first = std::ranges::min_element(timeline.spans, {}, &Span::start);
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream);
  json.object([&] {
    json.attribute("displayTimeUnit", "ns");
    json.attributeArray("traceEvents", [&] {
      writeName(json, "process_name", 1, programName);
      for (std::size_t thread = 1; const std::string& name : timeline.tracks) {
        writeName(json, "thread_name", thread++, name);
      }
      for (const Span& span : timeline.spans) {
        if (span.start == span.end) continue;
        writeEvent(json, "X", span.track + 1, nameOf(span.state), [&] {
          json.attribute("cat", categoryOf(span.state.kind));
          writeTime(json, "ts", span.start - first->start);
          writeTime(json, "dur", span.end - span.start);
        });
      }
    });
  });
  stream << '\n';
  return text;
}

}  // namespace pada::driver
