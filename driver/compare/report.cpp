// The table and the JSON. Neither gives any figure for a contestant that did not complete every run.
#include "driver/compare/report.h"

#include <fmt/core.h>
#include <llvm/Support/JSON.h>

#include "support/unicode.h"

namespace pada::driver {
namespace {

constexpr const char* kNoFigure = "-";

std::string counted(unsigned count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

const char* remarkOn(const Contestant& contestant, bool isFirst) {
  if (isFirst) return "fastest";
  if (contestant.isWithinNoiseOfBest) return "within noise of the fastest";
  return contestant.isWithinNoiseOfPrevious ? "within noise of the row above" : "";
}

std::vector<std::string> cellsOf(const Contestant& contestant, bool isFirst) {
  if (!contestant.isTimed()) return {labelOf(contestant), nameOf(contestant.ending)};
  const std::optional<Summary>& summary = contestant.summary;
  const bool hasWaits = summary && summary->calls != 0;
  return {labelOf(contestant),
          formatTime(median(contestant.times)),
          contestant.times.size() > 1 ? fmt::format("±{:.1f}%", 100 * spread(contestant.times)) : kNoFigure,
          fmt::format("{:.2f}×", contestant.ratioToBest),
          formatTime(median(contestant.processorTimes)),
          formatCount(median(contestant.contextSwitches)),
          summary ? formatCount(static_cast<double>(summary->blocks)) : kNoFigure,
          hasWaits ? formatTime(summary->meanWait) : kNoFigure,
          hasWaits ? formatTime(summary->longestWait) : kNoFigure,
          summary && summary->fairness ? fmt::format("{:.2f}", *summary->fairness) : kNoFigure,
          remarkOn(contestant, isFirst)};
}

void writeContestant(llvm::json::OStream& json, const Contestant& contestant) {
  json.attribute("design", toUtf8(contestant.design));
  json.attribute("file", toUtf8(contestant.file));
  json.attribute("tasks", contestant.setting.tasks);
  json.attribute("workers", contestant.setting.workers);
  json.attribute("outcome", nameOf(contestant.ending));
  if (!contestant.isTimed()) {
    json.attribute("fault", toUtf8(contestant.fault));
    return;
  }
  json.attribute("times", contestant.times);
  json.attribute("median_time", median(contestant.times));
  json.attribute("spread", spread(contestant.times));
  json.attribute("ratio_to_best", contestant.ratioToBest);
  json.attribute("within_noise_of_best", contestant.isWithinNoiseOfBest);
  json.attribute("within_noise_of_previous", contestant.isWithinNoiseOfPrevious);
  json.attribute("cpu_time", median(contestant.processorTimes));
  json.attribute("context_switches", median(contestant.contextSwitches));
  if (contestant.summary) json.attributeObject("instrumented", [&] { writeSummary(json, *contestant.summary); });
}

}  // namespace

std::string labelOf(const Contestant& contestant) {
  const Setting& setting = contestant.setting;
  const std::string design = toUtf8(contestant.design);
  if (setting.workers) return design + ", " + counted(*setting.workers, "worker");
  return setting.tasks ? design + ", " + *setting.tasks : design;
}

const char* nameOf(Ending ending) {
  switch (ending) {
    case Ending::kCompleted: return "completed";
    case Ending::kDeadlocked: return "deadlock";
    case Ending::kFailed: return "failed";
    case Ending::kTimedOut: break;
  }
  return "timed out";
}

Table tableOf(const Comparison& comparison) {
  Table table{.columns = {{"Design", true},
                          {"Time"},
                          {"Spread"},
                          {"Ratio"},
                          {"CPU"},
                          {"OS switches"},
                          {"Blocks"},
                          {"Mean wait"},
                          {"Longest wait"},
                          {"Fairness"},
                          {"", true}}};
  for (const Contestant& contestant : comparison.contestants) {
    table.rows.push_back(cellsOf(contestant, table.rows.empty()));
  }
  return table;
}

std::string methodOf(const Comparison& comparison) {
  constexpr unsigned kFewestTellingRuns = 4;
  return fmt::format(
      "Time, CPU and OS context switches: medians of {} on {}. Spread: half the interquartile range.\n"
      "Blocks (times a task had to stop), waits in entry queues, and fairness (1 is even): one instrumented run.\n{}",
      counted(comparison.runs, "run"), counted(comparison.cores, "core"),
      comparison.runs < kFewestTellingRuns ? "With fewer than 4 runs, no difference can be told from noise.\n" : "");
}

std::string formatComparison(const Comparison& comparison) {
  std::string text = formatTable(tableOf(comparison)) + '\n' + methodOf(comparison);
  for (const Contestant& contestant : comparison.contestants) {
    if (!contestant.isTimed()) text += fmt::format("\n{}: {}\n", labelOf(contestant), contestant.fault);
  }
  return text;
}

std::string comparisonAsJson(const Comparison& comparison) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream, 2);
  json.object([&] {
    json.attribute("runs", comparison.runs);
    json.attribute("cores", comparison.cores);
    json.attributeArray("results", [&] {
      for (const Contestant& contestant : comparison.contestants) {
        json.object([&] { writeContestant(json, contestant); });
      }
    });
  });
  return text + '\n';
}

}  // namespace pada::driver
