// How the command ends with the status for bad source or usage. With `--json`, it then prints one object too.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "driver/command_line.h"
#include "frontend/diagnostics/message.h"
#include "frontend/diagnostics/names.h"

namespace pada::driver {

// An error that has no place in a source.
Message commandError(DiagnosticName name, std::string text);

// For errors that are on standard error already. It does not throw if standard output cannot be written.
ExitStatus fail(const std::vector<Message>& diagnostics, bool json);

// Makes the object that `exitForLackOfMemory` prints, while there is memory to make it in.
void prepareJsonForLackOfMemory();
// The complaint goes to standard error. This is safe in a signal handler, and allocates nothing.
[[noreturn]] void exitForLackOfMemory(std::string_view complaint);

}  // namespace pada::driver
