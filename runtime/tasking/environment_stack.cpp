#include "runtime/tasking/environment_stack.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>

#include "runtime/kernel/interleaving.h"

namespace pada::tasking {
namespace {

constexpr std::size_t kUsualSize = std::size_t{8} << 20;
// Endless recursion must end in Storage_Error before it has taken all of the machine's memory.
constexpr std::size_t kSizeWithoutLimit = std::size_t{1} << 30;
constexpr std::size_t kLargestSize = std::size_t{1} << 46;

std::size_t allowedSize() {
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0) {
    return kUsualSize;
  }
  return limit.rlim_cur == RLIM_INFINITY ? kSizeWithoutLimit : std::min<std::size_t>(limit.rlim_cur, kLargestSize);
}

bool canMap(std::size_t bytes) {
  void* base = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return base != MAP_FAILED && munmap(base, bytes) == 0;
}

}  // namespace

// A Storage_Size is a demand, and the program does not start without it. The limit is only a ceiling, so the stack is
// made smaller until it leaves at least as much for the heap and the other tasks. A check maps no such stack.
std::size_t environmentStackSize(const abi::Program& program) {
  if (program.mainStorageSize != 0) {
    return std::min<std::size_t>(program.mainStorageSize, kLargestSize);
  }
  std::size_t size = allowedSize();
  while (size > kUsualSize && !kernel::isChecked && !canMap(2 * size)) {
    size = std::max(size - (size / 4), kUsualSize);
  }
  return size;
}

}  // namespace pada::tasking
