#include "frontend/diagnostics/internal_error.h"

#include <cstdio>
#include <cstdlib>

#include "frontend/diagnostics/terminal.h"

namespace pada {
namespace {

thread_local Span placeBeingCompiled;

Span orPlaceBeingCompiled(Span span) { return span.file != nullptr ? span : placeBeingCompiled; }

void print(Span span, std::string_view label, std::string_view text) {
  std::fputs(renderForTerminal(remarkAt(span, text), label).c_str(), stderr);
}

}  // namespace

Compiling::Compiling(Span span) : place_(placeBeingCompiled, orPlaceBeingCompiled(span)) {}

void printLineBeingCompiled() {
  if (placeBeingCompiled.file != nullptr) print(placeBeingCompiled, "note", "this was being compiled");
}

void internalError(Span span, std::string_view what) {
  print(orPlaceBeingCompiled(span), "internal error", what);
  std::abort();
}

}  // namespace pada
