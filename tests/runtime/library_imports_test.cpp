// The calendar and the random generator.
#include <gtest/gtest.h>

#include <array>
#include <ctime>

#include "runtime/library/imports.h"

namespace pada::library {
namespace {

constexpr std::int64_t kSecond = 1'000'000'000;
constexpr std::int64_t kDay = 86'400 * kSecond;

std::array<std::int64_t, 4> split(std::int64_t time, std::int32_t offset) {
  std::int32_t year = 0;
  std::int32_t month = 0;
  std::int32_t day = 0;
  std::int64_t sinceMidnight = 0;
  pada_calendar_split(time, offset, &year, &month, &day, &sinceMidnight);
  return {year, month, day, sinceMidnight};
}

TEST(Calendar, CountsFromTheMiddleOfItsYears) {
  using Fields = std::array<std::int64_t, 4>;
  EXPECT_EQ(split(0, 0), (Fields{2150, 1, 1, 0}));
  EXPECT_EQ(split(-1, 0), (Fields{2149, 12, 31, kDay - 1}));
  EXPECT_EQ(split(-1, 3600), (Fields{2150, 1, 1, (3600 * kSecond) - 1}));
  std::int64_t time = 0;
  ASSERT_TRUE(pada_calendar_midnight(2399, 12, 31, &time));
  EXPECT_EQ(split(time, 0), (Fields{2399, 12, 31, 0}));
}

TEST(Calendar, KnowsTheLeapYears) {
  std::int64_t time = 0;
  EXPECT_TRUE(pada_calendar_midnight(2000, 2, 29, &time));
  EXPECT_FALSE(pada_calendar_midnight(2100, 2, 29, &time));
}

TEST(Calendar, TheClockAgreesWithTheSystem) {
  const std::time_t before = std::time(nullptr);
  const std::int64_t now = (pada_calendar_clock() / kSecond) + abi::kCalendarEpochSeconds;
  EXPECT_GE(now, before);
  EXPECT_LE(now, std::time(nullptr) + 2);
}

TEST(Random, CoversARangeEvenly) {
  std::uint64_t state = 0;
  std::array<int, 5> tally{};
  for (int draw = 0; draw < 50'000; ++draw) {
    ++tally.at(pada_random_up_to(&state, tally.size() - 1));
  }
  for (const int count : tally) {
    EXPECT_NEAR(count, 10'000, 400);
  }
  EXPECT_EQ(pada_random_up_to(&state, 0), 0U);
}

TEST(Random, FreshStatesDiffer) { EXPECT_NE(pada_random_fresh_state(), pada_random_fresh_state()); }

}  // namespace
}  // namespace pada::library
