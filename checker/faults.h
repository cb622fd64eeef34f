// The one handler of the signals that an instruction can raise. It has a stack of its own.
#pragma once

namespace pada::checker {

// `supply` is asked first about each fault at an address. If it returns true, the instruction is tried again.
void supplyMemoryOnFaults(bool (*supply)(const void* address, bool isMapped));

// `onCrash` gets all the others, and need not return. If it does, or is null, the signal ends the process.
void handleCrashes(void (*onCrash)(int signal));

}  // namespace pada::checker
