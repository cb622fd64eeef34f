// Types and subtypes (RM 3.2).
//
// A Type is an identity, a Shape is the structure of its values, and a Subtype adds constraints. An untagged derived
// type shares its parent's shape. A private or incomplete type is completed in place, so everything here describes the
// full view; what the partial view hides is a question for semantic analysis.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/source.h"
#include "frontend/tree/exact.h"

namespace pada::semantics {
struct Region;
}

namespace pada::tree {

struct Component;
struct Expr;
struct Object;
struct Subprogram;
struct Subtype;
struct Type;

enum class TypeClass : std::uint8_t {
  kError,   // Stands in after a diagnostic, and matches everything so that no second one follows.
  kOpaque,  // Not yet completed, or a generic formal private type.
  kEnumeration,
  kSigned,
  kModular,
  kFloat,
  kFixed,
  kArray,
  kRecord,
  kTask,
  kProtected,
  kClassWide,
  kAccess,
  kSubprogramAccess,
  // Constructs that take their type from their context. Only overload resolution sees these.
  kAnyString,
  kAnyCharacter,
  kAnyAggregate,
  kAnyAccess,
  kAnyFixed,
  kAny,
};

struct Interval {
  Discrete low = 0;
  Discrete high = -1;
};
using Intervals = std::vector<Interval>;

struct Variant {
  const Component* discriminant = nullptr;
  Intervals choices;
  const Variant* enclosing = nullptr;
};

struct Shape {
  TypeClass typeClass = TypeClass::kOpaque;
  const Shape* sameAs = nullptr;  // The shape of an untagged derived type is its parent's.
  const Type* definer = nullptr;

  bool hasLayoutRequest = false;  // Pack, Component_Size or a record representation clause, which Pada does not follow.

  std::size_t subcomponentCount = 0;

  // Scalars.
  unsigned bits = 0;
  bool isUniversal = false;
  bool isBoolean = false;
  bool isCharacter = false;                 // Has character literals.
  Discrete count = 0;                       // Of enumeration values, or the modulus.
  std::vector<const Subprogram*> literals;  // Empty for Standard's character types.
  std::vector<Discrete> codes;              // From an enumeration representation clause. Objects hold positions.
  unsigned digits = 0;
  Exact small;
  Exact delta;
  bool isDecimal = false;

  // Arrays.
  std::vector<const Subtype*> indexes;
  const Subtype* component = nullptr;
  bool aliasedComponents = false;
  bool atomicComponents = false;
  bool volatileComponents = false;

  // Records and protected types. An extension lists only what it adds.
  std::vector<const Component*> components;

  // Tasks and protected types.
  semantics::Region* members = nullptr;
  std::vector<const Subprogram*> entries;
  const Subprogram* taskBody = nullptr;
  const Expr* priority = nullptr;
  const Expr* storageSize = nullptr;
  const Expr* cpu = nullptr;

  // Access types.
  const Subtype* designated = nullptr;
  const Subprogram* profile = nullptr;
  bool isAnonymous = false;
  bool isGeneral = false;
  bool isToConstant = false;
  bool isToProtected = false;

  [[nodiscard]] bool is(TypeClass which) const { return typeClass == which; }
  [[nodiscard]] bool isInteger() const { return is(TypeClass::kSigned) || is(TypeClass::kModular); }
  [[nodiscard]] bool isDiscrete() const { return isInteger() || is(TypeClass::kEnumeration); }
  [[nodiscard]] bool isReal() const { return is(TypeClass::kFloat) || is(TypeClass::kFixed); }
  [[nodiscard]] bool isNumeric() const { return isInteger() || isReal(); }
  [[nodiscard]] bool isScalar() const { return isDiscrete() || isReal(); }
  [[nodiscard]] bool isAccess() const { return is(TypeClass::kAccess) || is(TypeClass::kSubprogramAccess); }
  [[nodiscard]] bool isElementary() const { return isScalar() || isAccess(); }
  [[nodiscard]] bool isConcurrent() const { return is(TypeClass::kTask) || is(TypeClass::kProtected); }
  [[nodiscard]] bool isSigned() const { return is(TypeClass::kSigned) || is(TypeClass::kFixed); }
  [[nodiscard]] bool takesTypeFromContext() const;

  // The base range of a scalar type.
  [[nodiscard]] Exact baseFirst() const;
  [[nodiscard]] Exact baseLast() const;
  [[nodiscard]] unsigned mantissaBits() const { return bits == 32 ? 24 : 53; }
};

struct Predicate {
  const Object* instance = nullptr;
  const Expr* condition = nullptr;  // Null until the end of the enclosing list of declarations.
  bool isStatic = false;
  bool isChecked = true;
  std::optional<Intervals> values;  // Those that satisfy a static predicate of a discrete subtype.
};

// A bound or discriminant value is a literal, the name of a discriminant of the enclosing type, or else an expression
// that is evaluated once, when the subtype is elaborated.
struct Subtype {
  const Type* type = nullptr;
  const Subtype* parent = nullptr;  // The subtype that this one constrains or renames.
  Span span;
  const Expr* low = nullptr;
  const Expr* high = nullptr;
  std::vector<const Subtype*> indexRanges;
  std::vector<const Expr*> discriminantValues;
  std::vector<const Predicate*> predicates;
  const Object* rangePrefix = nullptr;  // A renaming that `low` and `high` share, so that `F (X)'Range` calls F once.
  unsigned ownDigits = 0;               // These two are from a digits or delta constraint (RM 3.5.9, J.3).
  std::optional<Exact> ownDelta;
  bool hasNullExclusion = false;
  bool isDeclared = false;  // By a declaration, which elaborates it. Otherwise the construct that holds it does.

  [[nodiscard]] const Shape& shape() const;
  // The nearest subtype that has a constraint of its own, or null.
  [[nodiscard]] const Subtype* constraint() const;
  [[nodiscard]] unsigned digits() const;
  [[nodiscard]] Exact delta() const;
  [[nodiscard]] unsigned aft() const;
  [[nodiscard]] bool excludesNull() const;
  [[nodiscard]] bool hasPredicates() const;
  [[nodiscard]] bool isUnconstrainedArray() const { return shape().is(TypeClass::kArray) && constraint() == nullptr; }
  // An object of it must take its constraint from an initial value.
  [[nodiscard]] bool isIndefinite() const;
  // Of a scalar subtype whose bound is known at compile time.
  [[nodiscard]] std::optional<Exact> knownFirst() const;
  [[nodiscard]] std::optional<Exact> knownLast() const;
  [[nodiscard]] std::optional<Interval> knownInterval() const;
};

// What clients of a package know about one of its private types (RM 7.3).
struct PartialView {
  bool isTagged = false;
  bool isLimited = false;
  bool hasKnownDiscriminants = false;
  bool hasUnknownDiscriminants = false;
  const Type* ancestor = nullptr;
  bool awaitsFullView = true;
};

enum class Synchronization : std::uint8_t { kNone, kSynchronized, kTask, kProtected };

// The aspects of RM 4.1.5, 4.1.6 and 5.5.1, which name declarations that come later.
struct NamingAspects {
  std::string_view implicitDereference;
  std::string_view constantIndexing;
  std::string_view variableIndexing;
  std::string_view defaultIterator;
};

struct Type {
  Type() = default;
  Type(const Type&) = delete;
  Type& operator=(const Type&) = delete;

  // What the type's definition fills in. Readers use `shape()` and `first`.
  Shape ownShape;
  Subtype ownFirst;

  std::string_view name;
  std::string expandedName;  // Of a tagged type, in upper case.
  Span span;
  const Subtype* first = &ownFirst;
  const Subtype* base = nullptr;
  semantics::Region* region = nullptr;
  const Subprogram* enclosing = nullptr;  // Null at library level.
  unsigned level = 0;                     // Of accessibility (RM 3.10.2).

  const Subtype* parentSubtype = nullptr;
  std::vector<const Type*> progenitors;
  std::vector<const Component*> ownDiscriminants;
  std::vector<const Subprogram*> primitives;
  const Subprogram* equality = nullptr;  // A primitive "=" that the program declares.
  const Expr* defaultValue = nullptr;    // Default_Value or Default_Component_Value.
  std::optional<PartialView> partialView;
  const Type* classWide = nullptr;
  const Type* specific = nullptr;  // Of a class-wide type.
  std::optional<Discrete> specifiedSize;
  std::optional<NamingAspects> namingAspects;

  Synchronization synchronization = Synchronization::kNone;  // Of an interface or a private extension.
  bool isTagged = false;
  bool isAbstract = false;
  bool isInterface = false;
  bool isDeclaredLimited = false;
  bool isFormal = false;
  bool isIncomplete = false;
  bool hasUnknownDiscriminants = false;
  bool isControlledRoot = false;
  bool isExtended = false;  // By a record extension, after which it can get no more primitives (RM 13.14).
  bool isAtomic = false;
  bool isVolatile = false;

  [[nodiscard]] const Shape& shape() const;
  [[nodiscard]] const Type* parent() const;
  [[nodiscard]] const Type& specificType() const { return specific != nullptr ? *specific : *this; }
  // The type, this or an ancestor, that declares the discriminants of this one.
  [[nodiscard]] const Type& discriminantOwner() const;
  [[nodiscard]] const std::vector<const Component*>& discriminants() const {
    return discriminantOwner().ownDiscriminants;
  }
  // The parent, if its components come before those of this type's shape.
  [[nodiscard]] const Type* extended() const;
  // Its discriminants have defaults, so assignment can change them.
  [[nodiscard]] bool isMutable() const;
  [[nodiscard]] bool descendsFrom(const Type& ancestor) const;
  [[nodiscard]] bool isControlled() const;
  [[nodiscard]] bool isLimited() const;
  [[nodiscard]] bool mayContainTasks() const;
  [[nodiscard]] bool needsFinalization() const;
  [[nodiscard]] bool hasSubcomponentDefaults() const;
  // Its objects do not hold the bits that a representation item asks for, so a program must not look at those.
  [[nodiscard]] bool departsFromRepresentation() const;
};

inline const Shape& Subtype::shape() const { return type->shape(); }

}  // namespace pada::tree
