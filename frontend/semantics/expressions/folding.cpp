#include "frontend/semantics/expressions/folding.h"

#include "frontend/limits.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// Where a static expression may fail a check, it is left to fail when the program runs.
bool mayFail(const Context& cx) {
  return cx.isInstance() || enclosingExpression(cx, Construct::Kind::kUnevaluated) != nullptr;
}

bool holds(Operator op, std::strong_ordering order) {
  switch (op) {
    case Operator::kEqual: return order == 0;
    case Operator::kNotEqual: return order != 0;
    case Operator::kLess: return order < 0;
    case Operator::kLessOrEqual: return order <= 0;
    case Operator::kGreater: return order > 0;
    default: return order >= 0;
  }
}

Exact modulo(const Exact& value, const Exact& modulus) { return value - (value / modulus).floor() * modulus; }

Exact modularPower(Exact base, Discrete exponent, const Exact& modulus) {
  Exact result = 1;
  for (; exponent > 0; exponent /= 2, base = modulo(base * base, modulus)) {
    if (exponent % 2 == 1) result = modulo(result * base, modulus);
  }
  return result;
}

// The value, or what is wrong.
struct Folded {
  Exact value;
  std::string_view failure = {};
};

constexpr std::string_view kTooLarge = "is too large to compute";

Folded power(const Exact& base, const Exact& exponent, const Shape& shape) {
  if (exponent.isNegative() && shape.isInteger()) return {.failure = "has a negative exponent"};
  if (exponent.isNegative() && base.isZero()) return {.failure = "divides by zero"};
  if (shape.is(TypeClass::kModular)) return {modularPower(base, exponent.toDiscrete(), shape.count)};
  if (exponent.isZero()) return {1};
  if (base.isZero() || base.abs() == 1) return {modulo(exponent, 2).isZero() ? base.abs() : base};
  if (exponent.abs() * Exact(base.bits() - 2) > Exact(limits::kStaticBits)) return {.failure = kTooLarge};
  return {base.power(static_cast<std::int64_t>(exponent.toDiscrete()))};
}

Folded evaluate(Operator op, const Exact& left, const Exact& right, const Shape& shape) {
  if (isRelational(op)) return {holds(op, left <=> right) ? 1 : 0};
  if ((op == Operator::kDivide || op == Operator::kMod || op == Operator::kRem) && right.isZero()) {
    return {.failure = "divides by zero"};
  }
  switch (op) {
    case Operator::kAnd:
    case Operator::kAndThen: return {left.toDiscrete() & right.toDiscrete()};
    case Operator::kOr:
    case Operator::kOrElse: return {left.toDiscrete() | right.toDiscrete()};
    case Operator::kXor: return {left.toDiscrete() ^ right.toDiscrete()};
    case Operator::kNot: return {Exact(shape.count - 1) - right};
    case Operator::kAdd: return {left + right};
    case Operator::kSubtract: return {left - right};
    case Operator::kMultiply: return {left * right};
    case Operator::kDivide: return {shape.isInteger() ? (left / right).truncated() : left / right};
    case Operator::kMod: return {modulo(left, right)};
    case Operator::kRem: return {left - (left / right).truncated() * right};
    case Operator::kPower: return power(left, right, shape);
    case Operator::kNegate: return {-right};
    case Operator::kAbs: return {right.abs()};
    default: return {right};
  }
}

const Expr* fold(Context& cx, Operator op, const Exact& left, const Exact& right, const Subtype& result, Span span) {
  const Shape& shape = result.shape();
  const bool isProduct = op == Operator::kMultiply || op == Operator::kDivide;
  Folded folded = evaluate(op, left, right,
                           isProduct && shape.isInteger() && !(left.isInteger() && right.isInteger())
                               ? cx.standard.universalReal->shape()
                               : shape);
  if (folded.value.bits() > limits::kStaticBits) folded.failure = kTooLarge;
  if (folded.failure.empty()) {
    if (shape.isInteger()) folded.value = folded.value.rounded();
    return literal(cx, shape.is(TypeClass::kModular) ? modulo(folded.value, shape.count) : folded.value, result, span);
  }
  if (mayFail(cx)) return nullptr;
  cx.error("static-expression-fails", span, "this static expression {}{}", folded.failure,
           folded.failure == kTooLarge ? fmt::format(": the limit is {} bits", limits::kStaticBits) : "");
  return cx.invalid(span);
}

bool isWithin(const Exact& value, const Subtype& subtype) {
  return value >= *subtype.knownFirst() && value <= *subtype.knownLast();
}

}  // namespace

const Expr* literal(Context& cx, Exact value, const Subtype& subtype, Span span) {
  auto* made = cx.expr<Literal>(span, &subtype);
  made->value = std::move(value);
  return made;
}

const Exact* valueOf(const Expr* expr) {
  return isa_and_present<Literal>(expr) ? &cast<Literal>(expr)->value : nullptr;
}

const Expr* operation(Context& cx, Operator op, const Expr* left, const Expr* right, const Subtype& result, Span span) {
  if (isError(right->type()) || (left != nullptr && isError(left->type()))) return cx.invalid(span);
  if (valueOf(right) != nullptr && (left == nullptr || valueOf(left) != nullptr) && result.shape().isScalar() &&
      !right->shape().definer->isFormal) {
    if (const Expr* folded = fold(cx, op, left != nullptr ? *valueOf(left) : 0, *valueOf(right), result, span)) {
      return folded;
    }
  }
  auto* made = cx.expr<Operation>(span, &result);
  made->op = op;
  made->left = left != nullptr ? finishStatic(cx, left) : nullptr;
  made->right = finishStatic(cx, right);
  return made;
}

const Expr* withoutUniversalStep(const Expr* expr) {
  const auto* step = dyn_cast<Conversion>(expr);
  const bool isNeedless = step != nullptr && step->shape().isUniversal && step->shape().isInteger() &&
                          step->operand->shape().is(TypeClass::kModular);
  return isNeedless ? step->operand : expr;
}

const Expr* convert(Context& cx, const Expr* operand, const Subtype& target, Span span) {
  if (isError(operand->type())) return operand;
  operand = withoutUniversalStep(operand);
  const Exact* value = valueOf(operand);
  const bool staysLiteral = operand->shape().isUniversal && &target == target.type->base && target.shape().isDiscrete();
  if (value != nullptr && (isStaticSubtype(target) || staysLiteral) && !target.hasPredicates()) {
    const Shape& shape = target.shape();
    Exact converted = *value;
    if (shape.isInteger()) {
      converted = value->rounded();
    } else if (shape.isDecimal && !operand->shape().isUniversal) {
      converted = (*value / shape.small).truncated() * shape.small;
    }
    const bool isExact = target.constraint() == nullptr &&
                         (shape.isInteger() || !shape.isDiscrete() || shape.definer->isFormal || !mayFail(cx));
    if (isExact || isWithin(converted, target)) return literal(cx, converted, target, span);
  }
  auto* made = cx.expr<Conversion>(span, &target);
  made->operand = operand;
  return made;
}

const Expr* finishStatic(Context& cx, const Expr* expr) {
  const Exact* value = valueOf(expr);
  const Shape& shape = expr->shape();
  if (value == nullptr || shape.isUniversal || shape.definer->isFormal) return expr;
  if (*value < shape.baseFirst() || *value > shape.baseLast()) {
    if (!mayFail(cx)) {
      cx.error("static-value-out-of-range", expr->span, "this value is outside the range of {}",
               describe(expr->type()));
    }
    if (!mayFail(cx) || !shape.isInteger()) return expr;
    auto* failing = cx.expr<Conversion>(expr->span, expr->type().base);
    failing->operand = literal(cx, *value, *cx.standard.universalInteger, expr->span);
    return failing;
  }
  if (shape.is(TypeClass::kFloat)) {
    return literal(cx, value->roundedToMantissa(shape.mantissaBits()), *expr->subtype, expr->span);
  }
  if (shape.is(TypeClass::kFixed)) {
    return literal(cx, (*value / shape.small).truncated() * shape.small, *expr->subtype, expr->span);
  }
  return expr;
}

std::optional<Exact> requireStatic(Context& cx, const Expr* expr, std::string_view what) {
  if (const Exact* value = valueOf(expr)) return *value;
  if (!isError(expr->type())) cx.error("not-static", expr->span, "{} must be static", what);
  return std::nullopt;
}

}  // namespace pada::semantics
