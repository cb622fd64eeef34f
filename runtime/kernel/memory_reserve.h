// A little address space, held back until memory runs out, so that a handler or a report still has some.
#pragma once

#include <cstddef>

namespace pada::kernel {

// Before any task runs. A failure of the runtime's own `new` that nothing handles then ends the process with a report.
void prepareForLackOfMemory();
void refillMemoryReserve();

[[gnu::cold]] void noteLackOfMemory(std::size_t bytesWanted = 0);

inline void* noteIfRefused(void* block, std::size_t bytes) {
  if (block == nullptr) [[unlikely]] {
    noteLackOfMemory(bytes);
  }
  return block;
}

bool hasLackedMemory();
bool isShortOfMemory();  // Now.

}  // namespace pada::kernel
