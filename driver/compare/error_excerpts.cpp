#include "driver/compare/error_excerpts.h"

#include <algorithm>
#include <cstring>

namespace pada::driver {
namespace {

constexpr std::size_t kMostLines = 20;
constexpr std::size_t kMostBytes = 4000;
constexpr std::size_t kBytesKept = kMostBytes + 1;  // The last one shows that there was more.

// `recent` ends with `added`, and has enough before it for a marker that came in two pieces.
void gather(std::string& report, std::string_view marker, std::string_view recent, std::string_view added) {
  if (report.empty()) {
    const void* found = memmem(recent.data(), recent.size(), marker.data(), marker.size());
    if (found == nullptr) return;
    added = recent.substr(static_cast<const char*>(found) - recent.data());
  }
  report += added.substr(0, kBytesKept - report.size());
}

std::string firstLines(std::string_view text) {
  std::size_t length = 0;
  for (std::size_t line = 0; line < kMostLines && length < text.size(); ++line) {
    length = std::min(text.find('\n', length), text.size() - 1) + 1;
  }
  length = std::min(length, kMostBytes);
  return std::string(text.substr(0, length)) + (length < text.size() ? "..." : "");
}

}  // namespace

void ErrorExcerpts::append(std::string_view text) {
  end_ += text;
  gather(fromDeadlock_, "pada: deadlock: ", end_, text);
  gather(fromDeath_, "pada: task ", end_, text);
  end_.erase(0, end_.size() - std::min(end_.size(), kBytesKept));
}

std::string ErrorExcerpts::end() const {
  std::string_view text = end_;
  const bool isWhole = text.size() < kBytesKept;
  text.remove_prefix(std::min(text.find_first_not_of('\n'), text.size()));
  text = text.substr(0, text.find_last_not_of('\n') + 1);
  std::size_t start = text.size();
  for (std::size_t line = 0; line < kMostLines; ++line) {
    const std::size_t previousEnd = start == 0 ? std::string_view::npos : text.rfind('\n', start - 1);
    if (previousEnd == std::string_view::npos) return (isWhole ? "" : "...") + std::string(text);
    start = previousEnd;
  }
  return "..." + std::string(text.substr(start));
}

std::string ErrorExcerpts::deadlockReport() const { return firstLines(fromDeadlock_); }

std::string ErrorExcerpts::deathReport() const { return firstLines(fromDeath_); }

}  // namespace pada::driver
