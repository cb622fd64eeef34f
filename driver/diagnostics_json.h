// Diagnostics as scripts read them. The JSON is valid whatever bytes the paths and texts hold.
#pragma once

#include <string>
#include <vector>

#include "frontend/diagnostics/message.h"

namespace pada::driver {

// An array of objects with `name`, `severity`, `file`, `line`, `column`, `text` and `notes`. A note has `file`, `line`,
// `column` and `text`. The first three of those are null for what has no place in a source.
std::string diagnosticsAsJson(const std::vector<Message>& messages);

// The line that `--json` prints when the status is 2: an object with the `verdict` "error", the text of the first error
// as its `reason`, and the `diagnostics`.
std::string failureAsJson(const std::vector<Message>& messages);

}  // namespace pada::driver
