// The table in docs/checking.md. The expected verdicts come from independent Promela models, checked with Spin.
#include <gmock/gmock.h>

#include "tests/checker/checking.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

// A letter for each of N = 3, 4 and 5: d is deadlock, s starvation, and a dot ok.
struct Row {
  const char* server;
  std::string_view any;
  std::string_view textual;
  std::string_view oldest;
};

constexpr std::array<Row, 10> kTable = {{
    {"status_po", "...", "...", "..."},
    {"status_task", "ddd", "ddd", "ddd"},
    {"flush_po", ".ss", ".ss", ".ss"},
    {"fair_flush_po", "...", "...", "..."},
    {"fair_flush_task_naive", "ddd", "ddd", "..."},
    {"fair_flush_task", "...", "...", "..."},
    {"fifo_po", "...", "...", "..."},
    {"chopsticks_po", "...", "...", "..."},
    {"chopsticks_task_naive", "ddd", "ddd", "ddd"},
    {"chopsticks_task", "sss", ".s.", "..."},
}};

void expectVerdicts(const std::string& server, const std::string& order, std::string_view letters) {
  for (int seats = 3; const char letter : letters) {
    const Outcome outcome = check(example(server), {"-DN=" + std::to_string(seats), "--order", order, "--starvation"});
    EXPECT_EQ(verdictOf(outcome), letter == 'd' ? "deadlock" : letter == 's' ? "starvation" : "ok") << "N = " << seats;
    ++seats;
  }
}

[[maybe_unused]] const bool kRegistered = [] {
  for (const Row& row : kTable) {
    for (const auto& cell : {std::pair("any", row.any), {"textual", row.textual}, {"oldest", row.oldest}}) {
      registerTest("CheckedPhilosophers", std::string(row.server) + '/' + cell.first,
                   [row, cell] { expectVerdicts(row.server, cell.first, cell.second); });
    }
  }
  return true;
}();

TEST(CheckedDinner, HasNoDeadlockWithDeadlines) {
  EXPECT_EQ(verdictOf(check(example("status_po_deadline"), {"-DN=3", "-DDeadline_Ticks=2"})), "ok");
  EXPECT_EQ(verdictOf(check(example("status_po_deadline"), {"-DN=4"})), "ok");
}

// With three seats and textual order, chopsticks_task starves somebody only after another has left.
TEST(CheckedDinner, StarvesSoonerIfPhilosophersMayLeave) {
  const Words options = split("-DN=3 -DMay_Leave=True --order textual --starvation");
  EXPECT_EQ(verdictOf(check(example("chopsticks_task"), options)), "starvation");
  EXPECT_EQ(verdictOf(check(example("fair_flush_task"), options)), "ok");
}

TEST(CheckedDinner, MarksNoWaits) {
  EXPECT_EQ(verdictOf(check(example("flush_po"), {"-DN=4", "--starvation", "--only-wants"})), "ok");
}

TEST(CheckedDinner, EndsInEveryScheduleIfItsMealsAreCounted) {
  EXPECT_EQ(verdictOf(check(example("fair_flush_task"), {"-DN=3", "-DMeals=2", "--termination"})), "ok");
}

// Spin finds 6,725 states for ten seats. Two more come before the philosophers are activated.
TEST(CheckedDinner, HasNoMoreStatesThanTheModelOnAnyNumberOfCores) {
  for (const char* workers : {"1", "3"}) {
    EXPECT_EQ(jsonOf(check(example("status_po"), {"-DN=10", "--json", "--workers", workers})).getInteger("states"),
              6727);
  }
}

// No meal is needed: all three call before the server looks at its guards.
TEST(CheckedDinner, TellsTheShortestDeadlockInTheUsersTerms) {
  const Outcome outcome = check(example("status_task"), {"-DN=3"});
  EXPECT_THAT(outcome.output, ::testing::Not(HasSubstr("Eating")));
  EXPECT_THAT(outcome.output, HasSubstr("joins the queue: Server.Request (2)'Count = 1"));
  EXPECT_THAT(outcome.output,
              ::testing::ContainsRegex(R"(At the end:.* Server +status_task.pada:[0-9]+ +waits to accept )"
                                       R"(Server.Release.* Philosophers \(1\) .* calls Server.Request \(1\))"));
}

}  // namespace
}  // namespace pada::testing
