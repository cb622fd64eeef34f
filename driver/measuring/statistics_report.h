// What `pada run --stats` prints, and the same for scripts.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pada::observation {
struct Statistics;
}
namespace llvm::json {
class OStream;
}

namespace pada::driver {

std::string formatStatistics(const observation::Statistics& statistics);
std::string statisticsAsJson(const observation::Statistics& statistics);

// The figures for the program as a whole. Times are in seconds.
struct Summary {
  std::int64_t calls = 0;
  std::int64_t blocks = 0;
  double meanWait = 0;
  double wait99 = 0;
  double longestWait = 0;
  std::optional<double> fairness;
};

void writeSummary(llvm::json::OStream& json, const Summary& summary);
std::optional<Summary> readSummary(std::string_view statisticsJson);

}  // namespace pada::driver
