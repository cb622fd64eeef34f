// Diagnostics as people read them: `file:line:column: error: text`, above the line and a caret.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "frontend/diagnostics/message.h"

namespace pada {

// Beyond a limit, errors and warnings are only said to be left out.
std::string renderForTerminal(const std::vector<Message>& messages, bool useColor = false);

// Without colour, and with `label` where a diagnostic has its severity.
std::string renderForTerminal(const Remark& remark, std::string_view label);

}  // namespace pada
