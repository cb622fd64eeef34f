// How the program uses its entities, as far as one walk over its text shows. It covers all code that can run,
// and the user's unused subprograms too.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseSet.h>

#include "frontend/tree/walk.h"

namespace pada::analysis {

struct AnonymousAllocator {
  const tree::Subtype* allocated = nullptr;
  const tree::Subprogram* enclosing = nullptr;  // Null at library level.
};

class Uses {
 public:
  Uses(const tree::Program& program, tree::FileTest isStandard);

  // Something other than the start of the program can call it: it is named in a call or before 'Access or 'Address, or
  // it is an operation of a type that can be called with no name.
  [[nodiscard]] bool isCalled(const tree::Subprogram& subprogram) const {
    return called_.contains(&subprogram.implementation());
  }
  // Its body, or an accept statement for it, has a requeue statement.
  [[nodiscard]] bool mayRequeue(const tree::Subprogram& entry) const { return requeuing_.contains(&entry); }
  // It, or a renaming of it, is the prefix of 'Address or 'Access.
  [[nodiscard]] bool isAddressed(const tree::Object& object) const { return addressed_.contains(&object); }
  // The allocators of anonymous access types.
  [[nodiscard]] llvm::ArrayRef<AnonymousAllocator> anonymousAllocators() const { return anonymousAllocators_; }

  // Those that are their own implementation, entries and task bodies included.
  [[nodiscard]] llvm::ArrayRef<const tree::Subprogram*> subprograms() const { return subprograms_; }
  [[nodiscard]] bool hasProtectedUnits() const { return hasProtectedUnits_; }
  // Some element or loop holds a container.
  [[nodiscard]] bool hasHolds() const { return hasHolds_; }

 private:
  void noteExpression(const tree::Expr& expr, const tree::Subprogram* frame);
  void noteAttribute(const tree::Attribute& attribute);
  void noteType(const tree::Type& type);
  void noteCall(const tree::Subprogram& named) { called_.insert(&named.implementation()); }

  llvm::DenseSet<const tree::Subprogram*> called_;
  llvm::DenseSet<const tree::Subprogram*> requeuing_;
  llvm::DenseSet<const tree::Object*> addressed_;
  std::vector<AnonymousAllocator> anonymousAllocators_;
  std::vector<const tree::Subprogram*> subprograms_;
  bool hasProtectedUnits_ = false;
  bool hasHolds_ = false;
};

}  // namespace pada::analysis
