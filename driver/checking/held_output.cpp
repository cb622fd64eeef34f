#include "driver/checking/held_output.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <array>
#include <cstdio>

#include "codegen/host/descriptor.h"
#include "driver/output_file.h"

namespace pada::driver {
namespace {

bool showsOrderOfStreams() {
  struct stat output{};
  struct stat errors{};
  return isatty(STDOUT_FILENO) != 0 || (fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
                                        output.st_dev == errors.st_dev && output.st_ino == errors.st_ino);
}

}  // namespace

void holdStandardOutputDuring(const std::function<void()>& work) {
  const codegen::Descriptor real(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  const codegen::Descriptor held(memfd_create("pada-output", MFD_CLOEXEC));
  if (!real.isOpen() || !held.isOpen() || showsOrderOfStreams()) {
    work();
    return;
  }
  dup2(held.number(), STDOUT_FILENO);
  work();
  std::fflush(stdout);
  dup2(real.number(), STDOUT_FILENO);
  lseek(held.number(), 0, SEEK_SET);
  std::array<char, 1 << 16> block;
  for (ssize_t count = 0; (count = read(held.number(), block.data(), block.size())) > 0;) {
    writeStandardOutput({block.data(), static_cast<std::size_t>(count)});
  }
}

}  // namespace pada::driver
