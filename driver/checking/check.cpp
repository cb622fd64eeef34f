#include "driver/checking/check.h"

#include <fmt/core.h>
#include <llvm/Support/MemoryBuffer.h>

#include <chrono>
#include <filesystem>

#include "checker/trace_file.h"
#include "driver/checking/held_output.h"
#include "driver/checking/report.h"
#include "driver/checking/supervisor.h"
#include "driver/compilation.h"
#include "driver/output_file.h"
#include "runtime/exit.h"

namespace pada::driver {
namespace {

using checker::Trace;
using checker::Verdict;
using codegen::BuildError;

constexpr int kIncompleteStatus = 4;

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

bool prepare(checker::Check& check, const Sources& sources, std::vector<std::string> arguments) {
  const auto program = compile(sources, {.processor = codegen::Processor::kHost, .isObserved = true, .check = &check});
  if (!program) return false;
  arguments.insert(arguments.begin(), program->mainName);
  check.load(program->bytes, std::move(arguments));
  return true;
}

// So that the trace can be replayed from any directory.
std::vector<std::string> absolutePaths(std::vector<std::string> paths) {
  for (std::string& path : paths) path = std::filesystem::absolute(path).lexically_normal();
  return paths;
}

// All that a trace says of how the program is compiled and started.
Trace recipeOf(const Sources& sources, const std::vector<std::string>& arguments) {
  Trace trace{.files = absolutePaths(sources.files),
              .includeDirectories = absolutePaths(sources.includeDirectories),
              .mainName = sources.analysis.mainName,
              .arguments = arguments};
  for (const auto& each : sources.analysis.definitions) trace.definitions.push_back(each.name + '=' + each.value);
  for (const auto& [unit, other] : sources.substitutions) trace.substitutions.push_back(unit + '=' + other);
  return trace;
}

Trace traceOf(const CheckCommand& command, const checker::Check& check, const CheckReport& report) {
  const checker::Finding& finding = report.finding;
  Trace trace = recipeOf(command.sources, command.arguments);
  trace.sourceFingerprint = check.sourceFingerprint();
  trace.codeFingerprint = check.codeFingerprint();
  trace.rules = command.options.rules;
  trace.verdict = finding.verdict;
  trace.reason = finding.reason;
  trace.schedule = *finding.schedule;
  trace.story = formatStory(report, report.story.steps.size());
  return trace;
}

Trace loadTrace(const std::string& path) {
  const auto file = llvm::MemoryBuffer::getFile(path);
  if (!file) throw BuildError(fmt::format("cannot read '{}': {}", path, file.getError().message()));
  try {
    return checker::readTrace((*file)->getBuffer());
  } catch (const BuildError& error) {
    throw BuildError(fmt::format("'{}' {}", path, error.what()));
  }
}

// Files and directories on the command line say where the sources are now. All else is the trace's to say.
Sources sourcesOf(const Trace& trace, const RunCommand& command) {
  const Trace given = recipeOf(command.sources, command.arguments);
  const auto differs = [&](auto field) { return !(given.*field).empty() && given.*field != trace.*field; };
  if (differs(&Trace::definitions) || differs(&Trace::substitutions) || differs(&Trace::mainName) ||
      differs(&Trace::arguments)) {
    throw BuildError("the trace was saved with other -D, --use, --main or arguments; leave them out");
  }
  Sources sources{.files = (given.files.empty() ? trace : given).files,
                  .includeDirectories = (given.includeDirectories.empty() ? trace : given).includeDirectories,
                  .analysis = {.mainName = trace.mainName}};
  for (const llvm::StringRef each : trace.definitions) {
    sources.analysis.definitions.push_back({each.split('=').first.str(), each.split('=').second.str()});
  }
  for (const llvm::StringRef each : trace.substitutions) {
    sources.substitutions.push_back({each.split('=').first.str(), each.split('=').second.str()});
  }
  return sources;
}

std::string followSchedule(checker::Check& check, const Trace& trace, const std::string& path) {
  std::optional<checker::Story> story;
  holdStandardOutputDuring([&] { story = check.replay(trace.rules, trace.verdict, trace.schedule); });
  if (!story) throw BuildError(fmt::format("the program cannot follow the schedule in '{}'", path));
  const checker::Finding finding{.verdict = trace.verdict,
                                 .reason = story->headline.empty() ? trace.reason : story->headline};
  return formatStory({check.program(), finding, *story});
}

// A trace may come from anywhere, so it gets no control of the terminal.
std::string retell(const Trace& trace, const std::string& path) {
  std::string story = trace.story;
  std::ranges::replace_if(story, [](unsigned char byte) { return byte < ' ' && byte != '\n'; }, ' ');
  return fmt::format(
      "{}\npada: note: '{}' is shown as it was saved, and not run, since this release compiles the program "
      "differently\n",
      story, path);
}

// What a check has to show, as it crosses from one process to the other. A text that is not wanted is empty.
enum Product : std::uint8_t { kStatus, kReport, kPage, kTrace, kProductCount };

int statusFor(Verdict verdict) {
  if (verdict == Verdict::kOk) return kSuccess;
  return verdict == Verdict::kIncomplete ? kIncompleteStatus : runtime::kFailureStatus;
}

Texts productsOf(const CheckCommand& command, const CheckReport& report) {
  Texts products(kProductCount);
  products[kStatus] = std::to_string(statusFor(report.finding.verdict));
  products[kReport] = command.json ? formatJson(report) : formatText(report);
  if (command.html) products[kPage] = formatPage(report);
  return products;
}

// Nothing if the source is bad or the check cannot be made, which has then been said.
Texts compileAndSearch(const CheckCommand& command, Supervised& supervised, const Stopwatch& stopwatch) try {
  checker::Check check;
  if (!prepare(check, command.sources, command.arguments)) return {};
  supervised.beginSearch();
  const checker::Result result = check.search(command.options, supervised.budget);
  const CheckReport report{check.program(), result.finding, result.story, stopwatch.seconds()};
  Texts products = productsOf(command, report);
  if (command.save && result.finding.schedule) products[kTrace] = checker::writeTrace(traceOf(command, check, report));
  return products;
} catch (const BuildError& error) {
  reportError(error.what());
  return {};
}

}  // namespace

int checkProgram(const CheckCommand& command) {
  const Stopwatch stopwatch;
  std::optional<OutputFile> page;
  std::optional<OutputFile> trace;
  if (command.html) page.emplace(*command.html, "--html", command.sources);
  if (command.save) trace.emplace(*command.save, "--save", command.sources);

  const auto outcome = supervise(
      command.options.limits, [&](Supervised& supervised) { return compileAndSearch(command, supervised, stopwatch); });
  const auto* cutShort = std::get_if<checker::Finding>(&outcome);
  const Texts products =
      cutShort != nullptr ? productsOf(command, {{}, *cutShort, {}, stopwatch.seconds()}) : std::get<Texts>(outcome);
  if (products.empty()) return kBadSourceOrUsage;

  // The files come first, since whoever reads the output may stop after its first line.
  if (page) page->write(products[kPage]);
  if (!products[kTrace].empty()) {
    trace->write(products[kTrace]);
  } else if (trace) {
    writeStandardError(fmt::format("pada: note: there is no counterexample, so '{}' was not written\n", *command.save));
  }
  writeStandardOutput(products[kReport]);
  return std::stoi(products[kStatus]);
}

int replayTrace(const RunCommand& command) {
  const Trace trace = loadTrace(*command.replay);
  checker::Check check;
  if (!prepare(check, sourcesOf(trace, command), trace.arguments)) return kBadSourceOrUsage;
  const std::string& path = *command.replay;
  if (check.sourceFingerprint() != trace.sourceFingerprint) {
    throw BuildError(fmt::format("the source has changed since '{}' was saved", path));
  }
  const bool fitsCode = check.codeFingerprint() == trace.codeFingerprint;
  std::fputs((fitsCode ? followSchedule(check, trace, path) : retell(trace, path)).c_str(), stderr);
  if (trace.verdict == Verdict::kIncomplete) return kIncompleteStatus;
  return trace.verdict == Verdict::kDeadlock ? runtime::kDeadlockStatus : runtime::kFailureStatus;
}

}  // namespace pada::driver
