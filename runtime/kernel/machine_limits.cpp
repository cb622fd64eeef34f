// /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says which part of a
// hierarchy is mounted where. Both give paths from the root of the process's cgroup namespace. Nothing here throws.
#include "runtime/kernel/machine_limits.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <climits>
#include <cstdio>
#include <cstdlib>

#include "runtime/kernel/kernel.h"

namespace pada::kernel {
namespace {

constexpr std::uint64_t kUnlimited = std::uint64_t{1} << 62;  // Version 1 shows no limit as a number above this.

// One that is too long becomes empty, and so names no file.
class Path {
 public:
  Path& operator+=(std::string_view text) {
    if (size_ + text.size() < text_.size()) {
      text.copy(&text_[size_], text.size());
    }
    cut(size_ + text.size());
    return *this;
  }

  // The list of mounts has a backslash and three octal digits for each space, tab, newline and backslash.
  void appendEscaped(std::string_view text) {
    constexpr std::size_t kEscapeSize = 4;
    for (std::size_t at = 0; (at = text.find('\\')) != std::string_view::npos && at + kEscapeSize <= text.size();) {
      unsigned code = 0;
      std::from_chars(text.begin() + at + 1, text.begin() + at + kEscapeSize, code, 8);
      const auto character = static_cast<char>(code);
      *this += text.substr(0, at);
      *this += {&character, 1};
      text.remove_prefix(at + kEscapeSize);
    }
    *this += text;
  }

  void cut(std::size_t size) {
    size_ = size;
    text_[size < text_.size() ? size : 0] = '\0';
  }

  [[nodiscard]] std::string_view view() const { return text_.data(); }
  [[nodiscard]] std::FILE* open() const { return std::fopen(text_.data(), "re"); }

 private:
  std::array<char, PATH_MAX> text_{};
  std::size_t size_ = 0;
};

template <typename Visit>
void forEachLine(std::string_view directory, std::string_view name, Visit visit) {
  Path path;
  path += directory;
  path += name;
  std::FILE* file = path.open();
  if (file == nullptr) {
    return;
  }
  char* line = nullptr;
  std::size_t capacity = 0;
  for (ssize_t size = 0; (size = getline(&line, &capacity, file)) > 0;) {
    visit(std::string_view(line, line[size - 1] == '\n' ? size - 1 : size));
  }
  std::free(line);
  std::fclose(file);
}

std::string_view takeField(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

bool isListed(std::string_view name, std::string_view list) {
  while (!list.empty()) {
    if (takeField(list, ',') == name) {
      return true;
    }
  }
  return false;
}

// "max" and "-1" both mean that there is no limit.
std::uint64_t limitFrom(std::string_view text) {
  std::uint64_t number = kUnlimited;
  std::from_chars(text.begin(), text.end(), number);
  return std::min(number, kUnlimited);
}

std::uint64_t readLimit(std::string_view directory, std::string_view name) {
  std::uint64_t limit = kUnlimited;
  forEachLine(directory, name, [&](std::string_view line) { limit = limitFrom(line); });
  return limit;
}

std::uint64_t processorsFor(std::uint64_t quota, std::uint64_t period) {
  if (quota == kUnlimited || period == kUnlimited || period == 0) {
    return kUnlimited;
  }
  return std::max<std::uint64_t>((quota + period - 1) / period, 1);
}

std::uint64_t processorsInVersion1(std::string_view directory) {
  const std::uint64_t quota = readLimit(directory, "/cpu.cfs_quota_us");
  return quota == kUnlimited ? kUnlimited : processorsFor(quota, readLimit(directory, "/cpu.cfs_period_us"));
}

std::uint64_t processorsInVersion2(std::string_view directory) {
  std::uint64_t processors = kUnlimited;
  forEachLine(directory, "/cpu.max", [&](std::string_view line) {
    const std::uint64_t quota = limitFrom(takeField(line, ' '));
    processors = processorsFor(quota, limitFrom(line));
  });
  return processors;
}

// The statistics also tell of ancestors that are not mounted.
std::uint64_t bytesInVersion1(std::string_view directory) {
  std::uint64_t bytes = readLimit(directory, "/memory.limit_in_bytes");
  forEachLine(directory, "/memory.stat", [&](std::string_view line) {
    if (takeField(line, ' ') == "hierarchical_memory_limit") {
      bytes = std::min(bytes, limitFrom(line));
    }
  });
  return bytes;
}

// Beyond `memory.high` a process is not killed, but it is all but stopped.
std::uint64_t bytesInVersion2(std::string_view directory) {
  return std::min(readLimit(directory, "/memory.max"), readLimit(directory, "/memory.high"));
}

struct Controller {
  std::string_view name;
  std::uint64_t (*limitInVersion1)(std::string_view directory);
  std::uint64_t (*limitInVersion2)(std::string_view directory);
};

struct Group {
  Path path;
  bool isVersion1 = false;
};

// A controller that no hierarchy of version 1 has taken belongs to the one of version 2.
Group findGroup(std::string_view root, std::string_view controller) {
  Group group;
  forEachLine(root, "/proc/self/cgroup", [&](std::string_view line) {
    takeField(line, ':');
    const std::string_view controllers = takeField(line, ':');
    if (!group.isVersion1 && (controllers.empty() || isListed(controller, controllers))) {
      group.isVersion1 = !controllers.empty();
      group.path.cut(0);
      group.path += line;
    }
  });
  return group;
}

struct Mount {
  std::string_view top;  // The group that is at the mount point.
  std::string_view point;
  std::string_view type;
  std::string_view options;
};

// "36 25 0:32 TOP POINT rw shared:9 - TYPE SOURCE OPTIONS"
Mount mountFrom(std::string_view line) {
  Mount mount;
  for (int skipped = 0; skipped < 3; ++skipped) {
    takeField(line, ' ');
  }
  mount.top = takeField(line, ' ');
  mount.point = takeField(line, ' ');
  while (!line.empty() && takeField(line, ' ') != "-") {
  }
  mount.type = takeField(line, ' ');
  takeField(line, ' ');
  mount.options = takeField(line, ' ');
  return mount;
}

bool takePrefix(std::string_view& path, std::string_view prefix) {
  if (!path.starts_with(prefix) || (path.size() > prefix.size() && path[prefix.size()] != '/')) {
    return false;
  }
  path.remove_prefix(prefix.size());
  return true;
}

// The way down from `top` to `group`, as far as it is known. Nothing if the group is not under it.
std::optional<std::string_view> wayDown(std::string_view top, std::string_view group) {
  top = top == "/" ? "" : top;
  group = group == "/" ? "" : group;
  if (takePrefix(group, top)) {
    return takePrefix(group, "/..") ? std::nullopt : std::optional(group);
  }
  // Of a mount from outside the namespace we know only that it is an ancestor.
  while (takePrefix(top, "/..")) {
  }
  return top.empty() ? std::optional<std::string_view>("") : std::nullopt;
}

std::optional<std::uint64_t> tightestLimit(std::string_view root, const Controller& controller) {
  const Group group = findGroup(root, controller.name);
  if (group.path.view().empty()) {
    return std::nullopt;
  }
  const auto limitIn = group.isVersion1 ? controller.limitInVersion1 : controller.limitInVersion2;
  std::uint64_t tightest = kUnlimited;
  forEachLine(root, "/proc/self/mountinfo", [&](std::string_view line) {
    const Mount mount = mountFrom(line);
    const bool isOurs =
        group.isVersion1 ? mount.type == "cgroup" && isListed(controller.name, mount.options) : mount.type == "cgroup2";
    if (!isOurs) {
      return;
    }
    Path top;
    top.appendEscaped(mount.top);
    std::optional<std::string_view> way = wayDown(top.view(), group.path.view());
    if (!way) {
      return;
    }
    Path directory;
    directory += root;
    directory.appendEscaped(mount.point);
    tightest = std::min(tightest, limitIn(directory.view()));
    for (takeField(*way, '/'); !way->empty();) {
      directory += "/";
      directory += takeField(*way, '/');
      tightest = std::min(tightest, limitIn(directory.view()));
    }
  });
  return tightest == kUnlimited ? std::nullopt : std::optional(tightest);
}

}  // namespace

std::optional<std::uint64_t> processorQuota(std::string_view root) {
  return tightestLimit(
      root, {.name = "cpu", .limitInVersion1 = processorsInVersion1, .limitInVersion2 = processorsInVersion2});
}

std::optional<std::uint64_t> memoryQuota(std::string_view root) {
  return tightestLimit(root,
                       {.name = "memory", .limitInVersion1 = bytesInVersion1, .limitInVersion2 = bytesInVersion2});
}

std::uint32_t allowedProcessors() {
  std::array<cpu_set_t, 8> mask{};  // Linux has at most 8,192 processors, and refuses a mask that is too short.
  return sched_getaffinity(0, sizeof mask, mask.data()) == 0 ? CPU_COUNT_S(sizeof mask, mask.data()) : 1;
}

std::uint32_t usableProcessors() {
  const std::uint64_t allowed = allowedProcessors();
  return allowed == 1 ? 1 : static_cast<std::uint32_t>(std::min(allowed, processorQuota().value_or(allowed)));
}

std::uint64_t usableMemory() {
  const std::uint64_t installed = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  return std::min(installed, memoryQuota().value_or(installed));
}

}  // namespace pada::kernel
