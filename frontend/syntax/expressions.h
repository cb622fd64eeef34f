// The syntax tree of names, expressions, ranges and subtype indications (RM 3.2, 4).
//
// These share one family because only name resolution can tell `F (X)` the call from the index, slice, conversion or
// constraint. The tree never changes after parsing: each instance of a generic analyses the same nodes again.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/node.h"
#include "frontend/source.h"

namespace pada::syntax {

// An identifier, operator symbol or character literal.
struct Identifier {
  std::string_view key;  // In lower case: `put_line`, `+`, `and`. A character literal keeps its case and quotes: `'A'`.
  Span span;

  [[nodiscard]] bool empty() const { return key.empty(); }
};

enum class ExprKind : std::uint8_t {
  kName,
  kSelected,
  kDereference,
  kApply,
  kAttribute,
  kQualified,
  kNumber,
  kString,
  kNull,
  kAggregate,
  kParenthesized,
  kOperation,
  kShortCircuit,
  kMembership,
  kAllocator,
  kIf,
  kCase,
  kQuantified,
  kRaise,
  kOthers,
  kBox,
  kRange,
  kScalarConstraint,
  kNotNull,
  kAccessDefinition,
  kArrayDefinition,
};

struct Expr : Node<ExprKind> {
  Span span;  // The whole construct.
};
using Exprs = std::vector<const Expr*>;

// `choice | choice => value`, or a positional value. The value is a Box for `<>`.
struct Association {
  Exprs choices;
  const Expr* value = nullptr;
};
using Associations = std::vector<Association>;

// A string followed by `(`, `.` or `'`, or standing as a selector or where only a name may, is an operator symbol and
// so a Name. Elsewhere, as in a generic actual, it stays a String.
struct Name : NodeOf<Expr, ExprKind::kName> {
  Identifier identifier;
  std::int32_t character = -1;  // The code point of a character literal.
};
struct Selected : NodeOf<Expr, ExprKind::kSelected> {
  const Expr* prefix = nullptr;
  Identifier selector;
};
struct Dereference : NodeOf<Expr, ExprKind::kDereference> {
  const Expr* prefix = nullptr;
};
// Also an index or discriminant constraint, and the arguments of an attribute.
struct Apply : NodeOf<Expr, ExprKind::kApply> {
  const Expr* prefix = nullptr;
  Associations arguments;
};
struct Attribute : NodeOf<Expr, ExprKind::kAttribute> {
  const Expr* prefix = nullptr;
  Identifier designator;
};
struct Qualified : NodeOf<Expr, ExprKind::kQualified> {
  const Expr* mark = nullptr;
  const Expr* operand = nullptr;  // An Aggregate, or the expression without its parentheses.
};
// The value is `digits` read in `base`, times `base ** exponent`; the exponent allows for the place of the point.
struct Number : NodeOf<Expr, ExprKind::kNumber> {
  std::string digits;
  std::uint32_t base = 10;
  std::int64_t exponent = 0;
  bool isReal = false;
};
struct String : NodeOf<Expr, ExprKind::kString> {
  std::string bytes;
};
struct Null : NodeOf<Expr, ExprKind::kNull> {};
struct Aggregate : NodeOf<Expr, ExprKind::kAggregate> {
  const Expr* ancestor = nullptr;
  Associations associations;  // Empty for `null record`.
};
struct Parenthesized : NodeOf<Expr, ExprKind::kParenthesized> {
  const Expr* operand = nullptr;
};
struct Operation : NodeOf<Expr, ExprKind::kOperation> {
  Identifier symbol;
  Exprs operands;
};
struct ShortCircuit : NodeOf<Expr, ExprKind::kShortCircuit> {
  bool isAndThen = false;
  const Expr* left = nullptr;
  const Expr* right = nullptr;
};
struct Membership : NodeOf<Expr, ExprKind::kMembership> {
  const Expr* tested = nullptr;
  bool negated = false;
  Exprs choices;
};
struct Allocator : NodeOf<Expr, ExprKind::kAllocator> {
  const Expr* subpool = nullptr;
  const Expr* operand = nullptr;  // A subtype indication or a Qualified.
};
// An `elsif` is an If in `otherwise`. Conditional and quantified expressions drop their own parentheses.
struct If : NodeOf<Expr, ExprKind::kIf> {
  const Expr* condition = nullptr;
  const Expr* then = nullptr;
  const Expr* otherwise = nullptr;
};
struct Case : NodeOf<Expr, ExprKind::kCase> {
  const Expr* selector = nullptr;
  Associations alternatives;
};

// `parameter [: subtype] in|of [reverse] domain`
struct Iteration {
  Identifier parameter;
  const Expr* subtype = nullptr;
  const Expr* domain = nullptr;
  bool overElements = false;
  bool reverse = false;
};
struct Quantified : NodeOf<Expr, ExprKind::kQuantified> {
  bool forAll = false;
  Iteration iteration;
  const Expr* predicate = nullptr;
};
struct Raise : NodeOf<Expr, ExprKind::kRaise> {
  const Expr* exception = nullptr;
  const Expr* message = nullptr;
};
struct Others : NodeOf<Expr, ExprKind::kOthers> {};
struct Box : NodeOf<Expr, ExprKind::kBox> {};
struct Range : NodeOf<Expr, ExprKind::kRange> {
  const Expr* low = nullptr;
  const Expr* high = nullptr;
};
// `mark [digits D | delta D] [range R]`, where R is a Range, a 'Range attribute or, in an array definition, a Box.
struct ScalarConstraint : NodeOf<Expr, ExprKind::kScalarConstraint> {
  const Expr* mark = nullptr;
  const Expr* accuracy = nullptr;
  const Expr* range = nullptr;
};
// Wraps a subtype indication or an AccessDefinition.
struct NotNull : NodeOf<Expr, ExprKind::kNotNull> {
  const Expr* subtype = nullptr;
};

enum class Mode : std::uint8_t { kIn, kInOut, kOut };

// Parameters or discriminants declared together.
struct Parameter {
  std::vector<Identifier> names;
  Mode mode = Mode::kIn;
  bool isAliased = false;
  const Expr* subtype = nullptr;
  const Expr* defaultValue = nullptr;
};
struct Profile {
  std::vector<Parameter> parameters;
  const Expr* result = nullptr;  // Null but for a function.
};

struct AccessDefinition : NodeOf<Expr, ExprKind::kAccessDefinition> {
  const Expr* designated = nullptr;  // Null for access to a subprogram.
  Profile profile;
  bool isAll = false;
  bool isConstant = false;
  bool isProtected = false;
};
struct ArrayDefinition : NodeOf<Expr, ExprKind::kArrayDefinition> {
  Exprs indexes;
  const Expr* component = nullptr;
  bool aliasedComponents = false;
};

}  // namespace pada::syntax
