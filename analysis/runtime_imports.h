// What the imports of the standard library do, besides using their parameters as the modes say.
#pragma once

#include <optional>
#include <string_view>

#include "analysis/call_graph.h"

namespace pada::analysis {

struct RuntimeImport {
  std::optional<LocationKind> state;
  Use use = kUpdate;  // Of that state.
  std::optional<EventKind> event;
  bool writesInParameters = false;
  bool isAtomic = false;
  bool takesHooks = false;  // It keeps the subprograms that it is given, and any task may call them later.
  bool mayServe = false;    // It may serve the entry queues of any protected object.
};

// Nothing for one that is not listed, which may then do anything.
std::optional<RuntimeImport> findRuntimeImport(std::string_view externalName);

}  // namespace pada::analysis
