// The state of lowering: the module, the function being written, and the values that its declarations have produced.
//
// Only what the main program reaches is lowered, one function at a time. A function is complete before any nested in
// it starts, so nothing need be known about captures in advance: when a nested function first asks for a value, that
// value is moved into its owner's frame record. Frames that exist only once keep such values in globals instead.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/ValueHandle.h>
#include <llvm/Support/SaveAndRestore.h>

#include <deque>
#include <functional>
#include <map>

#include "codegen/lower.h"
#include "frontend/diagnostics/diagnostics.h"
#include "frontend/tree/statements.h"
#include "runtime/abi.h"

namespace pada::lowering {

using llvm::BasicBlock;
using llvm::Value;
using Values = llvm::SmallVector<Value*, 8>;

// Array bounds are always 64 bits wide, whatever the index type.
struct Bounds {
  Value* low = nullptr;
  Value* high = nullptr;
};
using BoundsList = llvm::SmallVector<Bounds, 1>;

// An object in memory. A composite value is always handled as the place that holds it.
struct Place {
  Value* address = nullptr;
  const tree::Subtype* subtype = nullptr;
  BoundsList bounds = {};
  Value* isConstrained = nullptr;  // Of a mutable record. Null means that its subtype decides.
  bool isAtomic = false;
  bool isVolatile = false;
  const struct PlaceName* name = nullptr;  // Only for the checker.

  [[nodiscard]] const tree::Type& type() const { return *subtype->type; }
  [[nodiscard]] const tree::Shape& shape() const { return subtype->shape(); }
};

struct Closure {
  Value* code = nullptr;
  Value* link = nullptr;
};

// What a node of the tree can be remembered for.
enum class Facet : std::uint8_t {
  kPlace,
  kValue,
  kMaster,
  kChain,
  kTag,
  kElaborated,
  kCaller,
  // Functions and constants.
  kCode,
  kBarrier,
  kLocking,
  kFinalize,
  kAdjust,
  kSize,
  kEquality,
  kMembership,
  kEntryTarget,
  kDescriptor,
  kLiterals,
};
using Key = std::pair<const void*, Facet>;

// Where control goes when it leaves scopes; see scopes.cpp.
struct Destination {
  BasicBlock* block = nullptr;
  std::size_t depth = 0;
  bool isPropagation = false;
  bool keepsSecondary = false;
  bool carriesResult = false;  // One that needs finalization, should it never get there.
};

struct Scope {
  enum class Kind : std::uint8_t { kTemporaries, kDeclarations, kTaskBody, kLibrary };
  Kind kind = Kind::kTemporaries;
  BasicBlock* entryBlock = nullptr;
  llvm::Instruction* beforeEntry = nullptr;
  Value* master = nullptr;
  Value* chain = nullptr;
  Value* secondaryMark = nullptr;
  Value* stackMark = nullptr;
  bool keepsSecondary = false;
  bool carriesResult = false;                                 // As of a destination, for falling off the end.
  std::function<void(const Destination* leavingFor)> onExit;  // Null stands for falling off the end.
  llvm::MapVector<const Destination*, BasicBlock*> exits;
};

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

// What holds only while one function is being written.
struct Activity {
  std::deque<Scope> scopes;
  std::deque<Destination> destinations;
  const Destination* propagation = nullptr;
  const Destination* returning = nullptr;
  llvm::DenseMap<const void*, const Destination*> labels;
  const tree::Subprogram* subprogram = nullptr;
  const tree::Package* activator = nullptr;  // The package whose body activates the tasks being declared.
  Value* callSite = nullptr;  // A parameter that replaces each of the subprogram's own positions in reports.
  Value* resultSlot = nullptr;
  Value* resultStorage = nullptr;
  Value* resultMaster = nullptr;
  Value* resultChain = nullptr;
  Value* resultDestiny = nullptr;
  std::function<Value*()> destiny;     // See `Destiny`.
  Value* offeredStorage = nullptr;     // May be null when the program runs; see `resultTakesParentage`.
  Value* controllingObject = nullptr;  // For a call that takes its tag from its context.
  Value* handledOccurrence = nullptr;
  const struct RequeueExit* requeue = nullptr;
  // While a size is computed for no object in particular, a discriminant stands for a range of values.
  std::vector<std::pair<const tree::Component*, Bounds>> discriminants;
  unsigned suppressed = 0;
};

struct DispatchColumn {
  Key key;
  const tree::Type* root;
};
struct DispatchTable {
  llvm::GlobalVariable* placeholder = nullptr;
  std::vector<llvm::Constant*> cells;
};

class Emitter {
 public:
  Emitter(const tree::Program& lowered, llvm::Module& into, Diagnostics& reports);

  const tree::Program& program;
  llvm::Module& module;
  Diagnostics& diagnostics;
  llvm::IRBuilder<> builder;
  llvm::PointerType* const pointerType;
  llvm::IntegerType* const statusType;
  llvm::IntegerType* const wideType;

  codegen::LoweringOptions options;

  Frame* frame = nullptr;
  Activity now;
  class DebugInfo* debugInfo = nullptr;  // Only for executables.
  class Annotator* annotator = nullptr;  // Only for the checker.

  std::map<Key, llvm::Constant*> constants;
  llvm::DenseMap<const void*, llvm::ConstantInt*> knownLayouts;
  std::uint64_t discriminantReads = 0;
  std::uint64_t callsLowered = 0;
  llvm::DenseMap<const tree::Subprogram*, std::uint64_t> callsBeforeDeclaration;
  bool tracksDestinies = false;  // An allocator of an anonymous type makes something that needs a master.
  bool passesDestinies = false;  // And it may do so for a function's result.
  std::vector<llvm::Function*> barriersAndEntryBodies;
  llvm::MapVector<llvm::CallInst*, Span> ownCalls;  // Those written in the program, and not in the standard library.
  llvm::DenseSet<const Value*> librarySites;
  std::vector<DispatchColumn> columns;
  llvm::MapVector<const tree::Type*, DispatchTable> tables;

  // ---- Functions. Each takes the current task and a link to the frame of `enclosing` first.

  llvm::Function* function(Key key, llvm::FunctionType* type, const llvm::Twine& name,
                           const tree::Subprogram* enclosing, std::function<void()> writeBody);
  bool writePendingFunctions();
  void becomeFrameOf(const tree::Subprogram* subprogram) { framesOf_[subprogram] = frame; }
  [[nodiscard]] bool isSingleton(const tree::Subprogram* subprogram) const;
  Value* linkTo(const tree::Subprogram* enclosing);
  std::deque<Frame>& frames() { return frames_; }
  [[nodiscard]] Value* self() const { return frame->function->getArg(0); }
  [[nodiscard]] Value* argument(unsigned index) const { return frame->function->getArg(index); }

  // ---- Values that outlive the expression that made them. They are found from nested functions too.

  void remember(Key key, llvm::ArrayRef<Value*> values);
  std::optional<Values> recallAll(Key key);
  Value* recall(Key key);  // Null if there is none.
  void rememberPlace(const void* node, const Place& place);
  Place recallPlace(const void* node, const tree::Subtype& subtype, Span span);

  // ---- Small pieces of IR.

  Value* slot(std::uint64_t size, unsigned alignment = 8);
  Value* slotFor(llvm::Type* type);
  Value* global(std::uint64_t size);
  llvm::Constant* constantData(llvm::Constant* initial);
  llvm::Constant* constantRecord(llvm::ArrayRef<llvm::Constant*> fields);
  llvm::Constant* text(std::string_view characters);
  Value* site(Span span);
  llvm::Constant* constantSite(Span span);
  [[nodiscard]] bool isInLibrary(Span span) const;
  llvm::MDNode* positionNode(Span span);  // The same as metadata.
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

  struct Pending {
    llvm::Function* function;
    const tree::Subprogram* enclosing;
    std::function<void()> writeBody;
  };

  Value* recordOf(Frame& owner);
  Value* recordAddress(Frame& owner);
  Value* reserveShared(Frame& owner, std::uint64_t size);
  Value* capture(Frame& owner, Value* value);

  std::deque<Pending> pending_;
  std::deque<Frame> frames_;
  llvm::DenseMap<const tree::Subprogram*, Frame*> framesOf_;
  llvm::StringMap<llvm::Constant*> texts_;
  llvm::DenseMap<std::pair<const SourceFile*, std::uint32_t>, llvm::Constant*> sites_;
};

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

// "file:line", as exception messages have it.
std::string positionOf(Span span);

}  // namespace pada::lowering

// Calls a function of runtime/abi.h with the signature declared there.
#define PADA_RUNTIME(emitter, name, ...) \
  (emitter).callRuntime(#name, static_cast<decltype(&abi::name)>(nullptr), {__VA_ARGS__})
