#include "codegen/host/address_space.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <utility>

namespace pada::codegen {
namespace {

constexpr std::size_t kMebibyte = std::size_t{1} << 20;

bool canMap(Use use, std::size_t bytes) {
  const int access = use == Use::kPrivateData ? PROT_READ | PROT_WRITE : PROT_NONE;
  void* address = mmap(nullptr, bytes, access, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (address == MAP_FAILED) return false;
  munmap(address, bytes);
  return true;
}

}  // namespace

// Only by trying do we learn of every kind of limit, and of how much has been taken.
std::size_t roomFor(Use use, std::size_t most) {
  if (canMap(use, most)) return most;
  std::size_t fits = 0;
  for (std::size_t fails = (most + kMebibyte - 1) / kMebibyte; fails - fits > 1;) {
    const std::size_t middle = (fits + fails) / 2;
    if (canMap(use, middle * kMebibyte)) {
      fits = middle;
    } else {
      fails = middle;
    }
  }
  return fits * kMebibyte;
}

std::string describeMemoryLimit() {
  std::string text;
  for (const auto& [resource, option] : {std::pair(RLIMIT_AS, 'v'), std::pair(RLIMIT_DATA, 'd')}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    text += fmt::format("{}the {} MiB that 'ulimit -{}' allows", text.empty() ? "" : " or ", limit.rlim_cur / kMebibyte,
                        option);
  }
  return text;
}

std::string describeLackOfMemory(const std::string& subject) {
  const std::string limit = describeMemoryLimit();
  return fmt::format("out of memory: {} needs more than {}", subject, limit.empty() ? "the system will give" : limit);
}

}  // namespace pada::codegen
