// None of this depends on the locale.
#include "driver/measuring/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/unicode.h"

namespace pada::driver {
namespace {

int decimalsForThreeDigits(double value) {
  if (value >= 99.95) return 0;
  return value >= 9.995 ? 1 : 2;
}

}  // namespace

std::string formatTime(double seconds) {
  if (seconds == 0) return "0";
  constexpr std::array kUnits{"ns", "µs", "ms", "s"};
  double value = seconds * 1e9;
  std::size_t unit = 0;
  for (; value >= 999.5 && unit + 1 < kUnits.size(); ++unit) value /= 1000;
  const int decimals = unit == 0 ? 0 : decimalsForThreeDigits(value);
  return fmt::format("{:.{}f} {}", value, decimals, kUnits[unit]);
}

std::string formatCount(double count) {
  std::string digits = fmt::format("{:.0f}", count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string formatTable(const Table& table) {
  std::vector<std::vector<std::string>> lines(1);
  for (const Table::Column& column : table.columns) lines.front().push_back(column.heading);
  lines.insert(lines.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) widths[i] = std::max(widths[i], columnWidth(cells[i]));
  }
  std::string text;
  for (const auto& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      text += table.columns[i].isText ? alignLeft(cells[i], widths[i]) : alignRight(cells[i], widths[i]);
      text += "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace pada::driver
