#include "driver/checking/report.h"

#include <fmt/format.h>
#include <llvm/Support/JSON.h>

#include <span>

#include "driver/measuring/text.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

using checker::Event;
using checker::Story;

std::string oneLine(std::string_view text) {
  std::string line = toUtf8(text);
  std::ranges::replace_if(line, [](unsigned char byte) { return byte < ' '; }, ' ');
  return line;
}

class Columns {
 public:
  Columns(const CheckReport& report, std::size_t firstStep)
      : program_(report.program), numberWidth_(std::to_string(report.story.steps.size()).size()) {
    for (const std::vector<Event>& step : std::span(report.story.steps).subspan(firstStep)) widen(step);
    widen(report.story.ending);
  }

  // A task is named only where it changes.
  [[nodiscard]] std::string format(std::string number, const std::vector<Event>& events) const {
    std::string text;
    for (const Event* previous = nullptr; const Event& event : events) {
      const bool repeats = number.empty() && previous != nullptr && previous->task == event.task;
      text += fmt::format("  {}  {}  {}  {}\n", alignRight(std::exchange(number, ""), numberWidth_),
                          alignLeft(repeats ? "" : oneLine(event.task), taskWidth_),
                          alignLeft(oneLine(program_.describe(event.position)), positionWidth_), oneLine(event.text));
      previous = &event;
    }
    return text;
  }

 private:
  void widen(const std::vector<Event>& events) {
    for (const Event& event : events) {
      taskWidth_ = std::max(taskWidth_, columnWidth(oneLine(event.task)));
      positionWidth_ = std::max(positionWidth_, columnWidth(oneLine(program_.describe(event.position))));
    }
  }

  const checker::Program& program_;
  std::size_t numberWidth_;
  std::size_t taskWidth_ = 0;
  std::size_t positionWidth_ = 0;
};

void writeEvents(llvm::json::OStream& json, const char* key, const CheckReport& report,
                 const std::vector<Event>& events) {
  json.attributeArray(key, [&] {
    for (const Event& event : events) {
      json.object([&] {
        json.attribute("task", toUtf8(event.task));
        json.attribute("file", toUtf8(report.program.source.files[event.position.file].path));
        json.attribute("line", event.position.line);
        json.attribute("text", toUtf8(event.text));
      });
    }
  });
}

}  // namespace

std::string formatStory(const CheckReport& report, std::size_t mostSteps) {
  const Story& story = report.story;
  std::string text = fmt::format("{}: {}\n", nameOf(report.finding.verdict), oneLine(report.finding.reason));
  if (story.steps.empty()) return text;
  const std::size_t wayIn = story.loopStart.value_or(story.steps.size());
  const std::size_t first = wayIn - std::min(wayIn, mostSteps);
  const Columns columns(report, first);
  text += first == 0 ? "\n" : fmt::format("\nAfter {} steps, which --json and --html show:\n", first);
  for (std::size_t step = first; step < story.steps.size(); ++step) {
    if (step == story.loopStart) text += "\nThen again and again:\n";
    text += columns.format(std::to_string(step + 1), story.steps[step]);
  }
  if (story.ending.empty()) return text;
  return text + (story.loopStart ? "\nAfter each round:\n" : "\nAt the end:\n") + columns.format("", story.ending);
}

std::string formatText(const CheckReport& report) {
  const checker::Finding& finding = report.finding;
  std::string text = formatStory(report) + '\n';
  for (const std::string& note : finding.notes) text += fmt::format("Note: {}\n", oneLine(note));
  for (const std::string& assumption : finding.assumptions) text += fmt::format("Assumed: {}\n", oneLine(assumption));
  if (finding.seed) text += fmt::format("Found with --random 1 --seed {}\n", *finding.seed);
  const bool keptStates = finding.states != 0;
  return text + fmt::format("{} {}, {} transitions, {}\n",
                            formatCount(static_cast<double>(keptStates ? finding.states : finding.schedules)),
                            keptStates ? "states" : "schedules", formatCount(static_cast<double>(finding.transitions)),
                            formatTime(report.seconds));
}

std::string formatJson(const CheckReport& report) {
  const checker::Finding& finding = report.finding;
  const Story& story = report.story;
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream);
  json.object([&] {
    json.attribute("verdict", llvm::StringRef(nameOf(finding.verdict)));
    json.attribute("reason", toUtf8(finding.reason));
    json.attribute("states", finding.states);
    json.attribute("transitions", finding.transitions);
    if (finding.states == 0) json.attribute("schedules", finding.schedules);
    if (finding.seed) json.attribute("seed", *finding.seed);
    json.attributeArray("assumptions", [&] {
      for (const std::string& assumption : finding.assumptions) json.value(toUtf8(assumption));
    });
    json.attributeArray("notes", [&] {
      for (const std::string& note : finding.notes) json.value(toUtf8(note));
    });
    json.attribute("exit_statuses", llvm::json::Array(finding.exitStatuses));
    json.attributeArray("trace", [&] {
      for (const std::vector<Event>& step : story.steps) {
        json.object([&] {
          json.attribute("task", toUtf8(step.front().task));
          writeEvents(json, "events", report, step);
        });
      }
    });
    if (story.loopStart) json.attribute("loop_start", *story.loopStart);
    writeEvents(json, "ending", report, story.ending);
    json.attributeBegin("diagnostics");
    json.rawValue(report.diagnostics);
    json.attributeEnd();
  });
  return text + '\n';
}

}  // namespace pada::driver
