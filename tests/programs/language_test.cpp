// Runs each file under tests/language with `pada run`, and those under tasking/, synchronisation/ and system/ on
// several kernels.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/programs/expectations.h"
#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

// Only the diagnostics matter, so the search is cut short.
std::string jsonOfCheck(const std::string& path, const Expectations& expected, const ScratchDirectory& directory) {
  Command command{.arguments = {kPada, "check", path, "--json", "--max-states", "1"}, .directory = directory.path()};
  command.arguments.insert(command.arguments.end(), expected.flags.begin(), expected.flags.end());
  return run(command).output;
}

void runLanguageTest(const std::string& path, const std::vector<std::string>& environment) {
  const Expectations expected = parseExpectations(readFile(path));
  const ScratchDirectory directory;
  Command command{.arguments = {kPada, "run", path},
                  .directory = directory.path(),
                  .environment = environment,
                  .input = expected.input};
  command.arguments.insert(command.arguments.end(), expected.flags.begin(), expected.flags.end());
  command.arguments.emplace_back("--");
  command.arguments.insert(command.arguments.end(), expected.arguments.begin(), expected.arguments.end());

  const Outcome outcome = run(command);
  const std::string json = expected.diagnostics.empty() ? "" : jsonOfCheck(path, expected, directory);
  const std::vector<std::string> faults = findFaults(expected, path, outcome, json);
  EXPECT_TRUE(faults.empty()) << fmt::format("{}:\n{}\n", path, fmt::join(faults, "\n")) << outcome;
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const auto& path : findPrograms("tests/language")) {
    const std::string name = languageTestName(path);
    if (!name.starts_with("tasking/") && !name.starts_with("synchronisation/") && !name.starts_with("system/")) {
      registerTest("Language", name, [=] { runLanguageTest(path, {}); });
      continue;
    }
    for (const Kernel& kernel : allKernels()) {
      // The catalogue explores these primitives' schedules, so what a run adds is real parallelism.
      if (name.starts_with("synchronisation/") && kernel.name == "one_worker") continue;
      registerTest("Language", name + '/' + kernel.name, [=] { runLanguageTest(path, kernel.environment); });
    }
  }
  return true;
}();

}  // namespace
}  // namespace pada::testing
