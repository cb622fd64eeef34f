// Linked into a second copy of the command, from which PADA_WEAKENING takes a part of the checker away. It is "notes",
// "scrubbing" or the name of an interleaving point.
#include <cstdlib>
#include <string_view>

#include "checker/weakening.h"

namespace {

[[maybe_unused]] const bool kIsWeakened = [] {
  const char* value = std::getenv("PADA_WEAKENING");
  const std::string_view part = value != nullptr ? value : "";
  pada::checker::weakening = {
      .removedPoint = std::string(part), .forgetsNotes = part == "notes", .scrubsLiveData = part == "scrubbing"};
  return true;
}();

}  // namespace
