#include "checker/machine/footprint.h"

#include <gmock/gmock.h>

#include <random>

namespace pada::checker {
namespace {

using Sites = std::set<std::uint32_t>;

Sites conflictsOf(Footprint left, Footprint right, HandOvers handOvers = HandOvers::kOrder) {
  normalize(left);
  normalize(right);
  Sites sites;
  proposeConflicts(left, right, handOvers, sites);
  return sites;
}

TEST(Footprints, ALockKeepsApartAllButTwoFunctions) {
  const int lock = 0;
  const Access write{
      .range = {8, 12}, .lock = &lock, .site = 1, .isWrite = 1, .isHidden = 1, .sharesLock = 1, .task = 1};
  Access read{.range = {8, 9}, .lock = &lock, .site = 2, .isWrite = 0, .isHidden = 0, .sharesLock = 0, .task = 2};
  EXPECT_EQ(conflictsOf({write}, {read}), Sites{});
  read.sharesLock = 1;
  EXPECT_EQ(conflictsOf({write}, {read}), Sites{1});
}

TEST(Footprints, AHandOverOrdersOnlyWhatComesAfterIt) {
  const Access write{
      .range = {8, 12}, .site = 1, .isWrite = 1, .isHidden = 1, .sharesLock = 0, .task = 1, .handedTo = 2};
  const Access read{.range = {8, 9}, .site = 2, .isWrite = 0, .isHidden = 1, .sharesLock = 0, .task = 2};
  EXPECT_EQ(conflictsOf({read}, {write}), Sites{});
  EXPECT_EQ(conflictsOf({write}, {read}, HandOvers::kOrderOnlyLeftFirst), Sites{});
  EXPECT_EQ(conflictsOf({read}, {write}, HandOvers::kOrderOnlyLeftFirst), (Sites{1, 2}));
  EXPECT_EQ(conflictsOf({write}, {read}, HandOvers::kDoNotOrder), (Sites{1, 2}));
}

TEST(Footprints, MergingAndSweepingFindWhatEveryPairWould) {
  std::mt19937 random(1);
  const auto draw = [&](std::uint16_t task) {
    Footprint footprint(random() % 8);
    for (Access& access : footprint) {
      const std::uint32_t site = (task * 4) + (random() % 4);
      const std::uintptr_t begin = random() % 200;
      access = {.range = {begin, begin + 1 + (random() % 40)},
                .site = site,
                .isWrite = site % 2,
                .isHidden = site % 3 != 0,
                .sharesLock = 0,
                .task = task};
    }
    return footprint;
  };
  for (int round = 0; round < 3000; ++round) {
    const Footprint left = draw(0);
    const Footprint right = draw(1);
    Sites expected;
    for (const Access& one : left) {
      for (const Access& other : right) {
        if (!one.range.overlaps(other.range) || one.isWrite + other.isWrite == 0) continue;
        if (one.isHidden != 0) expected.insert(one.site);
        if (other.isHidden != 0) expected.insert(other.site);
      }
    }
    ASSERT_EQ(conflictsOf(left, right), expected) << round;
  }
}

}  // namespace
}  // namespace pada::checker
