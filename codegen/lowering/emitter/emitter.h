// Writes IR into the module, and holds the state of each mechanism without knowing what that is.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <map>
#include <memory>

#include "analysis/facts.h"
#include "codegen/lower.h"
#include "codegen/lowering/emitter/keys.h"
#include "codegen/lowering/emitter/values.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/tree/statements.h"
#include "runtime/abi.h"

namespace pada::lowering {

struct Frame;

// Enough for any object.
inline constexpr std::uint64_t kObjectAlignment = 16;

// At most one object of each type, made when it is first asked for.
class StatesByType {
 public:
  template <typename State>
  State& get() {
    static char identity;
    std::shared_ptr<void>& state = states_[&identity];
    if (state == nullptr) state = std::make_shared<State>();
    return *static_cast<State*>(state.get());
  }
  void clear() { states_.clear(); }

 private:
  llvm::DenseMap<const char*, std::shared_ptr<void>> states_;
};

class Emitter {
 public:
  Emitter(analysis::Facts& known, llvm::Module& into, Diagnostics& reports, codegen::LoweringOptions chosen);

  const tree::Program& program;
  analysis::Facts& facts;
  llvm::Module& module;
  Diagnostics& diagnostics;
  const codegen::LoweringOptions options;
  llvm::IRBuilder<> builder;
  llvm::PointerType* const pointerType;
  llvm::IntegerType* const statusType;
  llvm::IntegerType* const wideType;

  Frame* frame = nullptr;                // Of the function being written.
  class DebugInfo* debugInfo = nullptr;  // Only for executables.
  class Annotator* annotator = nullptr;  // Only for the checker.

  // ---- State. A mechanism keeps its own in a type of its own, which only those who can name it can touch.

  template <typename State>
  State& programState() {
    return programStates_.get<State>();
  }
  // It starts afresh with each function.
  template <typename State>
  State& functionState() {
    return functionStates_.get<State>();
  }

  // ---- The function being written.

  void beginFunction(Frame& next);
  [[nodiscard]] llvm::Function* function() const;
  [[nodiscard]] Value* self() const { return argument(0); }
  [[nodiscard]] Value* argument(unsigned index) const { return function()->getArg(index); }

  // ---- Small pieces of IR.

  Value* slot(std::uint64_t size, unsigned alignment = 8);
  Value* slotFor(llvm::Type* type);
  Value* global(std::uint64_t size);
  llvm::Constant* constantFor(Key key, llvm::function_ref<llvm::Constant*()> make);  // It is made only once.
  llvm::Constant* constantData(llvm::Constant* initial);
  llvm::Constant* constantRecord(llvm::ArrayRef<llvm::Constant*> fields);
  llvm::Constant* text(std::string_view characters);
  llvm::ConstantInt* wide(std::int64_t value) { return builder.getInt64(static_cast<std::uint64_t>(value)); }
  llvm::ConstantInt* bytes(std::uint64_t count) { return builder.getInt64(count); }
  llvm::Constant* null() { return llvm::ConstantPointerNull::get(pointerType); }
  template <typename Enum>
  llvm::ConstantInt* code(Enum value) {
    return builder.getInt8(static_cast<std::uint8_t>(value));
  }
  Value* at(Value* base, Value* offset);
  Value* at(Value* base, std::uint64_t offset) { return at(base, bytes(offset)); }
  llvm::CallInst* zero(Value* address, Value* size) {
    return builder.CreateMemSet(address, builder.getInt8(0), size, llvm::Align(1));
  }
  llvm::CallInst* copy(Value* to, Value* from, Value* size) {
    return builder.CreateMemMove(to, llvm::Align(1), from, llvm::Align(1), size);
  }

  // ---- Accesses to the compiler's own data, as codegen::kBookkeeping defines it.

  llvm::Instruction* asBookkeeping(llvm::Instruction* access) {
    if (annotator != nullptr) access->setMetadata(codegen::kBookkeeping, llvm::MDNode::get(module.getContext(), {}));
    return access;
  }
  Value* loadAt(llvm::Type* type, Value* base, std::uint64_t offset = 0) {
    return asBookkeeping(builder.CreateLoad(type, at(base, offset)));
  }
  Value* loadPointer(Value* base, std::uint64_t offset = 0) { return loadAt(pointerType, base, offset); }
  void storeAt(Value* base, std::uint64_t offset, Value* value) {
    asBookkeeping(builder.CreateStore(value, at(base, offset)));
  }

  // ---- Control flow.

  llvm::FunctionType* helperType(llvm::Type* result, unsigned pointers) {
    return llvm::FunctionType::get(result, llvm::SmallVector<llvm::Type*>(pointers, pointerType), false);
  }
  BasicBlock* block(const char* name = "");
  void continueAt(BasicBlock* next);  // Falls into it.
  void branchRarely(Value* condition, BasicBlock* rare, BasicBlock* usual);
  void when(Value* condition, llvm::function_ref<void()> then);
  void whenRarely(Value* condition, llvm::function_ref<void()> then);
  Value* choose(Value* condition, llvm::function_ref<Value*()> then, llvm::function_ref<Value*()> otherwise);
  void forEach(Bounds range, llvm::function_ref<void(Value* index)> body, bool reverse = false);

  template <typename Result, typename... Parameters>
  llvm::CallInst* callRuntime(const char* name, Result (* /*signature*/)(Parameters...),
                              llvm::ArrayRef<Value*> arguments) {
    return callExternal(name, llvm::FunctionType::get(typeFor<Result>(), {typeFor<Parameters>()...}, false), arguments);
  }
  llvm::CallInst* callExternal(llvm::StringRef name, llvm::FunctionType* type, llvm::ArrayRef<Value*> arguments);

 private:
  template <typename T>
  llvm::Type* typeFor() {
    if constexpr (std::is_void_v<T>) {
      return builder.getVoidTy();
    } else if constexpr (std::is_pointer_v<T>) {
      return pointerType;
    } else if constexpr (std::is_floating_point_v<T>) {
      return builder.getDoubleTy();
    } else {
      return builder.getIntNTy(sizeof(T) * 8);
    }
  }

  StatesByType programStates_;
  StatesByType functionStates_;
  std::map<Key, llvm::Constant*> constants_;
  llvm::StringMap<llvm::Constant*> texts_;
};

}  // namespace pada::lowering

// Calls a function of runtime/abi.h with the signature declared there.
#define PADA_RUNTIME(emitter, name, ...) \
  (emitter).callRuntime(#name, static_cast<decltype(&abi::name)>(nullptr), {__VA_ARGS__})
