// Each design is built as `pada build` would. After a round that only warms up, the contestants take turns, starting
// one place further each round, so that a drift of the machine's speed falls on all alike. An instrumented run is last.
#include "driver/compare/compare.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "codegen/host/scratch_directory.h"
#include "codegen/output.h"
#include "driver/compare/launcher.h"
#include "driver/compare/report.h"
#include "driver/compilation.h"
#include "driver/failure.h"
#include "driver/installation.h"
#include "driver/measuring/text.h"
#include "driver/output_file.h"
#include "runtime/exit.h"
#include "runtime/kernel/kernel.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

// Instrumented runs are slower, and compile first.
constexpr double kInstrumentedSlowdown = 10;
constexpr double kSecondsToCompile = 30;

// On standard error, if that is a terminal.
class ProgressBar final : codegen::Leftover {
 public:
  explicit ProgressBar(std::size_t steps) : steps_(steps) {
    const codegen::SignalsHeld held;
    enlist();
  }
  ~ProgressBar() { discard(); }

  void begin(std::string_view activity) {
    constexpr std::size_t kWidth = 24;
    constexpr std::size_t kActivityColumns = 40;
    const std::size_t filled = kWidth * done_ / steps_;
    if (isShown_) {
      writeStandardError(fmt::format("\r[{:#<{}}{:<{}}] {}/{} {}\x1b[K", "", filled, "", kWidth - filled, done_, steps_,
                                     firstColumns(toUtf8(activity), kActivityColumns)));
    }
    ++done_;
  }

  void erase() const {
    if (isShown_) writeStandardError("\r\x1b[K");
  }

 private:
  void remove() noexcept override { erase(); }

  bool isShown_ = isatty(STDERR_FILENO) != 0;
  std::size_t steps_;
  std::size_t done_ = 0;
};

std::vector<Setting> settingsOf(const CompareCommand& command) {
  if (command.tasks.empty() && command.workers.empty()) return {Setting{}};
  std::vector<Setting> settings;
  for (const std::string& tasks : command.tasks.empty() ? std::vector<std::string>{"fibers"} : command.tasks) {
    if (tasks == "threads" || command.workers.empty()) {
      settings.push_back({.tasks = tasks});
      continue;
    }
    for (const unsigned workers : command.workers) settings.push_back({.tasks = tasks, .workers = workers});
  }
  return settings;
}

// The file's name without its extension, unless another's is the same.
std::string designName(const std::string& file, const std::vector<std::string>& files) {
  const auto stem = [](const std::string& path) { return std::filesystem::path(path).stem().string(); };
  return std::ranges::count(files, stem(file), stem) == 1 ? stem(file) : file;
}

// Empty if it cannot be read.
std::string contentsOf(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

// A program goes on when one of its tasks dies, but its time then means nothing.
void judge(Contestant& contestant, const Run& run, std::string_view which) {
  const std::string deadlock = run.errors.deadlockReport();
  const std::string death = run.errors.deathReport();
  const auto conclude = [&](Ending ending, const std::string& what, const std::string& shown) {
    contestant.ending = ending;
    contestant.fault = fmt::format("{} in {}\n{}", what, which, shown);
    contestant.fault.erase(contestant.fault.find_last_not_of('\n') + 1);
  };
  if (run.timedOut) {
    conclude(Ending::kTimedOut, "stopped after " + formatTime(run.time), run.errors.end());
  } else if (run.signal != 0) {
    conclude(Ending::kFailed, fmt::format("ended by signal {} ({})", run.signal, strsignal(run.signal)),
             run.errors.end());
  } else if (!death.empty()) {
    conclude(Ending::kFailed, "a task died", death);
  } else if (run.status == runtime::kDeadlockStatus && !deadlock.empty()) {
    conclude(Ending::kDeadlocked, "deadlocked", deadlock);
  } else if (run.status != 0) {
    conclude(Ending::kFailed, fmt::format("ended with status {}", run.status), run.errors.end());
  }
}

class Contest {
 public:
  // The diagnostics of each design are added to `diagnostics`.
  Contest(const CompareCommand& command, std::vector<Message>& diagnostics)
      : command_(command),
        diagnostics_(diagnostics),
        settings_(settingsOf(command)),
        progress_(command.sources.files.size() * (1 + (settings_.size() * (command.runs + 2)))) {}

  // Gives nothing if a design does not compile.
  std::optional<std::vector<Contestant>> hold() && {
    if (!std::ranges::all_of(command_.sources.files, [&](const std::string& file) { return enter(file); })) return {};
    for (std::size_t round = 0; round <= command_.runs; ++round) {
      for (std::size_t turn = 0; turn < contestants_.size(); ++turn) time((round + turn) % contestants_.size(), round);
    }
    for (Contestant& contestant : contestants_) instrument(contestant);
    return std::move(contestants_);
  }

 private:
  bool enter(const std::string& file) {
    const std::string design = designName(file, command_.sources.files);
    Sources sources = command_.sources;
    sources.files = {file};
    progress_.erase();  // Diagnostics may follow.
    const auto [program, diagnostics] = compile(sources, {.processor = codegen::Processor::kBaseline});
    diagnostics_.insert(diagnostics_.end(), diagnostics.begin(), diagnostics.end());
    if (!program) return false;
    progress_.begin("building " + design);
    const std::string executable = scratch_ / fmt::format("{}-{}", executables_.size(), program->mainName);
    codegen::linkExecutable(executable, program->bytes, runtimeArchives());
    for (const Setting& setting : settings_) {
      contestants_.push_back({.design = design, .file = file, .setting = setting});
      executables_.push_back(executable);
    }
    return true;
  }

  void time(std::size_t index, std::size_t round) {
    Contestant& contestant = contestants_[index];
    progress_.begin("timing " + contestant.design);
    if (!contestant.isTimed()) return;
    const Run run = launch({executables_[index]}, contestant, command_.timeLimit);
    judge(contestant, run, round == 0 ? "the warm-up run" : fmt::format("run {}", round));
    if (round == 0) return;
    contestant.times.push_back(run.time);
    contestant.processorTimes.push_back(run.processorTime);
    contestant.contextSwitches.push_back(run.contextSwitches);
  }

  void instrument(Contestant& contestant) {
    progress_.begin("observing " + contestant.design);
    if (!contestant.isTimed()) return;
    const std::string statistics = scratch_ / "statistics.json";
    const Sources& sources = command_.sources;
    std::vector<std::string> arguments{ownExecutable(), "run", "--stats-json", statistics};
    for (const auto& each : sources.analysis.definitions) arguments.push_back("-D" + each.name + '=' + each.value);
    for (const std::string& directory : sources.includeDirectories) arguments.push_back("-I" + directory);
    for (const auto& [unit, other] : sources.substitutions)
      arguments.push_back(fmt::format("--use={}={}", unit, other));
    if (!sources.analysis.mainName.empty()) arguments.push_back("--main=" + sources.analysis.mainName);
    arguments.insert(arguments.end(), {contestant.file, "--"});
    const Run run = launch(arguments, contestant, (kInstrumentedSlowdown * command_.timeLimit) + kSecondsToCompile);
    if (run.timedOut) return;
    judge(contestant, run, "the instrumented run");
    contestant.summary = readSummary(contentsOf(statistics));
  }

  Run launch(std::vector<std::string> arguments, const Contestant& contestant, double timeLimit) {
    arguments.insert(arguments.end(), command_.arguments.begin(), command_.arguments.end());
    return runAndMeasure(std::move(arguments), contestant.setting, timeLimit);
  }

  const CompareCommand& command_;
  std::vector<Message>& diagnostics_;
  std::vector<Setting> settings_;
  codegen::ScratchDirectory scratch_{codegen::ScratchDirectory::usualParent(), "pada-compare"};
  ProgressBar progress_;
  std::vector<Contestant> contestants_;
  std::vector<std::string> executables_;  // One for each contestant.
};

int statusOf(const std::vector<Contestant>& contestants) {
  const auto any = [&](Ending ending) { return std::ranges::count(contestants, ending, &Contestant::ending) > 0; };
  if (any(Ending::kFailed) || any(Ending::kTimedOut)) return runtime::kFailureStatus;
  return any(Ending::kDeadlocked) ? runtime::kDeadlockStatus : kSuccess;
}

}  // namespace

int compareDesigns(const CompareCommand& command) {
  std::optional<OutputFile> page;
  if (command.html) page.emplace(*command.html, "--html", command.sources);
  std::vector<Message> diagnostics;
  std::optional<std::vector<Contestant>> contestants = Contest(command, diagnostics).hold();
  if (!contestants) return fail(diagnostics, command.json);
  Comparison comparison{.commandLine = command.commandLine,
                        .runs = command.runs,
                        .cores = kernel::usableProcessors(),
                        .contestants = std::move(*contestants)};
  rank(comparison);
  if (page) page->write(comparisonAsHtml(comparison));
  writeStandardOutput(command.json ? comparisonAsJson(comparison) : formatComparison(comparison));
  return statusOf(comparison.contestants);
}

}  // namespace pada::driver
