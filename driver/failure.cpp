#include "driver/failure.h"

#include <unistd.h>

#include <utility>

#include "codegen/host/address_space.h"
#include "codegen/host/destination.h"
#include "codegen/host/leftovers.h"
#include "driver/diagnostics_json.h"

namespace pada::driver {
namespace {

std::string jsonForLackOfMemory;  // Empty without `--json`.

}  // namespace

Message commandError(DiagnosticName name, std::string text) {
  return {.name = name.text(), .severity = Severity::kError, .remark = {.text = std::move(text)}};
}

ExitStatus fail(const std::vector<Message>& diagnostics, bool json) {
  if (json) codegen::writeAll(STDOUT_FILENO, failureAsJson(diagnostics));
  return kBadSourceOrUsage;
}

void prepareJsonForLackOfMemory() {
  jsonForLackOfMemory = failureAsJson({commandError("out-of-memory", codegen::describeLackOfMemory("this command"))});
}

void exitForLackOfMemory(std::string_view complaint) {
  codegen::writeAll(STDOUT_FILENO, jsonForLackOfMemory);
  codegen::abandon(complaint, kBadSourceOrUsage);
}

}  // namespace pada::driver
