// Holds `pada check` to each line of catalogue.txt, which explains its own form, and runs the examples that are sound.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <iterator>
#include <regex>
#include <sstream>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::StartsWith;
using Words = std::vector<std::string>;

struct Row {
  std::string name;
  std::string verdict;
  std::string path;
  Words options;
};

std::vector<Row> readCatalogue() {
  std::vector<Row> rows;
  std::istringstream lines(readFile(fmt::format("{}/tests/programs/catalogue.txt", kSourceDirectory)));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    Row row;
    if (!(words >> row.name >> row.verdict >> row.path) || row.name.starts_with('#')) continue;
    row.path = fmt::format("{}/{}.pada", kSourceDirectory, row.path);
    row.options.assign(std::istream_iterator<std::string>(words), {});
    rows.push_back(row);
  }
  return rows;
}

Words optionsFor(const std::string& word) {
  if (word == "barging_locks") return {"--use=Pada.Locks=Pada.Barging_Locks"};
  if (word == "barging_semaphores") return {"--use=Pada.Semaphores=Pada.Barging_Semaphores"};
  if (word == "readers") return {"-DWatched=Reading"};
  if (word == "writers") return {"-DWatched=Writing"};
  if (std::smatch sides; std::regex_match(word, sides, std::regex(R"((\d)R\+(\d)W)"))) {
    return {"-DReaders=" + sides.str(1), "-DWriters=" + sides.str(2), "-DMixed=0"};
  }
  return {word.starts_with('-') ? word : "-D" + word};
}

Words commandFor(const char* action, const Row& row) {
  Words arguments{kPada, action, row.path};
  for (const std::string& word : row.options) std::ranges::copy(optionsFor(word), std::back_inserter(arguments));
  return arguments;
}

void check(const Row& row) {
  const auto has = [&](const char* word) { return std::ranges::count(row.options, word) != 0; };
  Words arguments = commandFor("check", row);
  if (has("readers") || has("writers")) {
    arguments.insert(arguments.end(), {"--termination", "--starvation", "--only-wants"});
  } else if (!has("--termination") && !has("--starvation") && !has("--busy-wait")) {
    arguments.insert(arguments.end(), {"--termination", "--starvation"});
  }
  const Outcome outcome = run({arguments});
  EXPECT_THAT(outcome.output, StartsWith(row.verdict)) << fmt::format("{}\n", fmt::join(arguments, " ")) << outcome;
  EXPECT_EQ(outcome.status, row.verdict == "ok" ? 0 : 1);
}

// Each example that is sound as it stands, and each policy of the library's readers-writers lock. Starvation cannot
// keep a run from ending, since its rounds are counted.
bool isToBeRun(const Row& row) {
  if (row.name.starts_with("rw_lock/")) return row.verdict == "ok";
  return row.options.empty() && (row.verdict == "ok" || row.verdict == "starvation") &&
         !row.path.starts_with(fmt::format("{}/tests/", kSourceDirectory));
}

void runOnTwoWorkers(const Row& row) {
  const Outcome outcome = run({.arguments = commandFor("run", row), .environment = {"PADA_WORKERS=2"}});
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_NE(outcome.output, "");
  EXPECT_EQ(outcome.errors, "");
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const Row& row : readCatalogue()) {
    registerTest("CatalogueCheck", row.name, [=] { check(row); });
    if (isToBeRun(row)) registerTest("CatalogueRun", row.name, [=] { runOnTwoWorkers(row); });
  }
  return true;
}();

TEST(Catalogue, CoversEveryExampleAsDoesTheIndex) {
  const std::vector<Row> rows = readCatalogue();
  const std::string index = readFile(fmt::format("{}/examples/README.md", kSourceDirectory));
  for (const auto& path : findPrograms("examples")) {
    if (readFile(path).find("--  Verdict: ") == std::string::npos) continue;
    EXPECT_NE(std::ranges::find(rows, path.string(), &Row::path), rows.end()) << path;
    EXPECT_NE(index.find('`' + path.stem().string() + '`'), std::string::npos) << path;
  }
}

TEST(Catalogue, ComparesTheFiveDesignsOfABuffer) {
  const Words designs{"protected_object", "task", "hoare_monitor", "mesa_monitor", "semaphores"};
  Words arguments{kPada, "compare", "--runs", "1", "-DItems=2000"};
  for (const std::string& design : designs) {
    arguments.push_back(fmt::format("{}/examples/buffer_designs/with_{}.pada", kSourceDirectory, design));
  }
  const Outcome outcome = run({arguments});
  EXPECT_EQ(outcome.status, 0) << outcome;
  for (const std::string& design : designs) {
    EXPECT_THAT(outcome.output, ::testing::ContainsRegex("with_" + design + " +[0-9.]+ [^ ]*s "));
  }
}

}  // namespace
}  // namespace pada::testing
