// Functions, their frames, and the values that their declarations have produced.
//
// Only what the main program reaches is lowered, one function at a time. A function is complete before any nested in
// it starts, so nothing need be known about captures in advance: when a nested function first asks for a value, that
// value is moved into its owner's frame record. Frames that exist only once keep such values in globals instead.
#pragma once

#include <llvm/IR/ValueHandle.h>

#include <deque>
#include <functional>
#include <map>
#include <optional>

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

struct Frame {
  llvm::Function* function = nullptr;
  Frame* parent = nullptr;
  bool isSingleton = false;
  std::map<Key, llvm::SmallVector<llvm::WeakTrackingVH, 3>> remembered;

  llvm::AllocaInst* record = nullptr;  // Starts with the link to the parent's record.
  std::uint64_t recordSize = sizeof(void*);
  llvm::DenseMap<Value*, std::uint64_t> movedSlots;
  llvm::DenseMap<Value*, Value*> spills;
  std::uint64_t slotBytes = 0;
  llvm::Instruction* stackTest = nullptr;

  // With a guess at return address, saved registers and spills.
  [[nodiscard]] std::uint64_t size() const { return slotBytes + 256; }
};

// The function takes the current task and a link to the frame of `enclosing` first. Its body is written later.
llvm::Function* defineFunction(Emitter& e, Key key, llvm::FunctionType* type, const llvm::Twine& name,
                               const tree::Subprogram* enclosing, std::function<void()> writeBody);
// False if there were none.
bool writePendingFunctions(Emitter& e);
void becomeFrameOf(Emitter& e, const tree::Subprogram* subprogram);
bool isSingleton(Emitter& e, const tree::Subprogram* subprogram);
Value* linkTo(Emitter& e, const tree::Subprogram* enclosing);
std::deque<Frame>& allFrames(Emitter& e);

// ---- Values that outlive the expression that made them. They are found from nested functions too.

void remember(Emitter& e, Key key, llvm::ArrayRef<Value*> values);
void forget(Emitter& e, Key key);
std::optional<Values> recallAll(Emitter& e, Key key);
Value* recall(Emitter& e, Key key);       // Null if there is none.
Value* recallKnown(Emitter& e, Key key);  // There must be one.
void rememberPlace(Emitter& e, const void* node, const Place& place);
Place recallPlace(Emitter& e, const void* node, const tree::Subtype& subtype, Span span);

// What is remembered under the keys it is told of is put back as it was at its end.
class Rebinding {
 public:
  explicit Rebinding(Emitter& e) : remembered_(e.frame->remembered) {}
  Rebinding(const Rebinding&) = delete;
  Rebinding& operator=(const Rebinding&) = delete;
  ~Rebinding() {
    for (auto& [key, earlier] : llvm::reverse(saved_)) {
      remembered_.erase(key);
      remembered_.insert(std::move(earlier));
    }
  }
  void save(Key key) { saved_.emplace_back(key, remembered_.extract(key)); }

 private:
  using Remembered = decltype(Frame::remembered);
  Remembered& remembered_;
  std::vector<std::pair<Key, Remembered::node_type>> saved_;
};

}  // namespace pada::lowering
