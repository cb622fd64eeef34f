// The command says that a crash of its compiler is its own fault.
#include <gmock/gmock.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

TEST(CompilerCrash, IsCalledAnInternalError) {
  // The source is a pipe, so once that is open at both ends the compiler is at work, and waits.
  const char* script = R"(mkfifo source.pada; "$0" run source.pada & exec 3>source.pada; kill -SEGV $!; wait $!)";
  const ScratchDirectory directory;
  const Outcome outcome = run({.arguments = {"bash", "-c", script, kPada}, .directory = directory.path()});
  EXPECT_NE(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.errors, HasSubstr("pada: internal error: the compiler crashed with SIGSEGV\n"));
}

}  // namespace
}  // namespace pada::testing
