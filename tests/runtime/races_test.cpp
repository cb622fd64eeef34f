// Runs each race on each kernel, and on request all of them for ten minutes.
#include "tests/runtime/races.h"

#include <unistd.h>

#include <chrono>
#include <fstream>
#include <iostream>

#include "tests/runtime/constructs.h"

namespace pada::test {
namespace {

class Races : public testing::TestWithParam<std::tuple<std::size_t, Kernel>> {};

TEST_P(Races, EndEveryCallOnce) {
  const auto& [race, kernel] = GetParam();
  const Outcome outcome = runProgram(kernel, allRaces()[race].run);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
}

INSTANTIATE_TEST_SUITE_P(Runtime, Races,
                         testing::Combine(testing::Range<std::size_t>(0, allRaces().size()), allKernels()),
                         [](const auto& info) {
                           return std::string(allRaces()[std::get<0>(info.param)].name) + "On" +
                                  std::get<1>(info.param).name;
                         });

long residentKibibytes() {
  long pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * (getpagesize() / 1024);
}

PADA_SUITE_ON_EACH_KERNEL(Soak);

TEST_P(Soak, DISABLED_NeitherHangsNorGrows) {
  constexpr int kMinutes = 10;
  constexpr int kMinutesToFillCaches = 4;
  constexpr long kSlackKibibytes = 2048;  // One worker's cache of blocks, which may fill late.
  const auto main = [](Task* self) {
    const auto start = std::chrono::steady_clock::now();
    long settled = 0;
    for (int minute = 1, races = 0; minute <= kMinutes; ++minute) {
      while (std::chrono::steady_clock::now() < start + std::chrono::minutes(minute)) {
        restartHangTimer();
        PADA_TRY(allRaces()[races++ % allRaces().size()].run(self));
      }
      const long resident = residentKibibytes();
      say(std::to_string(races) + " races, " + std::to_string(resident) + " KiB;");
      settled = minute <= kMinutesToFillCaches ? resident : settled;
      require(resident <= settled + kSlackKibibytes);
    }
    return kNormal;
  };
  std::cout << "By each minute: " << wordsOf(main) << '\n';
}

}  // namespace
}  // namespace pada::test
