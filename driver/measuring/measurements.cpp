// A signal or an exit from within the program never returns to the driver, so the reports are the runtime's last act.
#include "driver/measuring/measurements.h"

#include <fmt/core.h>

#include <new>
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
    attempt([&] {
      const observation::Statistics& statistics = statistics_.finish(now);
      if (printsStatistics_) writeStandardError(formatStatistics(statistics));
      if (statisticsFile_) statisticsFile_->write(statisticsAsJson(statistics));
    });
    if (traceFile_) attempt([&] { writeTrace(timeline_.finish(now)); });
  }

 private:
  template <typename Write>
  static void attempt(Write write) {
    try {
      write();
      return;
    } catch (const std::bad_alloc&) {
      writeStandardError("pada: error: out of memory, so the measurements are lost\n");
    } catch (const std::exception& error) {
      reportError(error.what());
    }
    runtime::noteFailedLastAct();
  }

  void writeTrace(const observation::Timeline& timeline) {
    traceFile_->write(timelineAsJson(timeline, programName_));
    if (timeline.isCutShort) {
      writeStandardError(
          fmt::format("pada: warning: the trace holds only the first {} spans\n", formatCount(kMostSpans)));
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
