// The things that declarations name (RM 3.1). A declaration and its completion make one entity.
#pragma once

#include "frontend/node.h"
#include "frontend/tree/types.h"

namespace pada::semantics {
struct Template;
}

namespace pada::tree {

struct Body;

enum class EntityKind : std::uint8_t {
  kObject,
  kNumber,
  kComponent,
  kSubprogram,
  kSubtypeName,
  kPackage,
  kGeneric,
  kException,
  kLabel,
};

// Where in its region something is declared.
enum class Part : std::uint8_t { kVisible, kPrivate, kBody };

struct Entity : Node<EntityKind> {
  std::string_view key;   // In lower case.
  std::string_view name;  // As spelt.
  Span span;
  semantics::Region* region = nullptr;
  Part part = Part::kVisible;
  bool isLibraryUnit = false;
  bool isBeingDeclared = false;         // It hides outer names, but may not be used yet (RM 8.3).
  const Entity* renamedUnit = nullptr;  // Of a package, generic or exception renaming.
};

enum class Mode : std::uint8_t { kIn, kInOut, kOut };

struct Object : NodeOf<Entity, EntityKind::kObject> {
  const Subtype* subtype = nullptr;
  const Expr* initial = nullptr;  // The default, for a parameter.
  const Expr* renamed = nullptr;
  const Expr* address = nullptr;
  std::string externalName;  // Of an imported object.
  unsigned level = 0;
  Mode mode = Mode::kIn;
  bool isParameter = false;
  bool isLoopParameter = false;
  bool isConstant = false;
  bool isDeferred = false;
  bool isStatic = false;  // Its uses are replaced by `initial`, a literal.
  bool isAliased = false;
  bool isAtomic = false;
  bool isVolatile = false;
  bool isImported = false;
};

struct Number : NodeOf<Entity, EntityKind::kNumber> {
  const Expr* value = nullptr;
};

struct Component : NodeOf<Entity, EntityKind::kComponent> {
  const Subtype* subtype = nullptr;
  const Expr* defaultValue = nullptr;
  const Type* owner = nullptr;
  const Variant* variant = nullptr;
  const Component* renamedDiscriminant = nullptr;  // An untagged derived type stores only its parent's discriminants.
  bool isDiscriminant = false;
  bool isAliased = false;
  bool isAtomic = false;
  bool isVolatile = false;
};

enum class Role : std::uint8_t { kProcedure, kFunction, kEntry, kLiteral, kTaskBody };
enum class Convention : std::uint8_t { kAda, kC, kRuntime, kIntrinsic };

enum class Intrinsic : std::uint8_t {
  kNone,
  kUncheckedConversion,
  kUncheckedDeallocation,
  kShiftLeft,
  kShiftRight,
  kShiftRightArithmetic,
  kRotateLeft,
  kRotateRight,
  kAtomicExchange,
  kAtomicCompareAndExchange,
  kAtomicWrappingAdd,
  kCallSite,  // Pada.Call_Sites.Here
};

struct Condition {
  const Expr* test = nullptr;
  std::string message;
};

// Anything that is called or has a frame of its own.
struct Subprogram : NodeOf<Entity, EntityKind::kSubprogram> {
  Role role = Role::kProcedure;
  std::vector<const Object*> parameters;
  const Subtype* result = nullptr;
  const Body* body = nullptr;
  const Subprogram* enclosing = nullptr;  // Null at library level.
  unsigned level = 0;                     // Of accessibility, where it is declared.
  semantics::Region* inner = nullptr;

  const Type* concurrentType = nullptr;  // Of an entry, protected subprogram or task body.
  const Subtype* family = nullptr;
  const Object* familyIndex = nullptr;
  const Expr* barrier = nullptr;
  Discrete position = 0;  // Of an enumeration literal.

  const Subprogram* alias = nullptr;  // What this one renames or inherits.
  const Subprogram* overriddenBy = nullptr;
  std::vector<const Subprogram*> ancestors;  // The operations whose dispatching calls come here.
  const Type* controllingType = nullptr;
  const struct Callee* forwardsTo = nullptr;  // Of a procedure whose body only calls this entry.

  std::vector<Condition> preconditions;
  std::vector<Condition> postconditions;
  std::vector<const Object*> oldValues;

  Convention convention = Convention::kAda;
  Intrinsic intrinsic = Intrinsic::kNone;
  std::string externalName;

  bool isImported = false;
  bool isAbstract = false;
  bool mustBeEntry = false;  // By its Synchronization aspect.
  bool mustBeProtectedProcedure = false;
  bool isNull = false;
  bool neverReturns = false;
  bool isInherited = false;
  bool isCompleted = false;

  // What a call that does not dispatch executes.
  [[nodiscard]] const Subprogram& implementation() const {
    if (overriddenBy != nullptr && controllingType != nullptr) return overriddenBy->implementation();
    return alias != nullptr ? alias->implementation() : *this;
  }
};

struct SubtypeName : NodeOf<Entity, EntityKind::kSubtypeName> {
  const Subtype* subtype = nullptr;
};

struct Package : NodeOf<Entity, EntityKind::kPackage> {
  semantics::Region* inner = nullptr;
  semantics::Region* formals = nullptr;  // Of a generic package or an instance.
  const struct Generic* instanceOf = nullptr;
  bool hasBody = false;
  bool isFormal = false;
};

struct Generic : NodeOf<Entity, EntityKind::kGeneric> {
  semantics::Template* source = nullptr;
};

struct Exception : NodeOf<Entity, EntityKind::kException> {
  std::string expandedName;  // In upper case.
  std::string runtimeName;   // Of one that the runtime defines.
};

// Names a loop, a block or a place to go to.
struct Label : NodeOf<Entity, EntityKind::kLabel> {};

}  // namespace pada::tree
