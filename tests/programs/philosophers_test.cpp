// Runs each server of examples/philosophers. The dinner itself asserts that neighbours never eat together.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/programs/harness.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::MatchesRegex;

std::string example(const std::string& name) {
  return fmt::format("{}/examples/philosophers/{}.pada", kSourceDirectory, name);
}

void expectMeals(const Outcome& outcome, int seats, const std::string& mealsPattern) {
  std::string pattern;
  for (int seat = 0; seat < seats; ++seat) pattern += fmt::format("Seat {} ate {} meals\n", seat, mealsPattern);
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.output, MatchesRegex(pattern + ".*"));
  EXPECT_EQ(outcome.errors, "");
}

void dine(const std::string& name, const Kernel& kernel) {
  const Outcome outcome = run({.arguments = {kPada, "run", example(name)}, .environment = kernel.environment});
  // Three servers can deadlock by design, and on a busy machine they may.
  if (outcome.status == 3 && (name == "status_task" || name.ends_with("_naive"))) {
    EXPECT_THAT(outcome.errors, HasSubstr("Philosophers ("));
    return;
  }
  // Under a deadline, meals may be cut short.
  expectMeals(outcome, 5, name.ends_with("_deadline") ? "[0-9]+" : "20");
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const auto& path : findPrograms("examples/philosophers")) {
    const std::string name = path.stem();
    if (name == "dinner") continue;
    for (const Kernel& kernel : allKernels()) {
      registerTest("Philosophers", name + '/' + kernel.name, [=] { dine(name, kernel); });
    }
  }
  return true;
}();

TEST(Dinner, TakesItsSizeAndPaceFromTheCommandLine) {
  for (const char* name : {"status_po", "chopsticks_po"}) {
    expectMeals(run({{kPada, "run", example(name), "-D", "N=7", "-D", "Meals=20000", "-D", "Think_Time=0.0", "-D",
                      "Eat_Time=0.0"}}),
                7, "20000");
  }
}

TEST(Dinner, DeadlocksWhenTheTaskServerPauses) {
  const Outcome outcome = run({{kPada, "run", example("status_task"), "-D", "Server_Pause=0.1"}});
  EXPECT_EQ(outcome.status, 3) << outcome;
  EXPECT_THAT(outcome.errors, HasSubstr("Philosophers (3)"));
}

}  // namespace
}  // namespace pada::testing
