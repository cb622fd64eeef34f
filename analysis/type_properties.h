// Properties of types that depend on all their subcomponents, each worked out once for a type.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include "frontend/tree/entities.h"

namespace pada::analysis {

// The type that gives the shape, and so stands for its untagged derivations and its incomplete views. For a class-wide
// type it is that of the root.
inline const tree::Type& definerOf(const tree::Type& type) { return *type.specificType().shape().definer; }

// Those that the type adds and those that it inherits, without the discriminants.
void forEachComponent(const tree::Type& type, llvm::function_ref<void(const tree::Component&)> each);

class TypeProperties {
 public:
  bool needsFinalization(const tree::Type& type) { return of(type).needsFinalization; }
  bool mayContainTasks(const tree::Type& type) { return of(type).mayContainTasks; }
  bool mayHaveAtomicOrVolatileParts(const tree::Type& type) { return of(type).mayHaveAtomicOrVolatileParts; }

 private:
  struct Properties {
    bool needsFinalization = false;
    bool mayContainTasks = false;
    bool mayHaveAtomicOrVolatileParts = false;
  };

  Properties of(const tree::Type& type) { return type.shape().isElementary() ? Properties() : ofComposite(type); }
  Properties ofComposite(const tree::Type& type);

  llvm::DenseMap<const tree::Type*, Properties> known_;
};

}  // namespace pada::analysis
