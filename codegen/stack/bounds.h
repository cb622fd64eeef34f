// Sees to it that no frame passes its stack's limit unnoticed.
//
// Invariant: compiled code never gets more than abi::kUncheckedStack below the limit. Lowering keeps tests in prologues
// by its guess at each frame, and functions that look large get guards. Then the real sizes are held against the
// invariant. If it fails, the code is generated again with guards where they were missing, and after that with one on
// every function, which cannot fail.
#pragma once

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/StringSet.h>

#include "codegen/stack/frame_sizes.h"
#include "codegen/stack/guards.h"

namespace pada::codegen {

class StackBounds {
 public:
  // For a module fresh from lowering that will be optimised.
  void reserveGuards(llvm::Module& module);
  // Just before code is generated. A module that was not optimised may come here again.
  void addGuards(llvm::Module& module);
  // Tells the guards what their functions need. False if there must be another attempt.
  bool settle(const llvm::Module& module, const FrameSizes& sizes);

  [[nodiscard]] bool isOfOptimizedModule() const { return isOptimized_; }

 private:
  [[nodiscard]] bool wantsGuard(const llvm::Function& function) const;

  bool isOptimized_ = false;
  unsigned failedAttempts_ = 0;
  llvm::StringSet<> tooDeep_;
  llvm::MapVector<const llvm::Function*, Guard> guards_;
};

}  // namespace pada::codegen
