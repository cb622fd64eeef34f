// The kernel that runs each strand as a fiber on a pool of threads. kernel.h says what each function does.
#pragma once

#include "runtime/kernel/kernel.h"

namespace pada::kernel::fibers {

bool open(std::uint32_t workers, const Client& client);
void start(Strand& strand);
Strand* currentStrand();  // Null on a thread that runs no fiber.
void retire(Strand& self);
void park(Strand& self, Strand* successor);
void resume(Strand& strand);
void resumeLater(Strand& strand);
void yield(Strand& self);
bool isPreempted(const Strand& self);
void noteSpinning(const Strand& self, Nanoseconds until);  // Such time does not count as work.
void* allocate(std::size_t bytes);                         // These two serve any thread.
void deallocate(void* record);

}  // namespace pada::kernel::fibers
