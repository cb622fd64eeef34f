// Writes the marks and tables of codegen/annotations.h. The free functions do nothing in a program that is to be run.
#pragma once

#include <llvm/IR/ValueHandle.h>

#include <deque>

#include "codegen/annotations.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/reports/sites.h"

namespace pada::lowering {

struct PlaceName {
  std::uint32_t number = 0;
  Values indexes;
};

class Annotator {
 public:
  Annotator(Emitter& e, codegen::Annotations& tables) : e_(e), tables_(tables) {}

  void noteIndex(const tree::Expr& index, Value* value) { indexValues_[&index] = value; }
  const PlaceName* nameOf(const tree::Expr& expr);
  void mark(const char* which, const PlaceName* name);
  Value* markProtectedComponent(const tree::Component& component, Value* address);
  void markOperation(const tree::Subprogram& operation);
  void markBody(const tree::Subprogram& body);  // Of the function being written.

  std::uint32_t enterStatement(Span span);
  // The slots after `lastEarlierSlot` that no inner statement has claimed become this one's.
  void claimSlots(std::uint32_t statement, const llvm::Instruction* lastEarlierSlot);
  void leaveStatement(std::uint32_t statement);

 private:
  codegen::Annotations::Position positionOf(Span span);
  std::uint32_t formatOf(const tree::Shape& shape);
  void spell(const tree::Expr& expr, codegen::Annotations::Name& name, Values& indexes);
  void markStatement(bool isStart);

  Emitter& e_;
  codegen::Annotations& tables_;
  std::uint32_t statement_ = 0;
  std::deque<PlaceName> names_;
  llvm::DenseMap<const tree::Expr*, llvm::WeakTrackingVH> indexValues_;
  llvm::DenseMap<const SourceFile*, std::uint32_t> files_;
  llvm::DenseMap<const tree::Shape*, std::uint32_t> formats_;
  llvm::DenseMap<const tree::Component*, std::uint32_t> components_;
};

// Lives while one statement or declaration is lowered.
class StatementMark {
 public:
  enum Slots : std::uint8_t { kOwnsSlots, kLeavesSlots };

  StatementMark(Emitter& e, const tree::Stmt& statement, Slots slots);
  StatementMark(const StatementMark&) = delete;
  StatementMark& operator=(const StatementMark&) = delete;
  ~StatementMark();

 private:
  Emitter& e_;
  Slots slots_;
  std::uint32_t number_ = 0;
  const llvm::Instruction* lastEarlierSlot_ = nullptr;
};

inline Place named(Emitter& e, const tree::Expr& expr, Place place) {
  if (e.annotator != nullptr) place.name = e.annotator->nameOf(expr);
  return place;
}

inline void markAccess(Emitter& e, const Place& place) {
  if (e.annotator != nullptr) e.annotator->mark(codegen::kAccessMark, place.name);
}

inline void markHandler(Emitter& e) {
  if (e.annotator != nullptr) e.callExternal(codegen::kHandlerMark, e.helperType(e.builder.getVoidTy(), 0), {});
}

inline void markCopy(Emitter& e, const Place& target, const Place& source) {
  if (e.annotator == nullptr) return;
  e.annotator->mark(codegen::kCopySourceMark, source.name);
  e.annotator->mark(codegen::kCopyTargetMark, target.name);
}

}  // namespace pada::lowering
