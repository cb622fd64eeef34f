// Faults of the compiler itself. Their reports name the line of the user's source that was being compiled.
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include <string_view>

#include "frontend/source.h"
#include "support/check.h"

namespace pada {

// While it lasts, and no other is made, this is the place being compiled. A span without a file changes nothing.
class Compiling {
 public:
  explicit Compiling(Span span);
  Compiling(const Compiling&) = delete;
  Compiling& operator=(const Compiling&) = delete;

 private:
  llvm::SaveAndRestore<Span> place_;
};

// For a fault that no condition of a PADA_CHECK states. With an empty span it names the place being compiled.
[[noreturn]] void internalError(Span span, std::string_view what);

}  // namespace pada
