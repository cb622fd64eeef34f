// The state of the process that outlives every task.
#include "runtime/process.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>

#include "runtime/exit.h"

namespace pada::runtime {
namespace {

std::span<char* const> savedArguments;
std::atomic<int> savedStatus = 0;

}  // namespace

// The root is there even in an empty container, and opening it again through /dev/stdout fails too.
void reserveStandardDescriptors() {
  for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; ++descriptor) {
    if (fcntl(descriptor, F_GETFD) < 0) {
      open("/", O_PATH | O_CLOEXEC);
    }
  }
}

std::span<char* const> programArguments() { return savedArguments; }

void setProgramArguments(std::span<char* const> arguments) { savedArguments = arguments; }

void setExitStatus(int status) { savedStatus = status; }

int exitStatus() { return savedStatus; }

}  // namespace pada::runtime
