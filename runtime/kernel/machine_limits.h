// How much of the machine this process may use. Each call asks the system afresh, in a few reads of small files.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace pada::kernel {

// The tightest limit of the process's control group and of those above it that are mounted, in version 1 or 2. Nothing
// if there is none, or none can be read. `root` is put before every path, so that a test can supply the files.
std::optional<std::uint64_t> processorQuota(std::string_view root = "");  // Rounded up.
std::optional<std::uint64_t> memoryQuota(std::string_view root = "");     // In bytes.

std::uint32_t allowedProcessors();  // By the affinity mask, whatever the quota.

// The machine's, or the quota if that is less. kernel.h declares its counterpart, `usableProcessors`.
std::uint64_t usableMemory();

}  // namespace pada::kernel
