// The state of semantic analysis: declarative regions, the place being analysed, and what Standard declares.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/Support/SaveAndRestore.h>

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <set>

#include "frontend/analyze.h"
#include "frontend/syntax/statements.h"
#include "frontend/tree/statements.h"

namespace pada::semantics {

using namespace tree;  // What analysis makes goes by its short name; what it reads is always `syntax::`.
using Entities = llvm::SmallVector<Entity*, 4>;

// The tree is constant to all that reads it, but a later declaration may complete an earlier one in place.
template <typename T>
T& edit(const T& node) {
  return const_cast<T&>(node);
}

// One of `package` and `type` is set.
struct UseClause {
  const Package* package = nullptr;
  const Type* type = nullptr;
  bool isAll = false;
  Part part = Part::kVisible;
};

// The kinds of assertion that a policy can name, as bits.
enum AssertionKind : std::uint8_t { kAssert = 1, kPre = 2, kPost = 4, kPredicate = 8, kAllAssertions = 15 };

struct Policies {
  unsigned suppressed = 0;
  unsigned ignoredAssertions = 0;
};

// A declarative region (RM 8.1). A declaration and its body share one.
struct Region {
  enum class Kind : std::uint8_t { kPackage, kFormals, kType, kLocal };
  Kind kind = Kind::kLocal;
  Region* parent = nullptr;
  Entity* owner = nullptr;
  const Type* type = nullptr;  // Whose components or operations these are.
  std::string expandedName;    // In upper case.
  llvm::StringMap<llvm::SmallVector<Entity*, 1>> names;
  std::vector<Entity*> declared;
  std::vector<UseClause> uses;
  Policies policies;     // At the end of a package's declaration.
  bool hasBody = false;  // Of a task or protected unit.
};

struct OpenRegion {
  Region* region = nullptr;
  Part part = Part::kVisible;
};

// Something that encloses the statement being analysed and limits where control may go.
struct Construct {
  enum class Kind : std::uint8_t {
    kBody,
    kPackageBody,
    kAccept,
    kExtendedReturn,
    kAbortablePart,
    kLoop,
    kHandler,
    kSequence
  };
  Kind kind = Kind::kSequence;
  Subprogram* subprogram = nullptr;  // The body, or the entry accepted.
  Loop* loop = nullptr;
  std::vector<const Label*> labels = {};  // The loop's name, or those that the sequence holds.
  unsigned level = 0;
  bool hasReturn = false;

  [[nodiscard]] bool confinesJumps() const { return kind <= Kind::kAccept; }
};

struct LibraryUnit;

// Everything that depends on where in the program analysis is. Instances and library units get one of their own.
struct Setting {
  std::vector<OpenRegion> open;  // Outermost first.
  llvm::DenseSet<const Entity*> withed;
  std::vector<UseClause> contextUses;
  LibraryUnit* unit = nullptr;
  Policies policies;

  Subprogram* subprogram = nullptr;  // Whose frame holds what is declared here.
  unsigned level = 0;
  Stmts* items = nullptr;  // The declarative part being filled.
  std::vector<std::function<void()>>* deferredAspects = nullptr;
  std::vector<Construct> constructs;
  const Type* declaringType = nullptr;
  bool isInComponentDefault = false;
  Subprogram* postconditionOf = nullptr;
  const Subprogram* barrierOf = nullptr;

  std::vector<Template*> recording;
  const Template* replaying = nullptr;
  unsigned instanceDepth = 0;
  bool isInGeneric = false;  // Nothing here will run.
};

// A generic unit. Analysing it records what each name in it denotes; an instance analyses the same syntax again and
// takes every name that was declared outside from that record (RM 12.3).
struct Template {
  const syntax::Generic* declaration = nullptr;
  const syntax::Decl* body = nullptr;
  Setting setting;
  Entity* unit = nullptr;  // The package or subprogram, as seen from inside.
  Region* formals = nullptr;
  std::vector<const Region*> ownRegions;                        // `formals`, and those of generic parent units.
  llvm::DenseMap<const syntax::Identifier*, Entity*> bindings;  // Null for a predefined operator.
  const Template* original = this;  // Differs for a child unit that is named through an instance of its parent.
  Policies bodyPolicies;
};

// One way to read an expression. Overload resolution gathers these upward, then builds the chosen ones downward.
struct Meaning {
  const Type* type = nullptr;
  std::function<const Expr*(const Subtype& expected)> build;
  std::function<bool(const Type&)> fits = {};  // For a construct that takes its type from its context.
  int rank = 0;                                // Of those that fit, the highest wins.
  const Entity* entity = nullptr;              // To point at when there is no winner.
};

// A subprogram or entry, with whatever its name has said about the call.
struct Callable {
  using Part = std::function<const Expr*()>;
  const Subprogram* subprogram = nullptr;
  const syntax::Identifier* name = nullptr;
  Part target = {};
  Part member = {};
  Part access = {};
  Part firstArgument = {};  // Of a prefixed view.
  bool isInternal = false;
};

struct Denotation {
  std::vector<Meaning> values;
  std::vector<Callable> callables;
  Entity* entity = nullptr;  // If the name denotes one that cannot be overloaded.
  const Subtype* subtype = nullptr;
  bool isError = false;  // And it has been reported.
};
using Denotations = llvm::DenseMap<const syntax::Expr*, std::unique_ptr<Denotation>>;

struct Standard {
  Package* package = nullptr;
  const Subtype* boolean = nullptr;
  const Subtype* integer = nullptr;
  const Subtype* character = nullptr;
  const Subtype* string = nullptr;
  const Subtype* wideString = nullptr;
  const Subtype* wideWideString = nullptr;
  const Subtype* duration = nullptr;
  const Subtype* universalInteger = nullptr;
  const Subtype* universalReal = nullptr;
  const Subtype* error = nullptr;
  // What only overload resolution sees.
  const Type* noValue = nullptr;  // The "result" of a procedure or entry.
  const Type* anyString = nullptr;
  const Type* anyCharacter = nullptr;
  const Type* anyAggregate = nullptr;
  const Type* anyAccess = nullptr;
  const Type* anyFixed = nullptr;
  const Type* any = nullptr;
  Shape privateShape;
};

// The aspects of RM 4.1.5, 4.1.6 and 5.5.1, which name declarations that come later.
struct NamingAspects {
  std::string_view implicitDereference;
  std::string_view constantIndexing;
  std::string_view variableIndexing;
  std::string_view defaultIterator;
};

struct LibraryUnit {
  enum class State : std::uint8_t { kNew, kStarted, kDone };
  std::string name;
  const syntax::Unit* source = nullptr;
  LibraryUnit* parent = nullptr;
  LibraryUnit* body = nullptr;
  Region* home = nullptr;  // Where it is declared.
  Entity* entity = nullptr;
  Setting setting;  // Its context clause, which bodies and children inherit.
  std::vector<LibraryUnit*> needs;
  std::vector<LibraryUnit*> elaborates;     // Named by its pragmas Elaborate,
  std::vector<LibraryUnit*> elaboratesAll;  // and Elaborate_All.
  Stmts items;
  State analysis = State::kNew;
  State elaboration = State::kNew;
  bool lacksContext = false;  // A unit that it needs is missing, so undeclared names are no news.
};

struct Override {
  const AnalysisOptions::Definition* definition = nullptr;
  const syntax::Expr* value = nullptr;
  std::vector<const Entity*> matches;
};

struct Context {
  Library& library;
  Arena& arena;
  Diagnostics& diagnostics;
  Program& program;
  Standard standard = {};
  Setting now = {};

  Denotations denotations{};
  llvm::DenseMap<const syntax::Expr*, const Expr*> prebound{};
  llvm::DenseMap<std::pair<const void*, const void*>, const syntax::Name*> impliedNames{};
  llvm::DenseMap<const Type*, NamingAspects> namingAspects{};
  llvm::DenseMap<const SourceFile*, Policies> filePolicies{};
  llvm::DenseMap<const Subprogram*, const Expr*> priorities{};
  llvm::DenseMap<const Subprogram*, const Expr*> storageSizes{};
  std::set<std::pair<const Region*, std::string>> undeclared = {};  // Each is reported once in a region.
  std::map<std::string, LibraryUnit*> units = {};
  std::map<std::string, Package*> limitedViews = {};
  std::deque<std::function<void()>> pendingBodies = {};     // Of library units.
  std::deque<std::function<void()>> pendingInstances = {};  // Their bodies wait until all generic bodies are known.
  std::vector<Override> overrides = {};
  const Subtype* assignmentTarget = nullptr;  // It gives an aggregate its bounds even if it is unconstrained.
  bool isUnevaluated = false;                 // Within a static expression (RM 4.9(32.1)).
  bool isInIndexConstraint = false;
  std::size_t instanceCount = 0;
  Diagnostics discarded = {};

  template <typename... Arguments>
  Diagnostic& error(DiagnosticName name, Span span, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    return diagnostics.error(name, span, format, std::forward<Arguments>(arguments)...);
  }
  // A breach of a rule that leaves a sound tree. An instance is legal if its generic is, so there it is dropped.
  template <typename... Arguments>
  Diagnostic& illegal(DiagnosticName name, Span span, fmt::format_string<Arguments...> format,
                      Arguments&&... arguments) {
    return (isInstance() ? discarded : diagnostics).error(name, span, format, std::forward<Arguments>(arguments)...);
  }
  [[nodiscard]] bool isInstance() const { return now.replaying != nullptr; }
  [[nodiscard]] Region& region() const { return *now.open.back().region; }
  [[nodiscard]] Part part() const { return now.open.back().part; }

  template <typename T>
  T* expr(Span span, const Subtype* subtype) {
    T* made = arena.make<T>();
    made->span = span;
    made->subtype = subtype;
    return made;
  }
  template <typename T>
  T* stmt(Span span) {
    T* made = arena.make<T>();
    made->span = span;
    return made;
  }
  // Adds a step to the declarative part.
  template <typename T>
  T* emit(Span span) {
    T* made = stmt<T>(span);
    now.items->push_back(made);
    return made;
  }
  template <typename T>
  T* entity(const syntax::Identifier& identifier) {
    T* made = arena.make<T>();
    made->key = identifier.key;
    made->name = identifier.span.file != nullptr ? identifier.span.text() : identifier.key;
    made->span = identifier.span;
    made->region = &region();
    made->part = part();
    return made;
  }
  const Expr* invalid(Span span) { return expr<Invalid>(span, standard.error); }
};

// Keeps a region open.
class Inside {
 public:
  Inside(Context& cx, Region& region, Part part = Part::kVisible) : cx_(cx) { cx.now.open.push_back({&region, part}); }
  Inside(const Inside&) = delete;
  Inside& operator=(const Inside&) = delete;
  ~Inside() { cx_.now.open.pop_back(); }

 private:
  Context& cx_;
};

// Puts a value aside for a while, without copying it.
template <typename T>
class Replaced {
 public:
  explicit Replaced(T& variable, T value = T())
      : variable_(variable), saved_(std::exchange(variable, std::move(value))) {}
  Replaced(const Replaced&) = delete;
  Replaced& operator=(const Replaced&) = delete;
  ~Replaced() { variable_ = std::move(saved_); }

 private:
  T& variable_;
  T saved_;
};

// Analyses in another setting for a while, and keeps what that changes in it.
class Elsewhere {
 public:
  Elsewhere(Context& cx, Setting& other) : cx_(cx), other_(other) { std::swap(cx.now, other); }
  Elsewhere(const Elsewhere&) = delete;
  Elsewhere& operator=(const Elsewhere&) = delete;
  ~Elsewhere() { std::swap(cx_.now, other_); }

 private:
  Context& cx_;
  Setting& other_;
};

class Within {
 public:
  Within(Context& cx, Construct construct) : cx_(cx) { cx.now.constructs.push_back(std::move(construct)); }
  Within(const Within&) = delete;
  Within& operator=(const Within&) = delete;
  ~Within() { cx_.now.constructs.pop_back(); }

 private:
  Context& cx_;
};

}  // namespace pada::semantics
