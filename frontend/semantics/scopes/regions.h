// Declarative regions (RM 8.1), and which of them are open at a place.
//
// Looking a name up gives a constant view of what it denotes. The region that declares something holds the only pointer
// through which it can still change, for a completion or an aspect. The tree knows regions by name alone, so nothing
// outside semantic analysis can change a node.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/ADT/StringSet.h>

#include "frontend/semantics/declarations/policies.h"
#include "frontend/tree/entities.h"

namespace pada::semantics {

using namespace tree;  // What analysis makes goes by its short name; what it reads is always `syntax::`.

struct Context;

using Entities = llvm::SmallVector<const Entity*, 4>;

// One of `package` and `type` is set.
struct UseClause {
  const Package* package = nullptr;
  const Type* type = nullptr;
  bool isAll = false;
  Part part = Part::kVisible;
};

// A declaration and its body share one.
struct Region {
  enum class Kind : std::uint8_t { kPackage, kFormals, kType, kLocal };
  Kind kind = Kind::kLocal;
  const Region* parent = nullptr;
  const Entity* owner = nullptr;
  const Type* type = nullptr;  // Whose components or operations these are.
  std::string expandedName;    // In upper case.
  std::vector<UseClause> uses;
  Policies policies;     // At the end of a package's declaration.
  bool hasBody = false;  // Of a task or protected unit.
  llvm::StringSet<> reportedUndeclared;

  // What it declares.
  std::vector<Entity*> declared;
  llvm::StringMap<llvm::SmallVector<Entity*, 1>> names;
  llvm::SmallPtrSet<Type*, 2> types;
  llvm::SmallPtrSet<Subtype*, 2> subtypes;  // Those that have a name.
  Subprogram* taskBody = nullptr;
};

struct OpenRegion {
  Region* region = nullptr;
  Part part = Part::kVisible;
};

// All that decides which declarations are visible at a place.
struct Scope {
  std::vector<OpenRegion> open;  // Outermost first.
  llvm::DenseSet<const Entity*> withed;
  std::vector<UseClause> contextUses;
};

// Keeps a region open.
class Inside {
 public:
  Inside(Context& cx, Region& region, Part part = Part::kVisible);
  Inside(const Inside&) = delete;
  Inside& operator=(const Inside&) = delete;
  ~Inside() { scope_.open.pop_back(); }

 private:
  Scope& scope_;
};

Region& newRegion(Context& cx, Region::Kind kind, const Entity* owner);
const OpenRegion* findOpen(const Context& cx, const Region* region);
// True if what `region` declares in `part` can be seen from here.
bool sees(const Context& cx, const Region* region, Part part);
llvm::ArrayRef<const Entity*> declaredAs(const Region& region, std::string_view key);
llvm::ArrayRef<Entity*> declarationsToChange(Region& region, std::string_view key);
// These give null for what the region does not declare.
Type* typeToChange(Region& region, const Type& type);
Subtype* subtypeToChange(Region& region, const Subtype& subtype);
// Whoever sees the body sees the private part, and whoever sees that sees the visible part.
bool includes(Part seen, Part part);
void declareUnchecked(Region& region, Entity& entity);
template <typename T>
T* declarationToChange(Region& region, const T& entity) {
  const llvm::ArrayRef<Entity*> homonyms = declarationsToChange(region, entity.key);
  const auto* found = llvm::find(homonyms, &entity);
  return found != homonyms.end() ? cast<T>(*found) : nullptr;
}

}  // namespace pada::semantics
