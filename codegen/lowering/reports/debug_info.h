// DWARF for executables: lines, subprograms and variables, named in lower case as gdb's Ada mode expects.
#pragma once

#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/ValueHandle.h>

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

class DebugInfo {
 public:
  explicit DebugInfo(Emitter& e);

  void beginFunction(Span span);
  // The code that follows belongs to this line; with `opensBlock`, to a new lexical block too.
  void moveTo(Span span, bool opensBlock);
  // The object has just been remembered.
  void noteObject(const tree::Object& object);
  // Variables are described last, when it is known which of them nested subprograms have moved.
  void finish();

 private:
  struct Variable {
    const tree::Object* object;
    llvm::DILocation* location;
    llvm::Function* function;
    bool isValue;
    llvm::SmallVector<llvm::WeakTrackingVH, 3> values;  // The value; or the address, and then any bounds.
  };

  llvm::DIFile* fileOf(Span span);
  void describe(const Variable& variable);
  llvm::Metadata* describeBound(const Variable& variable, std::size_t position);
  // Null if the layout is not known at compile time.
  llvm::DIType* typeOf(const tree::Subtype& subtype);
  llvm::DIType* scalarType(const tree::Type& type);
  llvm::DIType* arrayType(const tree::Shape& shape, llvm::ArrayRef<llvm::Metadata*> bounds, std::uint64_t count);
  llvm::DIType* recordType(const tree::Type& type);

  Emitter& e_;
  llvm::DIBuilder builder_;
  llvm::DenseMap<const SourceFile*, llvm::DIFile*> files_;
  llvm::DICompileUnit* unit_;
  llvm::DenseMap<const tree::Type*, llvm::DIType*> types_;
  std::vector<Variable> variables_;
};

// Attributes the code emitted during its life to a statement or declaration.
class SourcePosition {
 public:
  SourcePosition(Emitter& e, const tree::Stmt& statement) : e_(e), outer_(e.builder.getCurrentDebugLocation()) {
    if (e.debugInfo != nullptr)
      e.debugInfo->moveTo(statement.span, isa<tree::Block>(statement) || isa<tree::Loop>(statement));
  }
  SourcePosition(const SourcePosition&) = delete;
  SourcePosition& operator=(const SourcePosition&) = delete;
  ~SourcePosition() { e_.builder.SetCurrentDebugLocation(outer_); }

 private:
  Emitter& e_;
  llvm::DebugLoc outer_;
};

inline void noteObject(Emitter& e, const tree::Object& object) {
  if (e.debugInfo != nullptr) e.debugInfo->noteObject(object);
}

}  // namespace pada::lowering
