#include "driver/checking/memory_gauge.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace pada::driver {
namespace {

struct Resident {
  std::uint64_t all;
  std::uint64_t own;  // Neither of a file nor in shared memory.
};

Resident residentBytesOf(pid_t process) {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::uint64_t shared = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process)) >> mapped >> resident >> shared;
  const std::uint64_t page = sysconf(_SC_PAGESIZE);
  return {.all = resident * page, .own = (resident - shared) * page};
}

std::uint64_t growth(std::uint64_t before, std::uint64_t now) { return now - std::min(before, now); }

}  // namespace

void MemoryGauge::start() {
  std::error_code isNotMounted;
  process_ = std::atoi(std::filesystem::read_symlink("/proc/self", isNotMounted).c_str());
  const Resident resident = residentBytesOf(process_);
  residentAtStart_ = resident.all;
  ownAtStart_ = resident.own;
  isStarted_ = true;
}

MemoryGauge::Reading MemoryGauge::read() const {
  if (!isStarted()) return {};
  const std::uint64_t first = growth(residentAtStart_, residentBytesOf(process_).all);
  Reading reading{.ofFirstProcess = first, .inAll = first};
  std::ifstream workers(fmt::format("/proc/{0}/task/{0}/children", process_));
  for (pid_t worker = 0; workers >> worker;) reading.inAll += growth(ownAtStart_, residentBytesOf(worker).own);
  return reading;
}

}  // namespace pada::driver
