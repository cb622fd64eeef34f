// A generic unit is analysed once for legality, which records what each name in it denotes. An instance replays it: it
// analyses the same syntax again, and takes every name that was declared outside from that record (RM 12.3).
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/context.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {

// What an instance needs of its generic.
struct Template {
  const syntax::Generic* declaration = nullptr;
  const syntax::Decl* body = nullptr;
  Entity* unit = nullptr;  // The package or subprogram, as seen from inside.
  Region* formals = nullptr;
  std::vector<const Region*> ownRegions;                              // `formals`, and those of generic parent units.
  llvm::DenseMap<const syntax::Identifier*, const Entity*> bindings;  // Null for a predefined operator.
  const Template* original = this;  // Differs for a child unit that is named through an instance of its parent.

  // Where it is declared.
  Scope scope;
  Policies policies;
  Policies bodyPolicies;
  const LibraryUnit* homeUnit = nullptr;  // Null if that is within an instance.
  const Subprogram* homeSubprogram = nullptr;
};

// While it lasts, the names that are resolved are recorded in the generic, and in those that enclose it.
class Recording {
 public:
  Recording(Context& cx, Template& generic)
      : generic_(generic), outer_(cx.here->recording), isCurrent_(cx.here->recording, this) {}

  [[nodiscard]] Template& generic() const { return generic_; }
  [[nodiscard]] const Recording* outer() const { return outer_; }

 private:
  Template& generic_;
  const Recording* outer_;
  llvm::SaveAndRestore<const Recording*> isCurrent_;
};

// Says that a place is in an instance.
struct Replay {
  const Template* generic = nullptr;
  unsigned depth = 0;            // Of instances within one another.
  bool isWithinGeneric = false;  // The instantiation is itself part of a generic.
};

void recordBinding(Context& cx, const syntax::Identifier* name, const Entity* entity);
// True if nothing here will run, since it is part of a generic unit and not of an instance of that.
bool isInGeneric(const Context& cx);
// Within an instance: what the name denoted in the generic. Nothing if it was not recorded.
std::optional<const Entity*> recordedBinding(const Context& cx, const syntax::Identifier& name);
// Looks a name up so that, within an instance, it denotes what it did in the generic.
Entities lookUpAsRecorded(Context& cx, const syntax::Identifier& name, llvm::function_ref<Entities()> lookUpAfresh);

}  // namespace pada::semantics
