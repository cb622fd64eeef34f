// The runtime's side of process.h: how a program begins and ends.
#pragma once

#include <span>

namespace pada::runtime {

inline constexpr int kFailureStatus = 1;
inline constexpr int kUsageStatus = 2;
inline constexpr int kDeadlockStatus = 3;

void setProgramArguments(std::span<char* const> arguments);
int exitStatus();
void runExitFunctions();  // Each runs once, however often this is called.

}  // namespace pada::runtime
