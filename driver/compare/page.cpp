// One page with no script and no other file. Every text from the user passes through `escaped`.
//
// A chart takes nothing from the page's style sheet, so it can be cut out and used as an SVG file.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "driver/compare/report.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Designs compared</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 76rem; margin: 0 auto;
       padding: 1rem 1.5rem 3rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
pre { background: #f3f5f8; padding: .7rem 1rem; border-radius: 4px; white-space: pre-wrap; overflow-wrap: anywhere; }
h2, .verdict { overflow-wrap: anywhere; }
.verdict { font-size: 1.15rem; }
.method { color: #556070; font-size: .9rem; white-space: pre-line; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .55rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #dde2e9; }
th.text, td.text { text-align: left; }
td.text:last-child { white-space: normal; }
tr.fault td { color: #b3261e; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(32rem, 100%), 1fr)); gap: 1.5rem 2rem;
          margin-top: 2rem; }
svg { width: 100%; height: auto; }
</style>
</head>
<body>
<h1>Designs compared</h1>
)";

constexpr double kChartWidth = 600;
constexpr double kHeadingHeight = 52;
constexpr double kRowHeight = 26;
constexpr double kCharacterWidth = 7.4;
constexpr double kFigureWidth = 76;
constexpr std::size_t kLongestLabel = 36;
// In medians. A stray run must not shrink every bar, so one beyond the scale is an arrowhead at its end.
constexpr double kFarthestRun = 1.5;
constexpr const char* kDot = R"(<circle cx="{:.1f}" cy="{}" r="2.2" fill="#123c69" fill-opacity="0.6"/>)";
constexpr const char* kArrowhead = R"(<path d="M{:.1f} {}m-2 -4l7 4l-7 4z" fill="#123c69"/>)";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char character : toUtf8(text)) {
    const bool isControl = static_cast<unsigned char>(character) < ' ' && character != '\n' && character != '\t';
    if (std::string_view("&<>\"'").find(character) != std::string_view::npos) {
      safe += fmt::format("&#{};", static_cast<int>(character));
    } else {
      safe += isControl ? ' ' : character;
    }
  }
  return safe;
}

// Keeps the end, where paths and settings differ.
std::string shortened(std::string label) {
  if (columnWidth(label) <= kLongestLabel) return label;
  return "…" + toUtf8(lastColumns(label, kLongestLabel - 1));
}

using Values = std::vector<double>;

// A bar for the median of a contestant's values, and a dot for each if there are several.
struct Chart {
  const char* title;
  const char* caption;
  std::function<Values(const Contestant&)> valuesOf;
  std::string (*format)(double);
};

std::string drawBar(const Chart& chart, const Values& values, double left, double middle, double scale) {
  const auto positionOf = [&](double value) { return std::min(left + (value * scale), kChartWidth - kFigureWidth); };
  std::string svg = fmt::format(R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="18" rx="2" fill="#7fb0e4"/>)", left,
                                middle - 9, std::max(median(values) * scale, 1.0));
  for (const double value : values.size() > 1 ? values : Values()) {
    const bool isOffScale = left + (value * scale) > positionOf(value) + 1;
    svg += fmt::format(fmt::runtime(isOffScale ? kArrowhead : kDot), positionOf(value), middle);
  }
  return svg + fmt::format(R"(<text x="{:.1f}" y="{}">{}</text>)", positionOf(std::ranges::max(values)) + 8, middle + 4,
                           chart.format(median(values)));
}

// Empty if nobody has a value.
std::string drawChart(const Chart& chart, const std::vector<Contestant>& contestants) {
  const auto valuesOf = [&](const Contestant& one) { return one.isTimed() ? chart.valuesOf(one) : Values(); };
  std::optional<double> largest;
  double left = 0;
  for (const Contestant& contestant : contestants) {
    if (const Values values = valuesOf(contestant); !values.empty()) {
      largest = std::max(largest.value_or(0), std::min(std::ranges::max(values), kFarthestRun * median(values)));
    }
    left = std::max(left, 20 + (kCharacterWidth * static_cast<double>(columnWidth(shortened(labelOf(contestant))))));
  }
  if (!largest) return "";
  const double scale = *largest == 0 ? 0 : (kChartWidth - left - kFigureWidth) / *largest;

  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" )"
      R"(aria-label="{2}" font-family="system-ui, sans-serif" font-size="13" fill="#1c2430">)"
      "\n"
      R"(<rect width="100%" height="100%" fill="#fff"/><text x="6" y="20" font-size="16" font-weight="bold">{2}</text>)"
      R"(<text x="6" y="39" fill="#556070">{3}</text>)"
      "\n",
      kChartWidth, kHeadingHeight + (kRowHeight * static_cast<double>(contestants.size())) + 6, chart.title,
      chart.caption);
  double middle = kHeadingHeight + (kRowHeight / 2);
  for (const Contestant& contestant : contestants) {
    const std::string label = labelOf(contestant);
    svg += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="end">{}<title>{}</title></text>)", left - 8, middle + 4,
                       escaped(shortened(label)), escaped(label));
    if (const Values values = valuesOf(contestant); !values.empty()) {
      svg += drawBar(chart, values, left, middle, scale);
    } else {
      svg += fmt::format(R"(<text x="{:.1f}" y="{}" fill="{}">{}</text>)", left, middle + 4,
                         contestant.isTimed() ? "#556070" : "#b3261e",
                         contestant.isTimed() ? "no figure" : nameOf(contestant.ending));
    }
    svg += '\n';
    middle += kRowHeight;
  }
  return svg + "</svg>\n";
}

std::string drawCharts(const Comparison& comparison) {
  const auto waits = [](const Contestant& one) {
    return one.summary && one.summary->calls != 0 ? Values{one.summary->meanWait} : Values();
  };
  const auto fairness = [](const Contestant& one) {
    return one.summary && one.summary->fairness ? Values{*one.summary->fairness} : Values();
  };
  const std::vector<Chart> charts{{.title = "Time",
                                   .caption = "The median, with a dot for each run. Shorter is better.",
                                   .valuesOf = &Contestant::times,
                                   .format = formatTime},
                                  {.title = "CPU time",
                                   .caption = "On all cores together. Shorter is better.",
                                   .valuesOf = &Contestant::processorTimes,
                                   .format = formatTime},
                                  {.title = "Mean wait",
                                   .caption = "Time in entry queues per call, when instrumented. Shorter is better.",
                                   .valuesOf = waits,
                                   .format = formatTime},
                                  {.title = "Fairness",
                                   .caption = "1 means that tasks of one type wait equally long. Longer is better.",
                                   .valuesOf = fairness,
                                   .format = [](double index) { return fmt::format("{:.2f}", index); }}};
  std::string html = "<div class=\"charts\">\n";
  for (const Chart& chart : charts) html += drawChart(chart, comparison.contestants);
  return html + "</div>\n";
}

std::string drawTable(const Comparison& comparison) {
  const Table table = tableOf(comparison);
  const auto cell = [&](const char* tag, std::size_t column, std::string_view text) {
    return fmt::format("<{0}{1}>{2}</{0}>", tag, table.columns[column].isText ? " class=\"text\"" : "", escaped(text));
  };
  std::string html = "<div class=\"scroll\"><table>\n<tr>";
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    html += cell("th", column, table.columns[column].heading);
  }
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    html += comparison.contestants[row].isTimed() ? "</tr>\n<tr>" : "</tr>\n<tr class=\"fault\">";
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
      html += cell("td", column, column < table.rows[row].size() ? table.rows[row][column] : "");
    }
  }
  return html + "</tr>\n</table></div>\n";
}

std::string verdictOn(const std::vector<Contestant>& contestants) {
  if (!contestants.front().isTimed()) return "No design completed its runs.";
  const std::string best = "<b>" + escaped(labelOf(contestants.front())) + "</b>";
  if (contestants.size() == 1 || !contestants[1].isTimed()) return "Only " + best + " completed its runs.";
  const std::string second = escaped(labelOf(contestants[1]));
  if (contestants[1].isWithinNoiseOfBest) return fmt::format("{} is fastest, but within noise of {}.", best, second);
  return fmt::format("{} is fastest; the next, {}, takes {:.2f} times as long.", best, second,
                     contestants[1].ratioToBest);
}

}  // namespace

std::string comparisonAsHtml(const Comparison& comparison) {
  std::string html = fmt::format("{}<p class=\"verdict\">{}</p>\n{}<p class=\"method\">{}</p>\n{}", kHead,
                                 verdictOn(comparison.contestants), drawTable(comparison),
                                 escaped(methodOf(comparison)), drawCharts(comparison));
  for (const Contestant& contestant : comparison.contestants) {
    if (contestant.isTimed()) continue;
    html += fmt::format("<h2>{}</h2>\n<pre>{}</pre>\n", escaped(labelOf(contestant)), escaped(contestant.fault));
  }
  return html + fmt::format("<h2>Command</h2>\n<pre>{}</pre>\n</body>\n</html>\n", escaped(comparison.commandLine));
}

}  // namespace pada::driver
