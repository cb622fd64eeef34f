// What the checker knows of each function that a program can import. A function that is not here runs for real, but
// rules out `ok`.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "checker/machine/footprint.h"

namespace pada::checker {

// Memory of the program's that an import reads or writes. With neither size, it is a string that ends in a zero.
struct Operand {
  AccessKind kind;
  unsigned address;  // The number of an argument, as is the next.
  std::optional<unsigned> lengthArgument = std::nullopt;
  std::size_t bytes = 0;
};

struct Import {
  enum class Nature : std::uint8_t {
    kConstant,      // Data that never changes.
    kComputes,      // It uses only its operands, the running task's own records, and what is fixed for the whole run.
    kSynchronizes,  // It uses other tasks' records or the header, and declares its own interleaving points.
    kNotModelled,   // A step that calls it is `incomplete`.
  };

  std::string_view name;
  Nature nature = Nature::kNotModelled;
  std::vector<Operand> operands = {};  // Each is announced before the call.
  const void* model = nullptr;         // Called in its place. It may call the real one.
  std::string assumption = {};
  std::string deed = {};  // Of one that is not modelled, as in "opens a file".
  bool prints = false;
  bool takesFormat = false;  // Its first argument says which of the others are strings.
  bool abortsTasks = false;
};

std::span<const Import> allImports();
const Import* findImport(std::string_view name);

inline constexpr std::string_view kReachableImport = "pada_verify_reachable";

template <typename Function>
const void* addressOf(Function* function) {
  return reinterpret_cast<const void*>(function);
}

}  // namespace pada::checker
