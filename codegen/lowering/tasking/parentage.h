// What the tasks and protected objects in a new object get from the construct that makes it.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// Who answers for the tasks inside a new object, and what they and its protected objects are called.
struct Parentage {
  Value* master = nullptr;
  Value* chain = nullptr;
  std::string name = {};
  llvm::SmallVector<std::pair<Value*, const tree::Shape*>, 2> indexes = {};
  bool isAnonymous = false;
};

Parentage elementParentage(Emitter& e, Parentage parentage, const Place& array, Value* flatIndex);

}  // namespace pada::lowering
