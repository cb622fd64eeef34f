// `pada run --stats`, `--trace` and `pada compare`, on programs whose counts do not depend on the schedule.
#include <gmock/gmock.h>
#include <llvm/Support/JSON.h>

#include <map>
#include <set>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::Contains;
using ::testing::ContainsRegex;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;
using ::testing::Not;

// Two visitors queue at the gate and are sent on to the clerk. The main task finds the gate closed, and later open.
constexpr std::string_view kOffice = R"(procedure Office is
   Visits : constant := 3;
   task Clerk is
      entry Serve;
   end Clerk;
   protected Gate is
      entry Pass;
      entry Open;
      entry Peek;
   private
      Is_Open : Boolean := False;
   end Gate;
   protected body Gate is
      entry Pass when Is_Open is begin requeue Clerk.Serve; end Pass;
      entry Open when Pass'Count = 2 is begin Is_Open := True; end Open;
      entry Peek when Is_Open is begin null; end Peek;
   end Gate;
   task body Clerk is
   begin
      loop
         select accept Serve do delay 0.0; end Serve; or terminate; end select;
      end loop;
   end Clerk;
   task type Visitor;
   task body Visitor is begin Gate.Pass; end Visitor;
   Visitors : array (1 .. 2) of Visitor;
begin
   select Gate.Peek; else null; end select;
   Gate.Open;
   for Visit in 1 .. Visits loop Gate.Peek; end loop;
end Office;
)";

constexpr std::string_view kStuck = R"(procedure Stuck is
   protected Gate is entry Pass; end Gate;
   protected body Gate is entry Pass when False is begin null; end Pass; end Gate;
begin
   Gate.Pass;
end Stuck;
)";

using Record = llvm::json::Object;

std::vector<Record> recordsIn(const std::string& json, const char* key) {
  const std::optional<llvm::json::Value> root = llvm::expectedToStdOptional(llvm::json::parse(json));
  const llvm::json::Array* array = root && root->getAsObject() ? root->getAsObject()->getArray(key) : nullptr;
  std::vector<Record> records;
  if (array == nullptr) {
    ADD_FAILURE() << "no array '" << key << "' in " << json;
    return records;
  }
  for (const llvm::json::Value& record : *array) records.push_back(*record.getAsObject());
  return records;
}

std::string text(const Record& record, const char* key) { return record.getString(key).value_or("").str(); }

double number(const Record& record, const char* key) { return record.getNumber(key).value_or(-1); }

class Measuring : public ::testing::Test {
 protected:
  Outcome pada(std::vector<std::string> arguments, std::vector<std::string> environment = {}) {
    arguments.insert(arguments.begin(), kPada);
    return run({arguments, directory.path(), std::move(environment)});
  }

  ScratchDirectory directory;
  std::string office = directory.write("office.pada", kOffice);
  std::string stuck = directory.write("stuck.pada", kStuck);
};

TEST_F(Measuring, StatisticsCountEveryCallOnEveryKernel) {
  for (const Kernel& kernel : allKernels()) {
    SCOPED_TRACE(kernel.name);
    const Outcome outcome = pada({"run", office, "--stats", "--stats-json", "stats.json"}, kernel.environment);
    EXPECT_EQ(outcome.status, 0) << outcome;
    // Calls, queued, requeues, cancelled and the longest queue.
    EXPECT_THAT(outcome.errors, ContainsRegex("\nGate.Pass +2 +2 +2 +0 +2 "));
    EXPECT_THAT(outcome.errors, ContainsRegex("\nGate.Peek +4 +0 +0 +1 +0 "));
    std::map<std::string, std::vector<double>> tasks;
    for (const Record& task : recordsIn(readFile(directory / "stats.json"), "tasks")) {
      tasks[text(task, "name")] = {number(task, "calls"), number(task, "served"), number(task, "accepted")};
    }
    EXPECT_THAT(tasks["Office"], ElementsAre(5, 4, 0));
    EXPECT_THAT(tasks["Visitors (2)"], ElementsAre(1, 1, 0));
    EXPECT_THAT(tasks["Clerk"], ElementsAre(0, 0, 2));
  }
}

TEST_F(Measuring, StatisticsCoverARunThatDeadlocks) {
  const Outcome outcome = pada({"run", stuck, "--stats"});
  EXPECT_EQ(outcome.status, 3) << outcome;
  EXPECT_THAT(outcome.errors, ContainsRegex("\nGate.Pass +1 +1 .*pada: deadlock"));
}

TEST_F(Measuring, TheTraceHasATrackForEachTask) {
  const Outcome outcome = pada({"run", office, "--trace", "trace.json"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  std::map<double, std::string> tracks;
  std::map<std::string, std::set<std::string>> spans;
  for (const Record& event : recordsIn(readFile(directory / "trace.json"), "traceEvents")) {
    if (text(event, "name") == "thread_name") tracks[number(event, "tid")] = text(*event.getObject("args"), "name");
    if (text(event, "ph") == "X") spans[tracks.at(number(event, "tid"))].insert(text(event, "name"));
  }
  EXPECT_EQ(tracks.size(), 4);
  EXPECT_THAT(spans["Clerk"], Contains("in rendezvous: Clerk.Serve"));
  spans["Visitors (1)"].merge(spans["Visitors (2)"]);  // The later one may be served before it has stopped running.
  EXPECT_THAT(spans["Visitors (1)"], IsSupersetOf({"running", "queued: Gate.Pass", "in rendezvous: Clerk.Serve"}));
}

TEST_F(Measuring, CompareSweepsSettingsAndPassesDefinitionsOn) {
  const Outcome outcome = pada(
      {"compare", office, "--workers", "1,2", "--tasks", "fibers,threads", "--runs", "2", "-DVisits=10", "--json"});
  EXPECT_EQ(outcome.status, 0) << outcome;
  std::set<std::pair<std::string, double>> settings;
  double previous = 0;
  for (const Record& result : recordsIn(outcome.output, "results")) {
    ASSERT_EQ(text(result, "outcome"), "completed") << outcome;
    settings.emplace(text(result, "tasks"), number(result, "workers"));
    EXPECT_EQ(result.getArray("times")->size(), 2);
    EXPECT_GE(number(result, "median_time"), std::exchange(previous, number(result, "median_time")));
    EXPECT_EQ(number(*result.getObject("instrumented"), "calls"), 14);
  }
  EXPECT_THAT(settings, ElementsAre(std::pair("fibers", 1), std::pair("fibers", 2), std::pair("threads", -1)));
}

TEST_F(Measuring, CompareGivesNoTimeToADesignThatFailsAndKeepsItsTextAsText) {
  const std::string failing = directory.write(
      "<i>failing.pada", R"(procedure Failing is begin raise Program_Error with "<script>&"; end Failing;)");
  const Outcome outcome = pada({"compare", stuck, failing, office, "--runs", "1", "--html", "page.html"});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.output, ContainsRegex("\noffice .* fastest\nstuck +deadlock\n<i>failing +failed\n"));
  const std::string page = readFile(directory / "page.html");
  EXPECT_THAT(page, HasSubstr("<svg"));
  EXPECT_THAT(page, HasSubstr("&#60;script&#62;&#38;"));
  EXPECT_THAT(page, Not(ContainsRegex("<script|<i>")));
}

TEST_F(Measuring, CompareStopsADesignThatNeverEnds) {
  const std::string endless = directory.write("endless.pada", "procedure Endless is begin delay 3600.0; end;");
  const Outcome outcome = pada({"compare", endless, "--workers", "1,2", "--timeout", "0.05"});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.output, ContainsRegex("endless, 2 workers +timed out\n"));
}

TEST_F(Measuring, BadRequestsAreRefusedBeforeAnythingRuns) {
  const std::map<std::string, std::vector<std::string>> requests{
      {"nothing to compare", {"compare", office}},
      {"--runs takes a number", {"compare", office, stuck, "--runs", "0"}},
      {"cannot write 'absent/page'", {"compare", office, stuck, "--html", "absent/page"}},
      {"cannot write 'absent/trace'", {"run", stuck, "--trace", "absent/trace"}},
      {"source file", {"run", stuck, "--trace", stuck}}};
  for (const auto& [cause, arguments] : requests) {
    const Outcome outcome = pada(arguments);
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace pada::testing
