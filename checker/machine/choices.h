// The answers to the choices that come up in one step.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "support/check.h"

namespace pada::checker {

class Choices {
 public:
  Choices() = default;
  explicit Choices(std::vector<std::uint32_t> given) : taken_(std::move(given)), counts_(taken_.size()) {}
  explicit Choices(std::mt19937_64& random) : random_(&random) {}

  std::uint32_t choose(std::uint32_t count) {
    PADA_CHECK_IF_SANITIZED(count != 0, "a choice has an answer");
    if (next_ == taken_.size()) {
      taken_.push_back(random_ != nullptr ? static_cast<std::uint32_t>((*random_)() % count) : 0);
      counts_.push_back(0);
      isAsGiven_ = false;
    }
    counts_[next_] = count;
    isAsGiven_ = isAsGiven_ && taken_[next_] < count;
    return taken_[next_++] % count;
  }

  // Turns to the next combination, for the same step to be made again. False, and blank, after the last.
  bool advance() {
    next_ = 0;
    while (!taken_.empty() && ++taken_.back() == counts_.back()) {
      taken_.pop_back();
      counts_.pop_back();
    }
    return !taken_.empty();
  }

  [[nodiscard]] const std::vector<std::uint32_t>& taken() const { return taken_; }
  // Whether the step used exactly the answers that were given.
  [[nodiscard]] bool fitted() const { return isAsGiven_ && next_ == taken_.size(); }

 private:
  std::vector<std::uint32_t> taken_;
  std::vector<std::uint32_t> counts_;
  std::size_t next_ = 0;
  std::mt19937_64* random_ = nullptr;
  bool isAsGiven_ = true;
};

}  // namespace pada::checker
