// Run times have long tails, so everything here rests on their order alone.
#include "driver/compare/comparison.h"

#include <algorithm>
#include <cmath>

namespace pada::driver {
namespace {

// The Mann-Whitney test, two-sided at the 5% level, by its normal approximation. It takes four runs each to differ.
bool differ(const std::vector<double>& left, const std::vector<double>& right) {
  constexpr double kCriticalDeviations = 1.96;
  double lead = 0;  // The statistic U less its mean.
  for (const double one : left) {
    for (const double other : right) {
      if (one < other) lead += 0.5;
      if (one > other) lead -= 0.5;
    }
  }
  const auto variance = static_cast<double>(left.size() * right.size() * (left.size() + right.size() + 1)) / 12;
  return std::abs(lead) - 0.5 > kCriticalDeviations * std::sqrt(variance);
}

}  // namespace

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)], position - std::floor(position));
}

double spread(const std::vector<double>& values) {
  return (quantile(values, 0.75) - quantile(values, 0.25)) / 2 / median(values);
}

void rank(Comparison& comparison) {
  std::vector<Contestant>& all = comparison.contestants;
  std::ranges::stable_sort(all, {}, [](const Contestant& one) { return one.isTimed() ? median(one.times) : HUGE_VAL; });
  for (std::size_t place = 1; place < all.size() && all[place].isTimed(); ++place) {
    Contestant& contestant = all[place];
    contestant.ratioToBest = median(contestant.times) / median(all.front().times);
    contestant.isWithinNoiseOfBest = !differ(contestant.times, all.front().times);
    contestant.isWithinNoiseOfPrevious = !differ(contestant.times, all[place - 1].times);
  }
}

}  // namespace pada::driver
