// The columns of a story and of a table line up, whatever characters the names have.
#include <gmock/gmock.h>

#include "tests/checker/checking.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

// One name takes four columns with two characters, and the other four with five.
const std::string kWide = "日本";
const std::string kAccented = "Cafe\u0301";

class Columns : public ::testing::Test {
 protected:
  ScratchDirectory scratch;
  std::string source =
      scratch.write("names.pada", "procedure Names_Align is task " + kWide + " is entry E; end; task " + kAccented +
                                      " is entry E; end; task body " + kWide + " is begin accept E; end; task body " +
                                      kAccented + " is begin accept E; end; begin " + kWide + ".E; end;");
};

TEST_F(Columns, OfAStory) {
  const Outcome outcome = check(source);
  for (const std::string& name : {std::string("Names_Align"), kWide + "       ", kAccented + "       "}) {
    EXPECT_THAT(outcome.output, HasSubstr("  " + name + "  names.pada:1  "));
  }
}

TEST_F(Columns, OfStatistics) {
  const Outcome outcome = run({{kPada, "run", source, "--stats"}});
  EXPECT_THAT(outcome.errors, HasSubstr("\nNames_Align      1  "));
  EXPECT_THAT(outcome.errors, HasSubstr("\n" + kWide + "             0  "));
}

}  // namespace
}  // namespace pada::testing
