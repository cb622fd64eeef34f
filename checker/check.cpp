#include "checker/check.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <llvm/Support/xxhash.h>
#include <unistd.h>

#include "checker/instrumentation/instrument.h"
#include "checker/search/search.h"
#include "codegen/target.h"
#include "runtime/library/text_io.h"

namespace pada::checker {
namespace {

// Raise it when the rules get other points, or steps change in any other way that the sites do not show.
constexpr std::string_view kRevisionOfSteps = "3";

std::string hashOf(llvm::StringRef text) { return fmt::format("{:016x}", llvm::xxh3_64bits(text)); }

void emptyStandardInput() {
  if (const int nothing = open("/dev/null", O_RDONLY); nothing > STDIN_FILENO) {
    dup2(nothing, STDIN_FILENO);
    close(nothing);
  }
}

std::vector<std::string> assumptionsOf(const Machine& machine, const Options& options) {
  std::vector<std::string> all{"memory is sequentially consistent"};
  if (options.rules.order == Order::kTextual) all.emplace_back("of the open entries, the first in the text is served");
  if (options.rules.order == Order::kOldest) all.emplace_back("of the open entries, the oldest call is served");
  if (options.rules.time == Time::kOrdered)
    all.emplace_back("delays end in their real order, and computing takes no time");
  if (options.properties.allowsRaces) all.emplace_back("races are allowed, and each access is indivisible");
  if (options.properties.starvation) all.emplace_back("a task that can always move does move");
  if (machine.observations->sampledRange[0] != 0) {
    all.emplace_back("a random range of more than 16 values gives its first, middle or last");
  }
  all.insert(all.end(), machine.program.assumptions.begin(), machine.program.assumptions.end());
  if (machine.unmodelled.isMade()) {
    all.push_back(fmt::format("the program {}, which is taken to have no state", machine.unmodelled.text()));
  }
  return all;
}

void reportUnreachedMarks(const Machine& machine, Finding& finding) {
  std::vector<std::string> unreached;
  for (std::size_t mark = 0; mark < machine.program.marks.size(); ++mark) {
    if (machine.observations->reached[mark] == 0)
      unreached.push_back(machine.program.describe(machine.program.marks[mark]));
  }
  if (unreached.empty()) return;
  finding.verdict = Verdict::kAssertion;
  finding.notes.clear();
  finding.reason = fmt::format("no schedule gets to the Reachable at {}", fmt::join(unreached, " or "));
}

// The search has run it for real, and nothing says that it would have done the same each time.
void reportUnmodelled(const Machine& machine, Finding& finding) {
  std::string deed = machine.unmodelled.text();
  if (deed.empty() && !machine.program.importedVariable.empty()) {
    deed = fmt::format("imports the variable '{}'", machine.program.importedVariable);
  }
  if (deed.empty()) return;
  finding.verdict = Verdict::kIncomplete;
  finding.reason = fmt::format("no violation was found, but the program {}, which is not modelled", deed);
  finding.notes.clear();
}

Result searchAndTell(Machine& machine, const Options& options, Budget& budget) {
  Snapshots snapshots(machine.state.memory);
  Result result{options.sampling.schedules != 0 ? searchAtRandom(machine, snapshots, options, budget)
                                                : searchExhaustively(machine, snapshots, options, budget)};
  Finding& finding = result.finding;
  if (finding.verdict == Verdict::kOk) reportUnmodelled(machine, finding);
  if (finding.verdict == Verdict::kOk) reportUnreachedMarks(machine, finding);
  if (finding.verdict == Verdict::kOk) finding.reason = "no violation in any schedule";
  if (finding.schedule) {
    snapshots.undo();
    snapshots.load(snapshots.initialState());
    std::optional<Story> story = tellStory(machine, finding.verdict, *finding.schedule);
    if (!story) throw Unfinished(kUnrepeatable);
    result.story = std::move(*story);
    if (finding.reason.empty()) finding.reason = result.story.headline;
  }
  return result;
}

}  // namespace

void Check::instrument(llvm::Module& module) {
  checker::instrument(module, memory_, program_);
  codegen::Target::verify(module);
}

void Check::load(std::string_view object, std::vector<std::string> arguments) {
  program_.main = codegen::loadProgram(object);
  arguments_ = std::move(arguments);
  emptyStandardInput();
}

// The order in which the files were lowered is the compiler's affair.
std::string Check::sourceFingerprint() const {
  std::set<std::string_view> texts;
  for (const codegen::Annotations::File& file : program_.source.files) {
    if (!file.isStandard) texts.insert(file.text);
  }
  return hashOf(fmt::format("{}", fmt::join(texts, std::string_view("\0", 1))));
}

std::string Check::codeFingerprint() const {
  std::string all(kRevisionOfSteps);
  for (const codegen::Annotations::File& file : program_.source.files) all += file.text + '\0';
  for (const Site& site : program_.sites) all += fmt::format("{} {} ", site.position.file, site.position.line);
  return hashOf(all);
}

Result Check::search(const Options& options, Budget& budget) {
  const Vitals& vitals = budget.vitals();
  Machine machine(program_, memory_, options.rules, arguments_, budget.vitals().unmodelled);
  Result result;
  try {
    result = searchAndTell(machine, options, budget);
  } catch (const Unfinished& unfinished) {
    result.finding = {.verdict = Verdict::kIncomplete,
                      .reason = unfinished.what(),
                      .states = vitals.states,
                      .transitions = vitals.transitions,
                      .schedules = vitals.schedules};
    if (vitals.unmodelled.isMade()) {
      result.finding.reason = fmt::format("the program {}, and {}", vitals.unmodelled.text(), unfinished.what());
    }
  }
  result.finding.assumptions = assumptionsOf(machine, options);
  for (std::size_t status = 0; status < Observations::kExitStatuses; ++status) {
    if (machine.observations->exitStatuses[status] != 0)
      result.finding.exitStatuses.push_back(static_cast<int>(status));
  }
  return result;
}

std::optional<Story> Check::replay(Rules rules, Verdict verdict, const Schedule& schedule) {
  Remark unmodelled{};
  Machine machine(program_, memory_, rules, arguments_, unmodelled);
  machine.printsForReal = true;
  return tellStory(machine, verdict, schedule);
}

}  // namespace pada::checker
