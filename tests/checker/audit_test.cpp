// The audit must fail when the checker takes different situations for one state.
#include <gmock/gmock.h>

#include "tests/checker/checking.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;

TEST(Audit, FindsAForgottenNote) {
  const std::string path = program("probes/abort_first_finalizer_fails_rarely");
  EXPECT_THAT(checkWithout("notes", path, {"--audit"}).output, HasSubstr("has two stacks that share a key"));
}

TEST(Audit, FindsLiveDataThatWasZeroed) {
  const std::string path = program("probes/time_ordered_sum_of_delays");
  EXPECT_THAT(checkWithout("scrubbing", path, {"--time", "ordered", "--audit"}).output,
              HasSubstr("goes on differently if no dead data has been zeroed"));
}

}  // namespace
}  // namespace pada::testing
