// Finds and parses the compilation units of a program (RM 10.1.4).
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/arena.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/syntax/declarations.h"

namespace pada {

// The name of a unit in lower case, with its parents: `ada.text_io`. A subunit is named after its parent body.
std::string fullName(const syntax::Unit& unit);
std::string fullName(const syntax::Expr& name);

// `--use Unit=Other`, with the names as they were spelt.
struct Substitution {
  std::string unit;
  std::string other;
};

// A unit is sought in the files given, then beside them, then in the include directories, then in the standard library.
// Only the last is searched with its subdirectories.
class Library {
 public:
  Library(Arena& arena, Diagnostics& diagnostics, std::vector<std::string> includeDirectories,
          std::string standardLibraryDirectory);
  ~Library();

  // Reports an unreadable file as an error.
  void addFile(const std::string& path);
  // In the order given.
  [[nodiscard]] const std::vector<const syntax::Unit*>& givenUnits() const;

  // Makes each unit a renaming of its substitute. To be called after the last `addFile`, and before any search.
  void substitute(const std::vector<Substitution>& substitutions);
  // Reports as an error each unit that has a substitute and was never sought.
  void reportUnusedSubstitutions();

  // Null if there is none. A subprogram body that stands alone is found as a body only.
  const syntax::Unit* findDeclaration(const std::string& fullName);
  const syntax::Unit* findBody(const std::string& fullName);
  const syntax::Unit* findSubunit(const std::string& fullName);

  [[nodiscard]] bool isStandard(const SourceFile& file) const;
  // The units of the standard library that declare `key` in their visible part or are so named, as they are spelt.
  // It parses the whole library, so it is for suggestions after an error.
  std::vector<std::string> standardUnitsDeclaring(std::string_view key);
  // The unit of the standard library that `fullName` may be a misspelling of, as it is spelt; otherwise empty.
  std::string standardUnitNear(std::string_view fullName);
  // True once a lexical or syntax error has left holes in any file. Its units are then not fit for analysis.
  [[nodiscard]] bool hasSyntaxErrors() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pada
