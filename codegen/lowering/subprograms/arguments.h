// Evaluating actual parameters, and copying them back after the call (RM 6.4.1).
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

struct Arguments {
  struct CopyBack {
    const tree::Expr* actual;
    Place variable;
    Place copy;
  };
  Values values;
  std::vector<CopyBack> copyBacks;
  std::vector<std::pair<const tree::Expr*, Place>> changedInPlace;  // Variables whose predicates must hold afterwards.
  Value* controllingObject = nullptr;
};

Arguments evaluateArguments(Emitter& e, const tree::Call& call);
void copyBack(Emitter& e, const Arguments& arguments);

}  // namespace pada::lowering
