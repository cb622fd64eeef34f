// What every part of semantic analysis is handed: where it is in the program, and how to make nodes and report errors.
//
// The state of each mechanism is only named here. A file can touch it if it includes that mechanism's header.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include <functional>

#include "frontend/arena.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/standard.h"
#include "frontend/syntax/statements.h"
#include "frontend/tree/statements.h"

namespace pada {
class Library;
}

namespace pada::semantics {

class CompleteContext;   // expressions/denotations.h
struct Construct;        // statements/constructs.h
struct DeferredAspects;  // declarations/declarations.h
struct Definitions;      // declarations/definitions.h
struct ImpliedSyntax;    // expressions/implied_syntax.h
struct Instances;        // generics/instances.h
struct LibraryUnit;      // units/library_units.h
struct LibraryUnits;     // units/library_units.h
class Recording;         // generics/replay.h
struct Replay;           // generics/replay.h

// Where what is declared at a place will live when the program runs.
struct Frame {
  const Subprogram* subprogram = nullptr;  // Null at library level.
  unsigned level = 0;                      // Of accessibility (RM 3.10.2).

  [[nodiscard]] Frame forBodyOf(const Subprogram& callee) const { return {.subprogram = &callee, .level = level + 1}; }
  [[nodiscard]] Frame forExpressionOf(const Subprogram& callee) const {
    return {.subprogram = &callee, .level = level};
  }
  [[nodiscard]] Frame forBlock() const { return {.subprogram = subprogram, .level = level + 1}; }
};

// A place in the program. Each library unit and each instance has one, which moves through its text.
struct Place {
  Scope scope;
  Policies policies;
  LibraryUnit* unit = nullptr;
  Frame frame;
  Stmts* steps = nullptr;  // Of the declarative part that is being filled.
  DeferredAspects* deferredAspects = nullptr;
  Construct* construct = nullptr;        // The innermost.
  const Recording* recording = nullptr;  // Null outside generics.
  const Replay* replay = nullptr;        // Null outside instances.
};

struct Context {
  Library& library;
  Arena& arena;
  Diagnostics& diagnostics;
  Program& program;
  LibraryUnits& units;
  Instances& instances;
  Definitions& definitions;
  ImpliedSyntax& impliedSyntax;
  Place* here;
  CompleteContext* completeContext = nullptr;
  Standard standard;
  Diagnostics doubted;  // Errors that a missing unit may have caused.
  Diagnostics discarded;

  [[nodiscard]] bool isInstance() const { return here->replay != nullptr; }
  [[nodiscard]] Region& region() const { return *here->scope.open.back().region; }
  [[nodiscard]] Part part() const { return here->scope.open.back().part; }

  // ---- Diagnostics

  // A unit that is missing may declare anything, so where one is, an error is counted but not shown.
  template <typename... Arguments>
  Diagnostic& error(DiagnosticName name, Span span, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    Diagnostics& sink = lacksContext() ? doubted : diagnostics;
    return sink.error(name, span, format, std::forward<Arguments>(arguments)...);
  }
  // One that no missing declaration could explain.
  template <typename... Arguments>
  Diagnostic& certainError(DiagnosticName name, Span span, fmt::format_string<Arguments...> format,
                           Arguments&&... arguments) {
    return diagnostics.error(name, span, format, std::forward<Arguments>(arguments)...);
  }
  // A breach of a rule that leaves a sound tree. An instance is legal if its generic is, so there it is dropped.
  template <typename... Arguments>
  Diagnostic& illegal(DiagnosticName name, Span span, fmt::format_string<Arguments...> format,
                      Arguments&&... arguments) {
    if (isInstance()) return discarded.error(name, span, format, std::forward<Arguments>(arguments)...);
    return error(name, span, format, std::forward<Arguments>(arguments)...);
  }
  template <typename... Arguments>
  Diagnostic& warning(DiagnosticName name, Span span, fmt::format_string<Arguments...> format,
                      Arguments&&... arguments) {
    return diagnostics.warning(name, span, format, std::forward<Arguments>(arguments)...);
  }
  void unsupported(DiagnosticName name, Span span, std::string_view feature) {
    diagnostics.unsupported(name, span, feature);
  }
  [[nodiscard]] std::size_t errorCount() const { return diagnostics.errorCount() + doubted.errorCount(); }
  [[nodiscard]] bool lacksContext() const;

  // ---- New nodes

  template <typename T>
  T* expr(Span span, const Subtype* subtype) {
    T* made = arena.make<T>();
    made->span = span;
    made->subtype = subtype;
    return made;
  }
  template <typename T>
  T* stmt(Span span) {
    T* made = arena.make<T>();
    made->span = span;
    return made;
  }
  // Adds a step to the declarative part.
  template <typename T>
  T* emit(Span span) {
    T* made = stmt<T>(span);
    here->steps->push_back(made);
    return made;
  }
  template <typename T>
  T* entity(const syntax::Identifier& identifier) {
    T* made = arena.make<T>();
    made->key = identifier.key;
    made->name = identifier.span.file != nullptr ? identifier.span.text() : identifier.key;
    made->span = identifier.span;
    made->region = &region();
    made->part = part();
    return made;
  }
  const Expr* invalid(Span span) { return expr<Invalid>(span, standard.error); }
};

}  // namespace pada::semantics
