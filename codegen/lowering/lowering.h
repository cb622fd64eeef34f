// What the files that lower each kind of construct offer one another.
#pragma once

#include "codegen/lowering/types/layout.h"

namespace pada::lowering {

// ---- expressions.cpp

Value* scalar(Emitter& e, const tree::Expr& expr);  // Any elementary value. A Boolean is a byte.
Value* scalarAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype);
Value* truthOf(Emitter& e, const tree::Expr& expr);
// As `truthOf`, and its temporaries are gone afterwards.
Value* condition(Emitter& e, const tree::Expr& expr);
Value* literalValue(Emitter& e, const tree::Exact& value, const tree::Shape& shape);
Value* isAmong(Emitter& e, Value* value, const tree::Intervals& intervals);
// Calls `alternative` once for each choice list, in a block of its own, and continues where they meet.
void branchOn(Emitter& e, const tree::Expr& selector, llvm::ArrayRef<tree::Intervals> choices,
              llvm::function_ref<void(std::size_t)> alternative);

// ---- names.cpp

bool denotesObject(const tree::Expr& expr);
// The object that a name denotes, or a temporary that holds the value of any other expression.
Place place(Emitter& e, const tree::Expr& expr);
Place placeAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype);
Value* load(Emitter& e, const Place& place);
void store(Emitter& e, const Place& place, Value* value);
Value* isConstrained(Emitter& e, const Place& place);

// ---- copies.cpp

bool isAtomicWord(Emitter& e, const Place& place);
bool hasAtomicParts(const Place& place);  // The whole counts as a part.
// The bytes of a composite value, but for its first `skipped`. The target may overlap the source.
void copyBytes(Emitter& e, const Place& target, const Place& source, Value* size, std::uint64_t skipped = 0);
// For a composite object whose value is wanted: the object, or if it is atomic a temporary that one read has filled.
Place readWhole(Emitter& e, const Place& object);

// ---- conversions.cpp

Value* convertScalar(Emitter& e, Value* value, const tree::Subtype& from, const tree::Subtype& to, Span span);
Place convertPlace(Emitter& e, Place source, const tree::Subtype& to, Span span);
void checkLengths(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right, Span span);
Value* boundsAreEqual(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right);
Value* scalarBelongs(Emitter& e, Value* value, const tree::Subtype& subtype);
Value* placeBelongs(Emitter& e, const Place& place, const tree::Subtype& subtype);
Value* meetsPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype);
void checkPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype, Span span);
void checkDefaultPredicates(Emitter& e, const Place& object, Span span);  // Of one with no initial value (RM 3.2.4).
Value* discriminantsAreEqual(Emitter& e, const Place& left, const Place& right);
// `value * multiplier / divisor * factor` as a value of `shape`, from signed integers. Either operand may be null.
// An integer result is always rounded.
Value* rescale(Emitter& e, Value* value, Value* multiplier, Value* divisor, const tree::Exact& factor,
               const tree::Shape& shape, Span span, bool rounds = false);

// ---- operators.cpp

Value* scalarOperation(Emitter& e, const tree::Operation& operation);
Value* compare(Emitter& e, tree::Operator op, Value* left, Value* right, const tree::Shape& shape);
Value* logicalOperation(Emitter& e, tree::Operator op, Value* left, Value* right, const tree::Shape& shape);

// ---- equality.cpp

Value* areEqual(Emitter& e, const Place& left, const Place& right);
Value* compareArrays(Emitter& e, tree::Operator op, const Place& left, const Place& right);

// ---- attributes.cpp

Value* scalarAttribute(Emitter& e, const tree::Attribute& attribute);
Place imagePlace(Emitter& e, const tree::Attribute& attribute);
Value* representationCode(Emitter& e, Value* value, const tree::Shape& shape);
// Reports it as not supported if `use` would see bits that differ from those which the program specified.
void requireRepresentation(Emitter& e, const tree::Type& type, std::string_view use, Span span);
llvm::Constant* literalsOf(Emitter& e, const tree::Shape& shape);

// ---- construction.cpp

// Who answers for the tasks inside a new object, and what they and its protected objects are called.
struct Parentage {
  Value* master = nullptr;
  Value* chain = nullptr;
  std::string name = {};
  llvm::SmallVector<std::pair<Value*, const tree::Shape*>, 2> indexes = {};
  bool isAnonymous = false;
};

// An object to be made. Its size may come from its value, so storage is asked for only once that is known.
struct Target {
  const tree::Subtype* subtype = nullptr;
  BoundsList bounds = {};  // If they are fixed in advance.
  std::function<Value*(Value* size, llvm::ArrayRef<Bounds> bounds)> allocate = {};
  Parentage parentage = {};
  bool adoptsSecondary = false;  // A function's result may stay where it is.
  bool isExactSize = false;      // Its discriminants will never change.
  bool isZeroed = false;
  bool forbidsSliding = false;
};

Target targetFor(Emitter& e, const tree::Subtype& subtype);
Target targetAt(const Place& place, Parentage parentage);
Target zeroing(Emitter& e, Target target);
Target temporaryFor(Emitter& e, const tree::Subtype& subtype, Span span);
// Allocates for an array of these bounds, sliding them if the target has its own.
Place allocateArray(Emitter& e, const Target& target, BoundsList bounds, Span span);
// Allocates for a record of `type` whose discriminants are bound, and stores them and its tag.
Place allocateRecord(Emitter& e, const Target& target, const tree::Type& type, Span span);
// Makes the object from a value, or by default with none. It is adjusted or initialized, but has no finalizer yet.
Place construct(Emitter& e, const Target& target, const tree::Expr* value, Span span);
Place constructTemporary(Emitter& e, Target target, const tree::Expr& value);
Place constructCopy(Emitter& e, const Target& target, const Place& source, Span span);
Place moveInto(Emitter& e, const Target& target, const Place& source, Span span);

Parentage elementParentage(Emitter& e, Parentage parentage, const Place& array, Value* flatIndex);

// ---- library_callers.cpp

void noteLibraryCallers(Emitter& e);  // Once every function is written.

// ---- initialization.cpp

Place constructDefaultArray(Emitter& e, const Target& target, Span span);
Place constructDefaultRecord(Emitter& e, const Target& target, Span span);
// These need the discriminants bound.
void initializeRecord(Emitter& e, const Place& record, const Parentage& parentage, Span span);
void initializeComponent(Emitter& e, const Place& record, const tree::Component& component, const tree::Expr* value,
                         const Parentage& parentage, Span span);
// Calls `build` with each position in `components`, and then `finish`.
void buildComponents(Emitter& e, const Place& record, llvm::ArrayRef<const tree::Component*> components,
                     llvm::function_ref<void(std::size_t)> build, llvm::function_ref<void()> finish);

// ---- aggregates.cpp and arrays.cpp

Place constructArrayAggregate(Emitter& e, const Target& target, const tree::Expr& aggregate);
Place constructRecordAggregate(Emitter& e, const Target& target, const tree::RecordAggregate& aggregate);
Place stringLiteralPlace(Emitter& e, const tree::StringLiteral& literal, llvm::ArrayRef<Bounds> applicable);
Place constructArrayOperation(Emitter& e, const Target& target, const tree::Operation& operation);

// ---- finalization.cpp

// A finalizer, followed by the address and count of components if its object is an array.
inline constexpr std::uint64_t kFinalizerSize = (sizeof(abi::Finalizer) + 2 * sizeof(void*) + 15) / 16 * 16;

// Ancestors' too. Those that may refer to the whole are initialized last and finalized first (RM 7.6, 7.6.1).
std::vector<const tree::Component*> componentsInOrder(const tree::Type& type);
// Visits the components, at one level, of the types that have the property.
void forEachPart(Emitter& e, const Place& whole, bool (tree::Type::*property)() const, bool reverse,
                 llvm::function_ref<void(const Place&)> visit);
// How the runtime finalizes an object.
struct Finalization {
  Value* code;
  Value* link;
  Value* argument;
};
Finalization finalizationOf(Emitter& e, const Place& place);
void attachFinalizer(Emitter& e, Value* master, Value* finalizer, const Place& place);
void initializeControlled(Emitter& e, const Place& place);
void adjust(Emitter& e, const Place& place, Span span);
// For an object that has no finalizer yet: if an Adjust raises, it is finalized here (RM 7.6.1).
void adjustNew(Emitter& e, const Place& place, Span span);
void finalize(Emitter& e, const Place& place, Span span);
void withAbortDeferred(Emitter& e, llvm::function_ref<void()> operation);
llvm::Function* lifecycleFunction(Emitter& e, const tree::Type& type, Facet which);

// ---- unattached.cpp

// Finalizes a value that has no finalizer, and returns what propagates from there on.
Value* discard(Emitter& e, const Place& value, abi::Status pending = abi::Status::kPropagating);
bool isDiscardFunction(const llvm::Function& function);
// If an exception or an abort leaves `attempt`, these run `undo`, or discard the value or the function's own result.
void undoingOnFailure(Emitter& e, llvm::function_ref<void()> attempt, llvm::function_ref<void()> undo);
void whileUnattached(Emitter& e, const Place& value, llvm::function_ref<void()> attempt);
void whileReturning(Emitter& e, llvm::function_ref<void()> attempt);

// ---- collections.cpp

// While it lasts, it says which master answers for what the expressions being lowered allocate through parameters,
// discriminants and results of anonymous access types. With none, that is the innermost master.
class Destiny {
 public:
  Destiny(Emitter& e, std::function<Value*()> master);
  Destiny(const Destiny&) = delete;
  Destiny& operator=(const Destiny&) = delete;
  ~Destiny() { e_.now.destiny = std::move(outer_); }

  static Destiny inScope(Emitter& e, Scope& scope);
  static Destiny inCollection(Emitter& e, const tree::Shape& access);
  static Destiny ofResult(Emitter& e);

 private:
  Emitter& e_;
  std::function<Value*()> outer_;
};

void surveyAnonymousAllocators(Emitter& e);
bool takesDestiny(Emitter& e, const tree::Subprogram& subprogram);  // As its last parameter.
void declareCollections(Emitter& e, const tree::Type& type);        // Its own, or those of its components' types.
Value* destinedMaster(Emitter& e);

// ---- declarations.cpp, assignments.cpp and heap.cpp

void lowerDeclarations(Emitter& e, const tree::Stmts& declarations);
void declareObject(Emitter& e, const tree::Object& object);
void activateTasks(Emitter& e, Value* chain, Span span);
void assign(Emitter& e, const tree::Expr& target, const tree::Expr& value);
Value* allocate(Emitter& e, const tree::Allocator& allocator);
void deallocate(Emitter& e, const Place& pointer);

// ---- dispatching.cpp

void elaborateTag(Emitter& e, const tree::Type& type);
Value* tagOf(Emitter& e, const tree::Type& type);
// The cell of the object's dispatch table for an operation or helper of `root`, with the link that it needs.
Closure dispatch(Emitter& e, Value* object, Key key, const tree::Type& root);
Value* isInClass(Emitter& e, Value* object, const tree::Type& root);
Value* classWideSize(Emitter& e, const Place& place);
const tree::Subprogram& implementationIn(const tree::Type& type, const tree::Subprogram& operation);
// New cells may bring more functions to write, and those more columns.
void fillDispatchTables(Emitter& e);
void finishDispatchTables(Emitter& e);

// ---- calls.cpp

enum class ResultMode : std::uint8_t { kNone, kInRegister, kInPlace, kOnSecondary };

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

ResultMode resultModeOf(const tree::Subprogram& subprogram);
// Such a result may be limited, so the caller also offers storage for it if it knows the size.
bool resultTakesParentage(const tree::Subprogram& subprogram);
bool isProtectedSubprogram(const tree::Subprogram& subprogram);
llvm::FunctionType* signatureOf(Emitter& e, const tree::Subprogram& subprogram, bool withProtectedObject);
llvm::StructType* parameterBlockOf(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters);
void bindParameters(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters, llvm::ArrayRef<Value*> values);
Arguments evaluateArguments(Emitter& e, const tree::Call& call);
void copyBack(Emitter& e, const Arguments& arguments);
// Calls with evaluated arguments, the hidden ones for the result first, and returns the result if there is one.
Value* invoke(Emitter& e, const tree::Call& call, const Place* protectedObject, const Arguments& arguments,
              Values hidden = {});
// Makes a call, which returns what the subprogram does, as a protected action. `storage` is for a result made in place.
Value* callUnderLock(Emitter& e, Value* header, const tree::Subprogram& called, Value* storage, Span span,
                     llvm::function_ref<Value*()> call);
Value* callElementary(Emitter& e, const tree::Call& call);  // A procedure too.
Place constructFromCall(Emitter& e, const Target& target, const tree::Call& call);
// Returns what the function returns, a status or a pair, and does not propagate.
Value* callDirectly(Emitter& e, const tree::Subprogram& subprogram, llvm::ArrayRef<Value*> arguments);
Value* statusOf(Emitter& e, Value* returned);
Value* subprogramAccess(Emitter& e, const tree::SubprogramAccess& access);

// ---- subprograms.cpp and imports.cpp

llvm::Function* functionFor(Emitter& e, const tree::Subprogram& subprogram);
// Writes a whole function whose contents may propagate. They return the result, or null for none.
void writeFunction(Emitter& e, Span span, llvm::function_ref<Value*()> contents);
void lowerReturn(Emitter& e, const tree::Return& statement);
void lowerExtendedReturn(Emitter& e, const tree::ExtendedReturn& statement);
void checkConditions(Emitter& e, llvm::ArrayRef<tree::Condition> conditions);
void callImported(Emitter& e, const tree::Subprogram& subprogram);  // Leaves the result in its slot.
// True of Pada.Call_Sites.Here, which as a default stands for the position of the call or object that takes it.
bool isCallSite(const tree::Expr* value);
void bindCurrentInstance(Emitter& e, const tree::Type& type, Value* address);

// ---- stack_tests.cpp

void testStackInPrologue(Emitter& e, Span span);
void dropStackTest(Frame& frame);
void requireStack(Emitter& e, Value* size, Span span);
void keepNeededStackTests(Emitter& e);
Value* defaultStorageSize(Emitter& e, llvm::Function& body);  // Of a task that states none.

// ---- statements.cpp, loops.cpp and exceptions.cpp

void lowerStatements(Emitter& e, const tree::Stmts& statements);
void lowerBody(Emitter& e, const tree::Body& body, Scope::Kind kind = Scope::Kind::kDeclarations);
void lowerLoop(Emitter& e, const tree::Loop& loop);
Value* quantify(Emitter& e, const tree::Quantified& quantified);
// The tasks of the chain, if there is one, are activated where the handlers apply.
void lowerHandled(Emitter& e, const tree::HandledStatements& handled, Value* chain = nullptr, Span span = {});
llvm::Constant* identityOf(Emitter& e, const tree::Exception& exception);
void raise(Emitter& e, const tree::Exception* exception, const tree::Expr* message, Span span);
void raiseBadValue(Emitter& e, const Place& text, Span span);
void raiseAssertionError(Emitter& e, const std::string& message, Span span);

// ---- tasks.cpp, protected_objects.cpp, entry_calls.cpp and accepts.cpp

// Where a requeue statement leaves its entry body or accept body.
struct RequeueExit {
  const Destination* destination = nullptr;
  Value* target = nullptr;
  Value* withAbort = nullptr;
  Value* site = nullptr;
  Value* parameters = nullptr;
};

void createTask(Emitter& e, const Place& object, const Parentage& parentage, Span span);
Value* taskOf(Emitter& e, const Place& object);
void lowerAbort(Emitter& e, const tree::Abort& statement);

void initializeProtected(Emitter& e, const Place& object, const Parentage& parentage, Span span);
Value* protectedHeader(Emitter& e, const Place& object);
// Runs `operation`, which returns a status, as a protected action, and propagates if that fails.
void inProtectedAction(Emitter& e, Value* header, const tree::Subprogram& called, Span span,
                       llvm::function_ref<Value*()> operation);
void callProtectedEntry(Emitter& e, const tree::Subprogram& entry, Value* target, Value* parameters, Span span);
llvm::Constant* entryDescriptor(Emitter& e, const tree::Subprogram& entry);
llvm::Function* lockingFunction(Emitter& e, const tree::Subprogram& subprogram);

// Returns the task or protected object.
Place storeEntryTarget(Emitter& e, Value* target, const tree::Callee& callee, Span span);
llvm::Function* entryTargetFunction(Emitter& e, const tree::Subprogram& wrapper);
Value* entryCount(Emitter& e, const tree::EntryCount& count);
void callEntry(Emitter& e, const tree::Call& call);
void lowerTimedCall(Emitter& e, const tree::TimedCall& statement);
void lowerAsynchronousSelect(Emitter& e, const tree::AsynchronousSelect& statement);
void lowerDelay(Emitter& e, const tree::Delay& delay);
abi::Wait waitFor(const tree::Delay& delay);
void lowerRequeue(Emitter& e, const tree::Requeue& statement);
void lowerSelectiveAccept(Emitter& e, const tree::SelectiveAccept& statement);
// Binds the parameters, runs an entry body or accept body, and returns the status with which it ends.
Value* serveCall(Emitter& e, llvm::ArrayRef<const tree::Object*> formals, Value* parameters,
                 llvm::function_ref<void()> body);

}  // namespace pada::lowering
