// The distribution of some lengths of time, in space that does not grow with their number.
#pragma once

#include <cstdint>
#include <vector>

namespace pada::observation {

class Histogram {
 public:
  void add(std::int64_t time);

  // All are zero while it is empty.
  [[nodiscard]] std::int64_t maximum() const { return maximum_; }
  [[nodiscard]] std::int64_t mean() const { return count_ == 0 ? 0 : total_ / count_; }
  // The least time that this share of the times does not exceed, to within 1%.
  [[nodiscard]] std::int64_t percentile(int percent) const;

 private:
  std::vector<std::int64_t> buckets_;
  std::int64_t count_ = 0;
  std::int64_t total_ = 0;
  std::int64_t maximum_ = 0;
};

}  // namespace pada::observation
