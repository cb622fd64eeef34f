// Limits and interrupts must end a search wherever it is. No step here would ever end of itself, so a limit that does
// not hold shows as a command that has to be killed.
#include <gmock/gmock.h>

#include <csignal>

#include "tests/checker/checking.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

// It writes "!" once the search is inside the step.
std::string programThatDoes(const std::string& declarations, const std::string& statements) {
  return R"(with Pada.Verify;
procedure Main is
   procedure Write (Descriptor : Integer; Text : String; Length : Long_Integer)
     with Import, Convention => C, External_Name => "write";
)" + declarations +
         "begin\n   Write (2, \"!\", 1);\n" + statements + "end Main;\n";
}

const std::string kBlockedInImport = programThatDoes(
    "procedure Poll (Descriptors, Count : Long_Integer; Timeout : Integer)"
    " with Import, Convention => C, External_Name => \"poll\";\n",
    "Poll (0, 0, -1);\n");

const std::string kCountingRequeues = programThatDoes(R"(
   protected P is
      entry Again;
   private
      Turns : Long_Integer := 0;
   end P;
   protected body P is
      entry Again when True is
      begin
         Turns := Turns + 1;
         requeue Again;
      end Again;
   end P;
)",
                                                      "P.Again;\n");

const std::string kAllocating = programThatDoes("type Text is access String;\nLast : Text;\n",
                                                "loop Last := new String'(1 .. 100_000 => 'x'); end loop;\n");

void expectIncomplete(const Outcome& outcome, const std::string& reason) {
  ASSERT_EQ(outcome.status, 4) << outcome;
  const llvm::json::Object result = jsonOf(outcome);
  EXPECT_EQ(result.getString("verdict"), "incomplete");
  EXPECT_THAT(result.getString("reason").value_or("").str(), HasSubstr(reason));
}

class Limits : public ::testing::Test {
 protected:
  std::string write(const std::string& source) { return scratch_.write("main.pada", source); }

 private:
  ScratchDirectory scratch_;
};

TEST_F(Limits, TimeEndsAnyStep) {
  for (const std::string& source : {kBlockedInImport, kCountingRequeues}) {
    expectIncomplete(check(write(source), {"--json", "--max-time", "0.5"}), "--max-time");
    expectIncomplete(check(write(source), {"--json", "--max-time", "0.5", "--random", "3", "--max-steps", "100000000"}),
                     "--max-time");
  }
}

TEST_F(Limits, AnInterruptEndsAnyStep) {
  for (const std::string& source : {kBlockedInImport, kCountingRequeues}) {
    Process process({{kPada, "check", write(source), "--json"}});
    ASSERT_TRUE(process.awaitErrors("!"));
    process.signal(SIGINT);
    expectIncomplete(process.finish(), "interrupted");
  }
}

TEST_F(Limits, MemoryCountsWhatTheProgramAllocates) {
  expectIncomplete(check(write(kAllocating), {"--json", "--max-memory", "4"}), "--max-memory");
}

TEST_F(Limits, AnImportThatEndsTheProcessLeavesAVerdict) {
  const std::string quit =
      "procedure Quit (Status : Integer; Format : Long_Integer)"
      " with Import, Convention => C, External_Name => \"errx\";\n";
  expectIncomplete(check(write(programThatDoes(quit, "Quit (0, 0);\n")), {"--json"}), "errx");
}

}  // namespace
}  // namespace pada::testing
