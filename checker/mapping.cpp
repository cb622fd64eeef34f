#include "checker/mapping.h"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "codegen/target.h"

namespace pada::checker {

Mapping::Mapping(std::size_t bytes, Sharing sharing) : bytes_(std::max<std::size_t>(bytes, 1)) {
  const int visibility = sharing == Sharing::kSharedWithWorkers ? MAP_SHARED : MAP_PRIVATE;
  void* address = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, visibility | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (address == MAP_FAILED) {
    throw codegen::BuildError(
        fmt::format("cannot reserve {} MiB of address space for the check: {}", bytes_ >> 20, std::strerror(errno)));
  }
  data_ = static_cast<char*>(address);
}

Mapping::~Mapping() { munmap(data_, bytes_); }

}  // namespace pada::checker
