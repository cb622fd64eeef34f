// docs/performance.md defines the columns and the keys.
#include "driver/measuring/statistics_report.h"

#include <fmt/core.h>
#include <llvm/Support/JSON.h>

#include <algorithm>

#include "driver/measuring/text.h"
#include "runtime/observation/statistics.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

using observation::EntryStatistics;
using observation::Statistics;
using observation::TaskStatistics;

constexpr std::size_t kMostTaskRows = 40;

double secondsOf(kernel::Nanoseconds time) { return static_cast<double>(time) / kernel::kSecond; }

std::string time(kernel::Nanoseconds time) { return formatTime(secondsOf(time)); }

std::string count(std::int64_t count) { return formatCount(static_cast<double>(count)); }

// A run of digits counts as a number, so that "T (2)" precedes "T (10)".
template <typename Record>
std::vector<const Record*> byName(const std::deque<Record>& records) {
  std::vector<const Record*> sorted;
  for (const Record& record : records) sorted.push_back(&record);
  std::ranges::stable_sort(sorted, [](const Record* left, const Record* right) {
    return llvm::StringRef(left->name).compare_numeric(right->name) < 0;
  });
  return sorted;
}

Summary summaryOf(const Statistics& statistics) {
  Summary summary{.blocks = statistics.blocks,
                  .meanWait = secondsOf(statistics.waits.mean()),
                  .wait99 = secondsOf(statistics.waits.percentile(99)),
                  .longestWait = secondsOf(statistics.waits.maximum()),
                  .fairness = statistics.fairness()};
  for (const TaskStatistics& task : statistics.tasks) summary.calls += task.calls;
  return summary;
}

std::string formatEntries(const Statistics& statistics) {
  Table table{.columns = {{"Entry", true},
                          {"Calls"},
                          {"Queued"},
                          {"Requeues"},
                          {"Cancelled"},
                          {"Longest queue"},
                          {"Median wait"},
                          {"99% wait"},
                          {"Longest wait"}}};
  for (const EntryStatistics* entry : byName(statistics.entries)) {
    const auto wait = [&](int percent) { return entry->queued == 0 ? "-" : time(entry->waits.percentile(percent)); };
    table.rows.push_back({entry->name, count(entry->calls), count(entry->queued), count(entry->requeues),
                          count(entry->cancellations), count(entry->longestQueue), wait(50), wait(99), wait(100)});
  }
  return formatTable(table);
}

std::string formatTasks(const Statistics& statistics) {
  std::vector<const TaskStatistics*> tasks = byName(statistics.tasks);
  std::string omission;
  if (tasks.size() > kMostTaskRows) {
    std::ranges::stable_sort(tasks, std::greater(), &TaskStatistics::longestWait);
    omission = fmt::format("and {} more with no longer waits\n", count(std::ssize(tasks) - kMostTaskRows));
    tasks.resize(kMostTaskRows);
  }
  Table table{.columns = {{"Task", true}, {"Calls"}, {"Served"}, {"Accepted"}, {"Mean wait"}, {"Longest wait"}}};
  for (const TaskStatistics* task : tasks) {
    const auto wait = [&](kernel::Nanoseconds length) { return task->blockingCalls == 0 ? "-" : time(length); };
    table.rows.push_back({task->name, count(task->calls), count(task->served), count(task->accepted),
                          wait(task->meanWait()), wait(task->longestWait)});
  }
  return formatTable(table) + omission;
}

void writeEntry(llvm::json::OStream& json, const EntryStatistics& entry) {
  json.attribute("name", toUtf8(entry.name));
  json.attribute("calls", entry.calls);
  json.attribute("queued", entry.queued);
  json.attribute("requeues", entry.requeues);
  json.attribute("cancellations", entry.cancellations);
  json.attribute("longest_queue", entry.longestQueue);
  json.attribute("median_wait", secondsOf(entry.waits.percentile(50)));
  json.attribute("p99_wait", secondsOf(entry.waits.percentile(99)));
  json.attribute("longest_wait", secondsOf(entry.waits.maximum()));
}

void writeTask(llvm::json::OStream& json, const TaskStatistics& task) {
  json.attribute("name", toUtf8(task.name));
  json.attribute("calls", task.calls);
  json.attribute("served", task.served);
  json.attribute("accepted", task.accepted);
  json.attribute("mean_wait", secondsOf(task.meanWait()));
  json.attribute("longest_wait", secondsOf(task.longestWait));
}

}  // namespace

std::string formatStatistics(const Statistics& statistics) {
  if (statistics.entries.empty()) return "\npada: no entry was called\n";
  std::string text = fmt::format("\n{}\n{}", formatEntries(statistics), formatTasks(statistics));
  if (const std::optional<double> fairness = statistics.fairness()) {
    text += fmt::format("\nFairness {:.2f}, where 1 means that tasks of one type wait equally long\n", *fairness);
  }
  return text;
}

std::string statisticsAsJson(const Statistics& statistics) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream, 2);
  json.object([&] {
    json.attributeObject("summary", [&] { writeSummary(json, summaryOf(statistics)); });
    json.attributeArray("entries", [&] {
      for (const EntryStatistics* entry : byName(statistics.entries)) json.object([&] { writeEntry(json, *entry); });
    });
    json.attributeArray("tasks", [&] {
      for (const TaskStatistics* task : byName(statistics.tasks)) json.object([&] { writeTask(json, *task); });
    });
  });
  return text + '\n';
}

void writeSummary(llvm::json::OStream& json, const Summary& summary) {
  json.attribute("calls", summary.calls);
  json.attribute("blocks", summary.blocks);
  json.attribute("mean_wait", summary.meanWait);
  json.attribute("p99_wait", summary.wait99);
  json.attribute("longest_wait", summary.longestWait);
  json.attribute("fairness", summary.fairness);
}

std::optional<Summary> readSummary(std::string_view statisticsJson) {
  const std::optional<llvm::json::Value> root = llvm::expectedToStdOptional(llvm::json::parse(statisticsJson));
  const llvm::json::Value* value = root && root->getAsObject() ? root->getAsObject()->get("summary") : nullptr;
  if (value == nullptr) return std::nullopt;
  llvm::json::Path::Root path;
  llvm::json::ObjectMapper keys(*value, path);
  Summary summary;
  const bool isWhole = keys && keys.map("calls", summary.calls) && keys.map("blocks", summary.blocks) &&
                       keys.map("mean_wait", summary.meanWait) && keys.map("p99_wait", summary.wait99) &&
                       keys.map("longest_wait", summary.longestWait) && keys.map("fairness", summary.fairness);
  return isWhole ? std::optional(summary) : std::nullopt;
}

}  // namespace pada::driver
