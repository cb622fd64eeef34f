// The kernel that gives each strand a thread of its own. kernel.h says what each function does.
#pragma once

#include "runtime/kernel/run_queue.h"

namespace pada::kernel::threads {

void open(const Client& client);
void start(Strand& strand);
void park(Strand& self, Strand* successor);
void resume(Strand& strand);
void resumeAll(const StrandList& strands);
bool isIdle();
Nanoseconds processorTime(const Strand& strand);

}  // namespace pada::kernel::threads
