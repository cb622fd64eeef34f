// A signal or an exit from within the program never returns to the driver, so the reports are the runtime's last act.
#include "driver/measuring/measurements.h"

#include <fmt/core.h>

#include <cstdio>
#include <optional>

#include "driver/measuring/statistics_report.h"
#include "driver/measuring/text.h"
#include "driver/measuring/trace_file.h"
#include "driver/output_file.h"
#include "runtime/observation/statistics.h"
#include "runtime/observation/timeline.h"
#include "runtime/process.h"

namespace pada::driver {
namespace {

constexpr std::size_t kMostSpans = 1'000'000;  // About 100 MB of JSON.

class Measurements {
 public:
  Measurements(const RunCommand& command, std::string programName)
      : programName_(std::move(programName)), printsStatistics_(command.stats) {
    if (command.statsJson) statisticsFile_.emplace(*command.statsJson, "--stats-json", command.sources);
    if (command.trace) traceFile_.emplace(*command.trace, "--trace", command.sources);
    if (printsStatistics_ || statisticsFile_) tasking::addObserver(statistics_);
    if (traceFile_) tasking::addObserver(timeline_);
  }

  void report() {
    tasking::removeObservers();
    const kernel::Nanoseconds now = kernel::monotonicTime();
    try {
      const observation::Statistics& statistics = statistics_.finish(now);
      if (printsStatistics_) std::fputs(formatStatistics(statistics).c_str(), stderr);
      if (statisticsFile_) statisticsFile_->write(statisticsAsJson(statistics));
      if (traceFile_) writeTrace(timeline_.finish(now));
    } catch (const std::exception& error) {
      std::fprintf(stderr, "pada: error: %s\n", error.what());
      runtime::noteFailedLastAct();
    }
  }

 private:
  void writeTrace(const observation::Timeline& timeline) {
    traceFile_->write(timelineAsJson(timeline, programName_));
    if (timeline.isCutShort) {
      fmt::print(stderr, "pada: warning: the trace holds only the first {} spans\n", formatCount(kMostSpans));
    }
  }

  std::string programName_;
  bool printsStatistics_;
  std::optional<OutputFile> statisticsFile_;
  std::optional<OutputFile> traceFile_;
  observation::StatisticsRecorder statistics_;
  observation::TimelineRecorder timeline_{kMostSpans};
};

}  // namespace

int runMeasured(const RunCommand& command, const std::string& programName, const std::function<int()>& runProgram) {
  static Measurements* current = nullptr;
  Measurements measurements(command, programName);
  current = &measurements;
  runtime::setLastAct([] { current->report(); });
  return runProgram();
}

}  // namespace pada::driver
