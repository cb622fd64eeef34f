// The command's options and files: JSON, the page, traces, limits and random schedules.
#include <gmock/gmock.h>

#include <csignal>

#include "tests/checker/checking.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr const char* kChatter = R"(with Ada.Text_IO; use Ada.Text_IO;
with Pada.Verify;
procedure Chatter is
   Bad  : constant := 0;
   Turn : Integer := 0 with Atomic;
   task Other;
   task body Other is
   begin
      Turn := Pada.Verify.Choose (1, 9);
   end Other;
   Seen : Integer;
begin
   Put_Line ("</script><b>bold</b>");
   Seen := Turn;
   Put_Line ("saw" & Seen'Img);
   pragma Assert (Seen /= Bad);
end Chatter;
)";

constexpr const char* kEndlessCount = R"(procedure Count is
   protected Total is
      procedure Add;
   private
      Sum : Long_Integer := 0;
   end Total;
   protected body Total is
      procedure Add is
      begin
         Sum := Sum + 1;
      end Add;
   end Total;
   procedure Write (Descriptor : Integer; Text : String; Length : Long_Integer)
     with Import, Convention => C, External_Name => "write";
begin
   Write (2, "!", 1);
   loop
      Total.Add;
   end loop;
end Count;
)";

std::string replaced(std::string text, std::string_view old, std::string_view with) {
  return text.replace(text.find(old), old.size(), with);
}

void expectRefusal(const Outcome& outcome, const std::string& text) {
  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.errors, HasSubstr(text));
}

class CheckCommand : public ::testing::Test {
 protected:
  [[nodiscard]] Outcome replay() const { return run({{kPada, "run", "--replay", trace}}); }

  ScratchDirectory scratch;
  std::string chatter = scratch.write("chatter.pada", kChatter);
  std::string trace = scratch / "saved.trace";
};

TEST_F(CheckCommand, PrintsTheWayInAndTheLoopAsJson) {
  const llvm::json::Object result = jsonOf(check(example("flush_po"), {"-DN=4", "--starvation", "--json"}));
  EXPECT_EQ(result.getString("verdict"), "starvation");
  EXPECT_GT(result.getInteger("transitions"), result.getInteger("states"));
  EXPECT_EQ(result.getArray("assumptions")->front(), "memory is sequentially consistent");
  const llvm::json::Array& steps = *result.getArray("trace");
  ASSERT_EQ(steps.size() - result.getInteger("loop_start").value(), 4);  // Two philosophers take turns.
  const llvm::json::Object& event = *steps.back().getAsObject()->getArray("events")->front().getAsObject();
  EXPECT_THAT(event.getString("task")->str(), StartsWith("Philosophers ("));
  EXPECT_EQ(event.getString("file"), example("flush_po"));
  EXPECT_GT(event.getInteger("line"), 0);
}

TEST_F(CheckCommand, KeepsTheUsersTextOutOfThePagesMarkup) {
  EXPECT_EQ(verdictOf(check(chatter, {"--html", scratch / "page.html"})), "assertion");
  const std::string page = readFile(scratch / "page.html");
  EXPECT_THAT(page, HasSubstr(R"(prints \"\u003c/script>\u003cb>bold)"));
  EXPECT_THAT(page, HasSubstr("procedure Chatter is"));
  EXPECT_THAT(page, Not(HasSubstr("<b>")));
}

TEST_F(CheckCommand, ReplaysAScheduleWithTheProgramsOutput) {
  const Outcome checked = check(chatter, {"-DBad=7", "--save", trace});
  const Outcome replayed = replay();
  EXPECT_EQ(replayed.status, 1);
  EXPECT_EQ(replayed.output, "</script><b>bold</b>\nsaw 7\n");
  EXPECT_THAT(replayed.errors, StartsWith("assertion: Chatter fails"));
  EXPECT_THAT(checked.output, StartsWith(replayed.errors));

  const std::string moved = scratch.write("elsewhere/moved.pada", kChatter);
  scratch.write("chatter.pada", replaced(kChatter, "(1, 9)", "(1, 8)"));
  expectRefusal(replay(), "the source has changed");
  EXPECT_EQ(run({{kPada, "run", moved, "--replay", trace}}).output, replayed.output);
  expectRefusal(run({{kPada, "run", moved, "-DBad=6", "--replay", trace}}), "other -D");
}

TEST_F(CheckCommand, ReplaysDeadlocksLoopsRacesAndRandomSchedules) {
  for (const auto& [path, options, status] : {std::tuple(example("status_task"), "-DN=3 --order oldest", 3),
                                              {example("flush_po"), "-DN=4 --starvation", 1},
                                              {program("timing"), "--time ordered -DShort=3.0", 1},
                                              {program("counter"), "--random 50", 1}}) {
    const Outcome checked = check(path, split(options + (" --save " + trace)));
    const Outcome replayed = replay();
    EXPECT_EQ(replayed.status, status) << replayed;
    EXPECT_THAT(checked.output, StartsWith(replayed.errors + "\nAssumed"));
  }
}

TEST_F(CheckCommand, ReplaysADeadlockBesideABystander) {
  for (const char* name : {"cases/heartbeat_deadlock", "probes/bystander_missed_pulse"}) {
    const Outcome checked = check(program(name), {"--save", trace});
    const Outcome replayed = replay();
    EXPECT_EQ(replayed.status, 3) << replayed;
    EXPECT_THAT(checked.output, StartsWith(replayed.errors + "\nAssumed"));
  }
}

TEST_F(CheckCommand, NotesACallThatNoScheduleServes) {
  const std::string path = program("probes/bystander_wait_for_shutdown");
  const char* note = "T can wait for ever in its call at bystander_wait_for_shutdown.pada:17, which no schedule serves";
  EXPECT_THAT(check(path).output, ::testing::AllOf(StartsWith("ok: "), HasSubstr(std::string("Note: ") + note)));
  EXPECT_EQ(*jsonOf(check(path, {"--json"})).get("notes"), llvm::json::Value(llvm::json::Array{note}));
}

TEST_F(CheckCommand, ShowsATraceAsItWasSavedIfTheProgramNowCompilesDifferently) {
  const Outcome checked = check(chatter, {"-DBad=7", "--save", trace});
  scratch.write("saved.trace", replaced(readFile(trace), R"("code_fingerprint":")", R"("code_fingerprint":"older)"));
  const Outcome replayed = replay();
  EXPECT_EQ(replayed.status, 1);
  EXPECT_THAT(replayed.errors, StartsWith(checked.output.substr(0, checked.output.find("Assumed"))));
  EXPECT_THAT(replayed.errors, HasSubstr("shown as it was saved"));
}

// The files are those of released versions, and are never to be changed.
TEST_F(CheckCommand, OpensATraceOfEveryVersion) {
  const std::string directory = std::string(kSourceDirectory) + "/tests/checker/traces";
  const Outcome replayed = run({{kPada, "run", "--replay", "version_1.trace"}, directory});
  EXPECT_EQ(replayed.status, 3) << replayed;
  for (const char* told : {"deadlock: no task can move", "Ask := True", "calls Left.Greet", "At the end:"}) {
    EXPECT_THAT(replayed.errors, HasSubstr(told));
  }
}

TEST_F(CheckCommand, RefusesATraceThatIsDamaged) {
  expectRefusal(replay(), "cannot read");
  ASSERT_EQ(verdictOf(check(chatter, {"-DBad=7", "--save", trace})), "assertion");
  const std::string good = readFile(trace);
  for (const auto& [text, complaint] : {std::pair(good.substr(0, good.size() / 2), "is not a trace"),
                                        {std::string(100'000, '['), "is not a trace"},
                                        {replaced(good, "\"version\":1", "\"version\":2"), "version 2"},
                                        {replaced(good, "\"steps\":[", "\"steps\":[[0],"), "'steps'"},
                                        {replaced(good, "\"steps\":[", "\"steps\":[[9,0],"), "cannot follow"},
                                        {replaced(good, "\"assertion\"", "\"deadlock\""), "cannot follow"}}) {
    scratch.write("saved.trace", text);
    expectRefusal(replay(), complaint);
  }
}

TEST_F(CheckCommand, SavesNothingWithoutACounterexample) {
  EXPECT_EQ(check(chatter, {"-DBad=10", "--save", trace}).status, 0);
  EXPECT_FALSE(std::filesystem::exists(trace));
}

TEST_F(CheckCommand, FindsTheSameSeedInAnyRangeOnAnyNumberOfCores) {
  const auto search = [&](std::int64_t first, std::int64_t count, const char* workers) {
    return jsonOf(check(chatter, {"-DBad=7", "--json", "--seed", std::to_string(first), "--random",
                                  std::to_string(count), "--workers", workers}));
  };
  const llvm::json::Object wide = search(100, 5000, "3");
  const std::int64_t seed = wide.getInteger("seed").value();
  ASSERT_GT(seed, 100);
  EXPECT_EQ(*search(seed, 1, "1").get("trace"), *wide.get("trace"));
  EXPECT_EQ(search(100, seed - 100, "1").getString("verdict"), "incomplete");
}

TEST_F(CheckCommand, IsIncompleteAtEachLimit) {
  const std::string endless = scratch.write("count.pada", kEndlessCount);
  for (const auto& [option, value] : {std::pair("--max-states", "50"), {"--max-memory", "2"}, {"--max-time", "0.05"}}) {
    const Outcome outcome = check(endless, {option, value});
    EXPECT_EQ(outcome.status, 4);
    EXPECT_THAT(outcome.output, ::testing::AllOf(StartsWith("incomplete: "), HasSubstr(option)));
  }
}

TEST_F(CheckCommand, SumsUpWhenInterrupted) {
  Process process({{kPada, "check", scratch.write("count.pada", kEndlessCount)}});
  ASSERT_TRUE(process.awaitErrors("!"));  // The search has begun.
  process.signal(SIGINT);
  const Outcome outcome = process.finish();
  EXPECT_EQ(outcome.status, 4);
  EXPECT_THAT(outcome.output,
              ::testing::AllOf(StartsWith("incomplete: the search was interrupted"), HasSubstr(" states")));
}

TEST_F(CheckCommand, RefusesBadOptions) {
  for (const auto& [options, complaint] : {std::pair("--order newest", "--order takes any|textual|oldest"),
                                           {"--random 0", "--random takes a number"},
                                           {"--seed 3", "--random"},
                                           {"--random 5 --starvation", "excludes"},
                                           {"--no-reduction all", "--no-reduction takes"},
                                           {"--save /nowhere/x", "/nowhere/x"},
                                           {"-DChecking=True", "no number or constant"}}) {
    expectRefusal(check(chatter, split(options)), complaint);
  }
}

TEST(Verify, WorksInANormalRun) {
  const ScratchDirectory scratch;
  const std::string path = scratch.write("sums.pada", R"(with Pada.Verify; use Pada.Verify;
procedure Sums is
   Seen  : array (3 .. 5) of Natural := (others => 0);
   Where : Point;
   procedure Count is
      Inner : Atomic_Section;
      Value : Natural renames Seen (Choose (3, 5));
   begin
      Value := Value + 1;
   end Count;
   task type Counter;
   task body Counter is
   begin
      for Round in 1 .. 5_000 loop
         Want;
         Atomically (Count'Access);
         Got;
      end loop;
      Reachable;
      Arrive (Where);
   end Counter;
   function Is_Right return Boolean is
     (not Checking and Tasks_At (Where) = 3 and Seen (3) + Seen (4) + Seen (5) = 15_000
      and (for all Times of Seen => Times > 0));
begin
   declare
      Counters : array (1 .. 3) of Counter;
   begin
      null;
   end;
   declare
      package Right is new Invariant (Is_Right, "first");
   begin
      Depart (Where);
   end;
   declare
      package Wrong is new Invariant (Is_Right, "second");
   begin
      null;
   end;
end Sums;
)");
  const Outcome outcome = run({.arguments = {kPada, "run", path}, .environment = {"PADA_TASKS=threads"}});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, HasSubstr(R"(the invariant "second" is broken)"));
}

}  // namespace
}  // namespace pada::testing
