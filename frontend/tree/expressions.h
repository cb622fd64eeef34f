// Typed expressions. Every name is resolved, every default and dereference is explicit, and every static expression is
// a Literal. Subtype checks are not nodes: lowering makes them wherever a value meets a subtype.
#pragma once

#include "frontend/tree/entities.h"

namespace pada::tree {

enum class ExprKind : std::uint8_t {
  kInvalid,
  kLiteral,
  kStringLiteral,
  kNull,
  kObjectName,
  kDiscriminantName,
  kCurrentInstance,
  kSelected,
  kIndexed,
  kSlice,
  kDereference,
  kCall,
  kOperation,
  kConversion,
  kQualified,
  kMembership,
  kArrayAggregate,
  kRecordAggregate,
  kAllocator,
  kIf,
  kCase,
  kQuantified,
  kRaise,
  kAttribute,
  kSubprogramAccess,
  kEntryCount,
};

struct Expr : Node<ExprKind> {
  Span span;
  const Subtype* subtype = nullptr;  // Nominal.

  [[nodiscard]] const Type& type() const { return *subtype->type; }
  [[nodiscard]] const Shape& shape() const { return subtype->shape(); }
};
using Exprs = std::vector<const Expr*>;

struct Invalid : NodeOf<Expr, ExprKind::kInvalid> {};
struct Literal : NodeOf<Expr, ExprKind::kLiteral> {
  Exact value;  // The position, for an enumeration.
};
struct StringLiteral : NodeOf<Expr, ExprKind::kStringLiteral> {
  std::vector<std::uint32_t> positions;
};
struct Null : NodeOf<Expr, ExprKind::kNull> {};
struct ObjectName : NodeOf<Expr, ExprKind::kObjectName> {
  const Object* object = nullptr;
};
// A discriminant named inside the declaration of its type.
struct DiscriminantName : NodeOf<Expr, ExprKind::kDiscriminantName> {
  const Component* discriminant = nullptr;
};
// The object being initialized, or the one whose body is executing (RM 8.6).
struct CurrentInstance : NodeOf<Expr, ExprKind::kCurrentInstance> {
  bool isConstant = false;  // Within a protected function.
};
struct Selected : NodeOf<Expr, ExprKind::kSelected> {
  const Expr* prefix = nullptr;
  const Component* component = nullptr;
};
struct Indexed : NodeOf<Expr, ExprKind::kIndexed> {
  const Expr* prefix = nullptr;
  Exprs indexes;
};
struct Slice : NodeOf<Expr, ExprKind::kSlice> {
  const Expr* prefix = nullptr;
  const Subtype* range = nullptr;
};
struct Dereference : NodeOf<Expr, ExprKind::kDereference> {
  const Expr* access = nullptr;
  // Of an element of one of the library's containers: the same value, got without holding the container.
  const Expr* unheldAccess = nullptr;
};

struct Callee {
  const Subprogram* subprogram = nullptr;  // Only the profile, if the call is through `access`.
  const Expr* target = nullptr;            // The task or protected object.
  const Expr* member = nullptr;            // Of an entry family.
  const Expr* access = nullptr;
  bool isInternal = false;  // The target is the current instance, and is not named (RM 9.5).
};
struct Call : NodeOf<Expr, ExprKind::kCall> {
  Callee callee;
  Exprs arguments;  // In the order of the parameters.
  bool dispatches = false;
  bool takesTagFromContext = false;  // From the other operands of an enclosing call, or an assignment's target.
};

enum class Operator : std::uint8_t {
  kAnd,
  kOr,
  kXor,
  kAndThen,
  kOrElse,
  kEqual,
  kNotEqual,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kAdd,
  kSubtract,
  kConcatenate,
  kMultiply,
  kDivide,
  kMod,
  kRem,
  kPower,
  kIdentity,
  kNegate,
  kAbs,
  kNot,
};
inline bool isRelational(Operator op) {
  return op == Operator::kEqual || op == Operator::kNotEqual || op == Operator::kLess || op == Operator::kLessOrEqual ||
         op == Operator::kGreater || op == Operator::kGreaterOrEqual;
}
struct Operation : NodeOf<Expr, ExprKind::kOperation> {
  Operator op = Operator::kAnd;
  bool rounds = false;         // A decimal product or quotient, which otherwise truncates.
  const Expr* left = nullptr;  // Null if unary.
  const Expr* right = nullptr;
};
struct Conversion : NodeOf<Expr, ExprKind::kConversion> {
  const Expr* operand = nullptr;
};
struct Qualified : NodeOf<Expr, ExprKind::kQualified> {
  const Expr* operand = nullptr;
};

// One of the two is set.
struct Choice {
  const Expr* value = nullptr;
  const Subtype* subtype = nullptr;
};
struct Membership : NodeOf<Expr, ExprKind::kMembership> {
  const Expr* tested = nullptr;
  std::vector<Choice> choices;
};

// A null value stands for `<>`. In all but the last dimension the values are ArrayAggregates or StringLiterals.
struct ArrayAggregate : NodeOf<Expr, ExprKind::kArrayAggregate> {
  struct Named {
    std::vector<const Subtype*> choices;
    const Expr* value = nullptr;
  };
  Exprs positional;
  std::vector<Named> named;
  bool hasOthers = false;
  const Expr* others = nullptr;
};
struct RecordAggregate : NodeOf<Expr, ExprKind::kRecordAggregate> {
  struct Value {
    const Component* component = nullptr;
    const Expr* value = nullptr;  // Null for `<>`.
  };
  const Expr* ancestor = nullptr;
  const Subtype* ancestorSubtype = nullptr;
  std::vector<Value> values;  // Discriminants first.
};
struct Allocator : NodeOf<Expr, ExprKind::kAllocator> {
  const Subtype* allocated = nullptr;
  const Expr* initial = nullptr;
};
struct If : NodeOf<Expr, ExprKind::kIf> {
  const Expr* condition = nullptr;
  const Expr* then = nullptr;
  const Expr* otherwise = nullptr;
};
struct Case : NodeOf<Expr, ExprKind::kCase> {
  const Expr* selector = nullptr;
  std::vector<Intervals> choices;
  Exprs values;
};

// Over a range, over the components of an array, or with a cursor.
struct Iteration {
  const Object* parameter = nullptr;
  bool reverse = false;
  const Subtype* range = nullptr;
  const Expr* array = nullptr;
  std::vector<const Object*> setUp;  // The last is the cursor. An element parameter renames an expression on it.
  const Object* hold = nullptr;      // The one of those that holds a container of the library against tampering.
  const Expr* hasElement = nullptr;
  const Expr* next = nullptr;
};
struct Quantified : NodeOf<Expr, ExprKind::kQuantified> {
  bool forAll = false;
  Iteration iteration;
  const Expr* predicate = nullptr;
};
struct Raise : NodeOf<Expr, ExprKind::kRaise> {
  const Exception* exception = nullptr;
  const Expr* message = nullptr;
};

enum class AttributeId : std::uint8_t {
  kAccess,
  kAddress,
  kAlignment,
  kCallable,
  kCaller,
  kCeiling,
  kComponentSize,
  kConstrained,
  kCopySign,
  kEnumRep,
  kExceptionIdentity,
  kExponent,
  kFirst,
  kFloor,
  kFraction,
  kImage,
  kLast,
  kLength,
  kMax,
  kMin,
  kMod,
  kObjectSize,
  kPred,
  kRemainder,
  kResult,
  kRounding,
  kScaling,
  kStorageSize,
  kSucc,
  kTag,
  kTaskIdentity,
  kTerminated,
  kTruncation,
  kUnbiasedRounding,
  kValid,
  kValue,
  kWidth,
};
struct Attribute : NodeOf<Expr, ExprKind::kAttribute> {
  AttributeId id = AttributeId::kAccess;
  const Expr* prefix = nullptr;
  const Subtype* prefixSubtype = nullptr;
  const Entity* prefixEntity = nullptr;
  Exprs arguments;
  unsigned dimension = 0;
};
struct SubprogramAccess : NodeOf<Expr, ExprKind::kSubprogramAccess> {
  Callee callee;
};
struct EntryCount : NodeOf<Expr, ExprKind::kEntryCount> {
  Callee entry;
};

}  // namespace pada::tree
