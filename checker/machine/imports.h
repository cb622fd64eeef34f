// What a checked program calls in place of the runtime and the library. Most of these pause, and then call the real
// one.
#pragma once

#include <string_view>

#include "checker/machine/footprint.h"
#include "checker/program.h"

namespace pada::checker {

struct Import {
  std::string_view name;
  const void* replacement = nullptr;  // Null to keep the real one.
  bool Traits::* trait = nullptr;
  std::string_view assumption = {};
};

const Import* findTaskingImport(std::string_view name);
const Import* findLibraryImport(std::string_view name);

inline constexpr std::string_view kLockImport = "pada_protected_lock";
inline constexpr std::string_view kReachableImport = "pada_verify_reachable";

// `void (ptr address, i64 size, i64 index...)`, with kMostShownIndexes indexes, before an access.
const void* accessHook(AccessKind kind);
// `void (i32 name, i64 value, i64 index...)`, after a write to any named variable. It never pauses.
const void* writtenHook();
// `void ()`, once a handler has copied the occurrence.
const void* handledHook();

template <typename Function>
const void* addressOf(Function* function) {
  return reinterpret_cast<const void*>(function);
}

}  // namespace pada::checker
