// What a search has learnt so far: the sites whose accesses start a step, and the topics that are in use.
#pragma once

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "checker/program.h"

namespace pada::checker {

class Visibility {
 public:
  explicit Visibility(const Program& program) : isVisible_(program.sites.size()) {}

  std::set<std::uint32_t> proposed;  // While there are any, no step that was made can be relied on.

  [[nodiscard]] std::uint32_t siteCount() const { return static_cast<std::uint32_t>(isVisible_.size()); }
  [[nodiscard]] bool isVisible(std::uint32_t site) const { return isVisible_[site] != 0; }
  [[nodiscard]] bool isInUse(kernel::Topic topic) const { return isVisible(siteOf(topic)); }

  [[nodiscard]] std::vector<std::uint32_t> visibleSites() const {
    std::vector<std::uint32_t> sites;
    for (std::uint32_t site = 0; site < siteCount(); ++site) {
      if (isVisible(site)) sites.push_back(site);
    }
    return sites;
  }

  // False if there were none.
  bool showProposed() {
    for (const std::uint32_t site : proposed) isVisible_[site] = 1;
    return !std::exchange(proposed, {}).empty();
  }

  void forget() {
    std::ranges::fill(isVisible_, 0);
    proposed.clear();
  }

 private:
  std::vector<std::uint8_t> isVisible_;
};

}  // namespace pada::checker
