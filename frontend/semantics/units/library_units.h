// Library units and subunits: each is analysed when it is first needed (RM 10.1.1, 10.1.3).
#pragma once

#include <deque>
#include <map>

#include "frontend/semantics/context.h"

namespace pada::semantics {

enum class Progress : std::uint8_t { kNew, kStarted, kDone };

struct LibraryUnit {
  std::string name;
  const syntax::Unit* source = nullptr;
  LibraryUnit* parent = nullptr;
  LibraryUnit* body = nullptr;
  const Region* home = nullptr;  // Where it is declared.
  Entity* entity = nullptr;
  Scope scope;        // After its context clause. Its body and its children start from this,
  Policies policies;  // and its body from these too.
  std::vector<LibraryUnit*> needs;
  std::vector<LibraryUnit*> elaborates;     // Named by its pragmas Elaborate,
  std::vector<LibraryUnit*> elaboratesAll;  // and Elaborate_All.
  Stmts items;
  Progress analysis = Progress::kNew;
  Progress elaboration = Progress::kNew;
  bool lacksContext = false;  // It depends on a unit that is missing, directly or through others.
};

// Names are in lower case, with those of parents.
struct LibraryUnits {
  std::map<std::string, LibraryUnit*> byName;
  std::map<std::string, Package*> limitedViews;
  std::deque<std::function<void()>> pendingBodies;
  llvm::DenseMap<const SourceFile*, Policies> filePolicies;  // From configuration pragmas.
  // Aspects of subprograms, which count only for the one that turns out to be the main procedure.
  llvm::DenseMap<const Subprogram*, const Expr*> priorities;
  llvm::DenseMap<const Subprogram*, const Expr*> storageSizes;

  // Null if it has not been loaded.
  [[nodiscard]] LibraryUnit* find(const std::string& name) const {
    const auto found = byName.find(name);
    return found != byName.end() ? found->second : nullptr;
  }
};

void reportMissingUnit(Context& cx, const std::string& name, Span where);
// Analyses the declaration of a library unit, if that has not been done. Null if there is no such unit.
LibraryUnit* loadUnit(Context& cx, const std::string& name, Span where);
// A subtype that the language refers to, such as System.Address.
const Subtype& librarySubtype(Context& cx, const std::string& unit, std::string_view key, Span where);
bool isLibraryItem(const Context& cx, const Entity& entity);
// The first thing that a library unit declares is the unit itself.
void noteIfLibraryUnit(Context& cx, Entity& entity);
void analyzeSubunit(Context& cx, const syntax::Decl& stub);

}  // namespace pada::semantics
