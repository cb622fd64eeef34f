// A reference to an element of one of the library's containers holds the container against tampering until its master
// is left (RM A.18.2). That takes a finalizer and two atomic operations, many times the cost of the indexing itself.
//
//   Sum := Sum + V (I);         Shortcuts.Place_Of (V, I).all        nothing here can tamper, so nothing is held
//   Grow (V (I));               Reference (V, I).Element.all         Grow may tamper, and must then be caught
#pragma once

#include <llvm/ADT/DenseSet.h>

#include "analysis/uses.h"

namespace pada::analysis {

// These include the holds that must not be taken, since they would outlast the master that the manual gives them.
struct NeedlessHolds {
  llvm::DenseSet<const tree::Dereference*> elements;  // `unheldAccess` is to stand for `access`.
  llvm::DenseSet<const tree::Iteration*> loops;       // `hold` is not to be elaborated.
};

NeedlessHolds findNeedlessHolds(const tree::Program& program, const Uses& uses);

}  // namespace pada::analysis
