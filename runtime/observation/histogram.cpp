// A time's bucket is given by its leading seven bits and their position, as in a floating point number.
#include "runtime/observation/histogram.h"

#include <algorithm>
#include <bit>

namespace pada::observation {
namespace {

constexpr int kSignificantBits = 7;
constexpr std::int64_t kBucketsPerDoubling = 1 << (kSignificantBits - 1);

std::int64_t bucketOf(std::int64_t time) {
  const int shift = std::max(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(time))) - kSignificantBits, 0);
  return (shift * kBucketsPerDoubling) + (time >> shift);
}

std::int64_t middleOf(std::int64_t bucket) {
  const std::int64_t shift = std::max<std::int64_t>((bucket / kBucketsPerDoubling) - 1, 0);
  return ((bucket - (shift * kBucketsPerDoubling)) << shift) + (std::int64_t{1} << shift) / 2;
}

}  // namespace

void Histogram::add(std::int64_t time) {
  const std::int64_t bucket = bucketOf(time);
  buckets_.resize(std::max(std::ssize(buckets_), bucket + 1));
  ++buckets_[bucket];
  ++count_;
  total_ += time;
  maximum_ = std::max(maximum_, time);
}

std::int64_t Histogram::percentile(int percent) const {
  const std::int64_t rank = ((count_ * percent) + 99) / 100;
  if (rank == count_) {
    return maximum_;
  }
  std::int64_t bucket = 0;
  for (std::int64_t seen = buckets_[0]; seen < rank;) {
    seen += buckets_[++bucket];
  }
  return std::min(middleOf(bucket), maximum_);
}

}  // namespace pada::observation
