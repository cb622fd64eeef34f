#include "frontend/semantics/expressions/scalar_attributes.h"

#include <llvm/ADT/StringSwitch.h>

#include <array>

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/conversions.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/types/value_sets.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// The subtype that the attribute belongs to, and the attribute itself.
struct Query {
  Context& cx;
  AttributeUse use;
  const Subtype& subtype;

  [[nodiscard]] const Shape& shape() const { return subtype.shape(); }
  [[nodiscard]] const Subtype& base() const { return *subtype.type->base; }
  [[nodiscard]] bool is(std::string_view key) const { return use.key() == key; }
  [[nodiscard]] const Expr* call(AttributeId id, Exprs arguments, const Subtype& result) const {
    auto* attribute = cx.expr<Attribute>(use.span, &result);
    attribute->id = id;
    attribute->prefixSubtype = &subtype;
    for (const Expr* argument : arguments) attribute->arguments.push_back(finishStatic(cx, argument));
    return attribute;
  }
  [[nodiscard]] const Expr* argument(std::size_t index) const {
    return resolveOperand(cx, *use.arguments[index], base());
  }
};

const Subtype& stringFor(const Context& cx, std::string_view key) {
  if (key.starts_with("wide_wide_")) return *cx.standard.wideWideString;
  return key.starts_with("wide_") ? *cx.standard.wideString : *cx.standard.string;
}

bool isImage(std::string_view key) {
  return key == "image" || key == "img" || key == "wide_image" || key == "wide_wide_image";
}

std::optional<AttributeId> functionOfBase(std::string_view key) {
  using Id = AttributeId;
  return llvm::StringSwitch<std::optional<Id>>(key)
      .Case("succ", Id::kSucc)
      .Case("pred", Id::kPred)
      .Case("min", Id::kMin)
      .Case("max", Id::kMax)
      .Case("ceiling", Id::kCeiling)
      .Case("floor", Id::kFloor)
      .Cases("rounding", "machine_rounding", Id::kRounding)
      .Case("unbiased_rounding", Id::kUnbiasedRounding)
      .Case("truncation", Id::kTruncation)
      .Case("copy_sign", Id::kCopySign)
      .Case("remainder", Id::kRemainder)
      .Case("fraction", Id::kFraction)
      .Default(std::nullopt);
}

std::size_t arityOf(std::string_view key) {
  return key == "min" || key == "max" || key == "copy_sign" || key == "remainder" || key == "scaling" ? 2 : 1;
}

std::optional<Exact> evaluateFunction(AttributeId id, const Exact& first, const Exact& last, const Shape& shape) {
  switch (id) {
    case AttributeId::kSucc:
    case AttributeId::kPred: {
      const Exact next = first + (id == AttributeId::kSucc ? 1 : -1);
      const bool exists = shape.is(TypeClass::kSigned) || (shape.isDiscrete() && next >= 0 && next < shape.count);
      return exists ? std::optional(next) : std::nullopt;
    }
    case AttributeId::kMin: return std::min(first, last);
    case AttributeId::kMax: return std::max(first, last);
    case AttributeId::kCeiling: return -(-first).floor();
    case AttributeId::kFloor: return first.floor();
    case AttributeId::kRounding: return first.rounded();
    case AttributeId::kTruncation: return first.truncated();
    default: return std::nullopt;
  }
}

const Expr* applyFunctionOfBase(const Query& query, AttributeId id) {
  Exprs arguments;
  for (std::size_t i = 0; i < query.use.arguments.size(); ++i) arguments.push_back(query.argument(i));
  if (isStaticSubtype(query.subtype) && valueOf(arguments.front()) != nullptr && valueOf(arguments.back()) != nullptr) {
    if (std::optional<Exact> value =
            evaluateFunction(id, *valueOf(arguments.front()), *valueOf(arguments.back()), query.shape())) {
      return literal(query.cx, std::move(*value), query.base(), query.use.span);
    }
  }
  return query.call(id, arguments, query.base());
}

// Decimal'Round. A fixed point argument never passes through floating point, which would lose its ties.
const Expr* roundToDecimal(const Query& query) {
  Context& cx = query.cx;
  const Span span = query.use.span;
  const Subtype& real = *cx.standard.universalReal;
  const Subtype& integer = *cx.standard.universalInteger;
  const Expr* argument = resolveConversion(cx, real, *query.use.arguments[0], span);
  if (const auto* conversion = dyn_cast<Conversion>(argument)) argument = conversion->operand;
  const auto isFixed = [](const Expr* expr) { return expr != nullptr && expr->shape().is(TypeClass::kFixed); };
  const auto rounded = [&](Operator op, const Expr* left, const Expr* right) {
    auto* made = cx.expr<Operation>(span, &query.base());
    made->op = op;
    made->rounds = true;
    made->left = left;
    made->right = right;
    return made;
  };
  if (isFixed(argument)) return rounded(Operator::kMultiply, argument, literal(cx, 1, real, span));
  if (const auto* product = dyn_cast<Operation>(argument);
      product != nullptr && (isFixed(product->left) || isFixed(product->right))) {
    return rounded(product->op, product->left, product->right);
  }
  const Expr* units = operation(cx, Operator::kDivide, convert(cx, argument, real, span),
                                literal(cx, query.shape().small, real, span), real, span);
  return operation(cx, Operator::kMultiply, literal(cx, query.shape().small, query.base(), span),
                   convert(cx, units, integer, span), query.base(), span);
}

const Expr* applyFunction(const Query& query) {
  Context& cx = query.cx;
  const Span span = query.use.span;
  const Subtype& integer = *cx.standard.universalInteger;
  const std::string_view key = query.use.key();
  const syntax::Expr& first = *query.use.arguments[0];
  if (const std::optional<AttributeId> id = functionOfBase(key)) return applyFunctionOfBase(query, *id);
  if (isImage(key)) return query.call(AttributeId::kImage, {query.argument(0)}, stringFor(cx, key));
  if (key == "value") return query.call(AttributeId::kValue, {resolve(cx, first, *cx.standard.string)}, query.base());
  if (key == "pos") return convert(cx, query.argument(0), integer, span);
  if (key == "machine" || key == "model") return finishStatic(cx, query.argument(0));
  if (key == "round") return roundToDecimal(query);
  if (key == "exponent") return query.call(AttributeId::kExponent, {query.argument(0)}, integer);
  if (key == "enum_rep") return query.call(AttributeId::kEnumRep, {query.argument(0)}, integer);
  if (key == "scaling") {
    return query.call(
        AttributeId::kScaling,
        {query.argument(0), convert(cx, resolveInteger(cx, *query.use.arguments[1]), *cx.standard.integer, span)},
        query.base());
  }
  const Expr* number = resolveInteger(cx, first);
  if (key == "val") return convert(cx, number, query.base(), span);
  if (valueOf(number) == nullptr || !isStaticSubtype(query.subtype)) {
    return query.call(AttributeId::kMod, {withoutUniversalStep(number)}, query.base());
  }
  const Exact modulus = query.shape().count;
  return literal(cx, *valueOf(number) - (*valueOf(number) / modulus).floor() * modulus, query.base(), span);
}

bool appliesTo(std::string_view key, const Shape& shape) {
  if (key == "pos" || key == "val" || key == "enum_rep" || key == "first_valid" || key == "last_valid") {
    return shape.isDiscrete();
  }
  if (key == "mod" || key == "modulus") return shape.is(TypeClass::kModular);
  if (key == "round" || key == "scale") return shape.isDecimal;
  if (key == "delta" || key == "small" || key == "aft" || key == "fore") return shape.is(TypeClass::kFixed);
  if (key == "digits") return shape.is(TypeClass::kFloat) || shape.isDecimal;
  if (key == "machine_radix" || key == "machine_rounds" || key == "machine_overflows") return shape.isReal();
  const bool isGeneral = isImage(key) || key.ends_with("width") || key == "value" || key == "succ" || key == "pred" ||
                         key == "min" || key == "max";
  return isGeneral ? shape.isScalar() : shape.is(TypeClass::kFloat);
}

Discrete decimalDigits(Exact whole) {
  Discrete count = 1;
  for (; whole >= 10; whole = whole / 10) ++count;
  return count;
}

// 'Fore and 'Width, which depend on the bounds.
const Expr* textWidth(const Query& query) {
  Context& cx = query.cx;
  const Subtype& integer = *cx.standard.universalInteger;
  const Span span = query.use.span;
  if (isStaticSubtype(query.subtype) && (query.is("fore") || query.shape().isInteger())) {
    const Exact first = *query.subtype.knownFirst();
    const Exact last = *query.subtype.knownLast();
    return literal(cx, first > last && !query.is("fore") ? 0 : 1 + decimalDigits(std::max(first.abs(), last.abs())),
                   integer, span);
  }
  if (isStaticSubtype(query.subtype) && !query.shape().literals.empty()) {
    std::size_t widest = 0;
    for (auto [position, last] = *query.subtype.knownInterval(); position <= last; ++position) {
      widest = std::max(widest, query.shape().literals[static_cast<std::size_t>(position)]->name.size());
    }
    return literal(cx, widest, integer, span);
  }
  const Expr* width = query.call(AttributeId::kWidth, {}, integer);
  if (!query.is("fore")) return width;
  return operation(cx, Operator::kSubtract, width, literal(cx, query.subtype.aft() + 1, integer, span), integer, span);
}

std::optional<Exact> integerProperty(std::string_view key, const Subtype& subtype) {
  const Shape& shape = subtype.shape();
  const bool isSingle = shape.bits == 32;
  unsigned digits = subtype.digits();
  if (&subtype == subtype.type->base && shape.is(TypeClass::kFloat)) digits = isSingle ? 6 : 15;
  if (key == "aft") return subtype.aft();
  if (key == "scale") return shape.small > 1 ? 1 - decimalDigits(shape.small) : decimalDigits(1 / shape.small) - 1;
  return llvm::StringSwitch<std::optional<Exact>>(key)
      .Case("modulus", Exact(shape.count))
      .Case("digits", Exact(digits))
      .Case("machine_radix", Exact(2))
      .Cases("machine_mantissa", "model_mantissa", Exact(shape.mantissaBits()))
      .Case("machine_emax", Exact(isSingle ? 128 : 1024))
      .Cases("machine_emin", "model_emin", Exact(isSingle ? -125 : -1021))
      .Default(std::nullopt);
}

std::optional<Exact> realProperty(std::string_view key, const Subtype& subtype) {
  const Shape& shape = subtype.shape();
  if (key == "delta") return subtype.delta();
  if (key == "small") return shape.small;
  if (key == "model_epsilon" || key == "epsilon") return Exact(2).power(1 - static_cast<int>(shape.mantissaBits()));
  if (key == "model_small") return Exact(2).power(shape.bits == 32 ? -126 : -1022);
  if (key == "safe_first") return shape.baseFirst();
  return key == "safe_last" ? std::optional(shape.baseLast()) : std::nullopt;
}

const Expr* property(const Query& query) {
  Context& cx = query.cx;
  const std::string_view key = query.use.key();
  const Span span = query.use.span;
  if (key == "fore" || key.ends_with("width")) return textWidth(query);
  if (key == "first_valid" || key == "last_valid") {
    const Intervals values = isStaticSubtype(query.subtype) ? valuesOf(query.subtype) : Intervals();
    if (!values.empty()) {
      return literal(cx, key == "first_valid" ? values.front().low : values.back().high, query.base(), span);
    }
    cx.error("prefix-without-values", span, "the prefix must be a static subtype that has values");
    return cx.invalid(span);
  }
  const Expr* value = nullptr;
  if (std::optional<Exact> number = integerProperty(key, query.subtype)) {
    value = literal(cx, *number, *cx.standard.universalInteger, span);
  } else if (std::optional<Exact> real = realProperty(key, query.subtype)) {
    value = literal(cx, *real, *cx.standard.universalReal, span);
  } else {
    value = literal(cx, (key == "machine_overflows") == query.shape().is(TypeClass::kFixed) ? 1 : 0,
                    *cx.standard.boolean, span);
  }
  if (!query.shape().definer->isFormal) return value;
  auto* unknown = cx.expr<Conversion>(span, value->subtype);  // Only an instance knows it.
  unknown->operand = value;
  return unknown;
}

bool isProperty(std::string_view key) {
  constexpr auto kKeys = std::to_array<std::string_view>({
      "width",
      "wide_width",
      "wide_wide_width",
      "fore",
      "aft",
      "scale",
      "modulus",
      "digits",
      "delta",
      "small",
      "first_valid",
      "last_valid",
      "machine_radix",
      "machine_mantissa",
      "machine_emax",
      "machine_emin",
      "machine_rounds",
      "machine_overflows",
      "model_mantissa",
      "model_emin",
      "model_epsilon",
      "model_small",
      "epsilon",
      "safe_first",
      "safe_last",
      "denorm",
      "signed_zeros",
  });
  return llvm::is_contained(kKeys, key);
}

// `X'Image`, `X'Img` and `X'Enum_Rep`.
Denotation denoteOfObject(Context& cx, const AttributeUse& use) {
  const Expr* value = resolveAlone(cx, *use.attribute.prefix);
  if (isError(value->type())) return erroneous();
  if (!viewOf(cx, value->type()).isScalar()) {
    cx.unsupported("unsupported-image", use.span,
                   fmt::format("'{} of a value that is not scalar", use.attribute.designator.span.text()));
    return erroneous();
  }
  const Query query{.cx = cx, .use = use, .subtype = *value->subtype};
  const bool wantsCode = use.key() == "enum_rep";
  return {.values = {meaningOf(query.call(wantsCode ? AttributeId::kEnumRep : AttributeId::kImage, {value},
                                          wantsCode ? *cx.standard.universalInteger : stringFor(cx, use.key())))}};
}

}  // namespace

bool isScalarFunction(std::string_view key) {
  constexpr auto kKeys = std::to_array<std::string_view>({
      "value",
      "pos",
      "val",
      "mod",
      "round",
      "machine",
      "model",
      "exponent",
      "scaling",
      "enum_rep",
  });
  return functionOfBase(key) || isImage(key) || llvm::is_contained(kKeys, key);
}

std::optional<Denotation> denoteScalarAttribute(Context& cx, const AttributeUse& use) {
  const std::string_view key = use.key();
  if (!isScalarFunction(key) && !isProperty(key)) return std::nullopt;
  const std::string_view spelt = use.attribute.designator.span.text();
  const Subtype* subtype = denote(cx, *use.attribute.prefix).subtype;
  if (subtype == nullptr && (isImage(key) || key == "enum_rep")) return denoteOfObject(cx, use);
  if (subtype == nullptr || !appliesTo(key, viewOf(cx, *subtype->type))) {
    cx.error("attribute-not-of-type", use.span, "'{}' has no attribute '{}{}", use.attribute.prefix->span.text(), spelt,
             subtype == nullptr ? "; its prefix must be a subtype" : "");
    return erroneous();
  }
  const Query query{.cx = cx, .use = use, .subtype = *subtype};
  if (isProperty(key)) return Denotation{.values = {meaningOf(property(query))}};
  if (use.arguments.size() != arityOf(key)) {
    cx.error("attribute-arguments", use.span, "'{} takes {}", spelt,
             arityOf(key) == 1 ? "one argument" : "two arguments");
    return erroneous();
  }
  return Denotation{.values = {meaningOf(applyFunction(query))}};
}

}  // namespace pada::semantics
