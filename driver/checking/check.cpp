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
#include "driver/diagnostics_json.h"
#include "driver/failure.h"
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

void load(checker::Check& check, const CompiledProgram& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), program.mainName);
  check.load(program.bytes, std::move(arguments));
}

Compilation compileFor(checker::Check& check, const Sources& sources) {
  return compile(sources, {.processor = codegen::Processor::kHost, .isObserved = true, .check = &check});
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
  return formatStory({.program = check.program(), .finding = finding, .story = *story});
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

int statusFor(Verdict verdict) {
  if (verdict == Verdict::kOk) return kSuccess;
  return verdict == Verdict::kIncomplete ? kIncompleteStatus : runtime::kFailureStatus;
}

Products productsOf(const CheckCommand& command, const CheckReport& report) {
  Products products{.status = statusFor(report.finding.verdict),
                    .report = command.json ? formatJson(report) : formatText(report)};
  if (command.html) products.page = formatPage(report);
  return products;
}

Products productsOf(const CheckCommand& command, const CutShort& cutShort, const Stopwatch& stopwatch) {
  return productsOf(command, {.program = {},
                              .finding = cutShort.finding,
                              .story = {},
                              .seconds = stopwatch.seconds(),
                              .diagnostics = cutShort.diagnostics.value_or(diagnosticsAsJson({}))});
}

// For errors that are on standard error already.
Products productsOfFailure(const CheckCommand& command, const std::vector<Message>& diagnostics) {
  return {.status = kBadSourceOrUsage, .report = command.json ? failureAsJson(diagnostics) : ""};
}

Products compileAndSearch(const CheckCommand& command, Supervised& supervised, const Stopwatch& stopwatch) {
  Compilation compilation;
  try {
    checker::Check check;
    compilation = compileFor(check, command.sources);
    if (!compilation.program) return productsOfFailure(command, compilation.diagnostics);
    load(check, *compilation.program, command.arguments);
    const std::string diagnostics = diagnosticsAsJson(compilation.diagnostics);
    supervised.beginSearch(diagnostics);
    const checker::Result result = check.search(command.options, supervised.budget);
    const CheckReport report{.program = check.program(),
                             .finding = result.finding,
                             .story = result.story,
                             .seconds = stopwatch.seconds(),
                             .diagnostics = diagnostics};
    Products products = productsOf(command, report);
    if (command.save && result.finding.schedule) products.trace = checker::writeTrace(traceOf(command, check, report));
    return products;
  } catch (const BuildError& error) {
    reportError(error.what());
    compilation.diagnostics.push_back(commandError("command-failed", error.what()));
    return productsOfFailure(command, compilation.diagnostics);
  }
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
  const auto* cutShort = std::get_if<CutShort>(&outcome);
  const Products products =
      cutShort != nullptr ? productsOf(command, *cutShort, stopwatch) : std::get<Products>(outcome);
  if (products.status == kBadSourceOrUsage) {
    writeStandardOutput(products.report);
    return kBadSourceOrUsage;
  }

  // The files come first, since whoever reads the output may stop after its first line.
  if (page) page->write(products.page);
  if (!products.trace.empty()) {
    trace->write(products.trace);
  } else if (trace) {
    writeStandardError(fmt::format("pada: note: there is no counterexample, so '{}' was not written\n", *command.save));
  }
  writeStandardOutput(products.report);
  return products.status;
}

int replayTrace(const RunCommand& command) {
  const Trace trace = loadTrace(*command.replay);
  checker::Check check;
  const auto program = compileFor(check, sourcesOf(trace, command)).program;
  if (!program) return kBadSourceOrUsage;
  load(check, *program, trace.arguments);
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
