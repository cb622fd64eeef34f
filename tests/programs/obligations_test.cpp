// Breaks each rule of Pada.Obligations, and expects the rule, the tasks and the lines to be named.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <regex>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

struct Breach {
  const char* name;
  const char* report;  // A regular expression, in which <text> stands for the line that has the comment "the text".
};

const std::vector<Breach> kBreaches{
    {"Equal_Levels", R"(wait order: Obligation_Rules waits for a lock \(level 1\) at <second hold> )"
                     R"(while it owes Low \(level 1\) from <first hold>)"},
    {"Holds_Lower_Lock", R"(wait order: .* GO \(level 3\) at <inner wait> while it owes Low .* from <inner hold>)"},
    {"Signals_Holding_Lower_Lock", "wait order: .* for Gate .* at <inner signal> while it owes Low .* <inner hold>"},
    {"Owes_Twice", "wait order: Doomed waits for GO .* at <wait> while it owes GO .* and one more on that level"},
    {"Nobody_Owes", "nobody obliged: Doomed waits for GO at <wait>, and no task owes it"},
    {"Discharges_Early",
     "nobody obliged: Obligation_Rules discharges GO at <early discharge> "
     "while Patient waits for it at <wait>, and no task owes it"},
    {"No_Spare", "no spare obligation: Doomed waits for GO at <wait>: 1 waiting, 1 owed"},
    {"Too_Few", "too few obligations: Patient waits for GO at <wait> while Doomed waits .*: 2 waiting, 1 owed"},
    {"Does_Not_Owe", "no such obligation: Obligation_Rules hands over GO at <hand-over>, but does not owe it"},
    {"Nothing_Handed_Over", "no such obligation: Heirs .* takes over GO at <take-over>, but none was handed over"},
    {"Takes_Over_Late", "late take-over: Heirs .* takes over GO at <take-over>, after its wait at <early wait>"},
    {"Task_Ends_In_Debt", R"(bag not empty: Heirs \(1\) ends while it owes GO from <take-over>)"},
    {"Main_Ends_In_Debt", "bag not empty: Obligation_Rules ends while it owes GO from <charge>"},
    {"Never_Taken", "bag not empty: GO was handed over at <hand-over>, and no task took it"},
};

std::string withLines(std::string report, const std::string& source) {
  for (std::smatch mark; std::regex_search(report, mark, std::regex("<([^>]+)>"));) {
    const std::string before = source.substr(0, source.find("--  the " + mark.str(1) + '\n'));
    report = fmt::format("{}obligation_rules.pada:{}{}", mark.prefix().str(), std::ranges::count(before, '\n') + 1,
                         mark.suffix().str());
  }
  return report;
}

TEST(Obligations, EachBreachStopsTheRunAndIsNamed) {
  const std::string path = fmt::format("{}/tests/language/synchronisation/obligation_rules.pada", kSourceDirectory);
  const ScratchDirectory directory;
  const Outcome built = run({{kPada, "build", path, "-o", directory / "rules"}});
  ASSERT_EQ(built.status, 0) << built;
  for (const auto& [name, report] : kBreaches) {
    const Outcome outcome = run({{directory / "rules", name}});
    EXPECT_EQ(outcome.status, 1) << name << outcome;
    EXPECT_THAT(outcome.errors,
                ::testing::MatchesRegex("pada: obligations: " + withLines(report, readFile(path)) + '\n'));
  }
}

TEST(Obligations, ShowAnInversionInARunThatCannotDeadlock) {
  const std::string path = fmt::format("{}/examples/obligations/lock_order.pada", kSourceDirectory);
  EXPECT_EQ(run({{kPada, "run", path}}).output, "Both transfers are done\n");
  const Outcome outcome = run({{kPada, "run", path, "-D", "Annotated=True"}});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.errors, ::testing::ContainsRegex("wait order: Spender waits for Savings .* owes Current"));
}

TEST(Obligations, ACheckFindsATaskThatEndsInDebt) {
  const ScratchDirectory directory;
  const std::string path = directory.write("keeper.pada", R"(with Pada.Locks;
procedure Keeper is
   Door : Pada.Locks.Lock;
   task type Hoarder;
   task body Hoarder is begin Door.Acquire; end Hoarder;
begin
   Door.Set_Level (1, "Door");
   declare Child : Hoarder; begin null; end;
end Keeper;)");
  const Outcome outcome = run({{kPada, "check", path}});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.output, ::testing::ContainsRegex("^assertion.*Child ends while it owes Door from keeper.pada:5"));
}

}  // namespace
}  // namespace pada::testing
