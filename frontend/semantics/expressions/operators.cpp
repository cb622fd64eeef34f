#include "frontend/semantics/expressions/operators.h"

#include <llvm/ADT/StringSwitch.h>

#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/expressions/selection.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// A predefined operator on operands of a universal type yields to one that the program declares for the expected type,
// but a comparison of them yields to none (RM 8.6(29)).
constexpr int kYields = -1;
constexpr int kPreferred = 1;

std::optional<Operator> operatorFor(std::string_view key, bool isUnary) {
  using Switch = llvm::StringSwitch<std::optional<Operator>>;
  if (isUnary) {
    return Switch(key)
        .Case("+", Operator::kIdentity)
        .Case("-", Operator::kNegate)
        .Case("abs", Operator::kAbs)
        .Case("not", Operator::kNot)
        .Default(std::nullopt);
  }
  return Switch(key)
      .Case("and", Operator::kAnd)
      .Case("or", Operator::kOr)
      .Case("xor", Operator::kXor)
      .Case("=", Operator::kEqual)
      .Case("/=", Operator::kNotEqual)
      .Case("<", Operator::kLess)
      .Case("<=", Operator::kLessOrEqual)
      .Case(">", Operator::kGreater)
      .Case(">=", Operator::kGreaterOrEqual)
      .Case("+", Operator::kAdd)
      .Case("-", Operator::kSubtract)
      .Case("&", Operator::kConcatenate)
      .Case("*", Operator::kMultiply)
      .Case("/", Operator::kDivide)
      .Case("mod", Operator::kMod)
      .Case("rem", Operator::kRem)
      .Case("**", Operator::kPower)
      .Default(std::nullopt);
}

bool isLogical(Operator op) {
  return op == Operator::kAnd || op == Operator::kOr || op == Operator::kXor || op == Operator::kNot;
}

const Shape* vectorComponent(const Context& cx, const Shape& shape) {
  return shape.is(TypeClass::kArray) && shape.indexes.size() == 1 ? &viewOf(cx, *shape.component->type) : nullptr;
}

// Whether the type has this operator with all operands of the type itself; for "**", the left one.
bool hasOperator(const Context& cx, Operator op, const Type& type) {
  const Shape& shape = viewOf(cx, type);
  const Shape* component = vectorComponent(cx, shape);
  if (isLogical(op)) {
    return shape.isBoolean || shape.is(TypeClass::kModular) || (component != nullptr && component->isBoolean);
  }
  switch (op) {
    case Operator::kEqual:
    case Operator::kNotEqual: return !isLimitedView(cx, type) || cx.isInstance();
    case Operator::kConcatenate: return component != nullptr && !isLimitedView(cx, type);
    case Operator::kMod:
    case Operator::kRem: return shape.isInteger();
    case Operator::kMultiply:
    case Operator::kDivide:
    case Operator::kPower: return shape.isInteger() || shape.is(TypeClass::kFloat);
    default:
      return isRelational(op) ? shape.isScalar() || (component != nullptr && component->isDiscrete())
                              : shape.isNumeric();
  }
}

// One use of an operator symbol. Meanings keep a copy, so it is small.
struct Use {
  Context& cx;
  const syntax::Identifier& symbol;
  Operator op;
  const syntax::Expr* left;
  const syntax::Expr* right;
  Span span;

  [[nodiscard]] const Expr* apply(const Subtype* leftSubtype, const Subtype& rightSubtype,
                                  const Subtype& result) const {
    recordBinding(cx, &symbol, nullptr);
    const Expr* first = left != nullptr ? resolveOperand(cx, *left, *leftSubtype) : nullptr;
    return operation(cx, op, first, resolveOperand(cx, *right, rightSubtype), result, span);
  }
  [[nodiscard]] const Expr* applyIn(const Type& type) const {
    if (op == Operator::kConcatenate) return apply(&concatenated(*left, type), concatenated(*right, type), *type.base);
    return apply(type.base, op == Operator::kPower ? *cx.standard.integer : *type.base,
                 isRelational(op) ? *cx.standard.boolean : *type.base);
  }
  [[nodiscard]] const Subtype& concatenated(const syntax::Expr& operand, const Type& array) const {
    const Subtype& component = *array.shape().component;
    // An aggregate could be either. With a record as the component, that is what people mean.
    const bool isRecord = isa<syntax::Aggregate>(operand) && viewOf(cx, *component.type).is(TypeClass::kRecord);
    return !isRecord && fits(cx, operand, array) ? *array.base : component;
  }
  [[nodiscard]] bool operandFits(const syntax::Expr* operand, const Type& type) const {
    if (operand == nullptr || fits(cx, *operand, type)) return true;
    return op == Operator::kConcatenate && fits(cx, *operand, *type.shape().component->type);
  }
  [[nodiscard]] bool worksIn(const Type& type) const {
    return hasOperator(cx, op, type) && operandFits(left, type) &&
           operandFits(right, op == Operator::kPower ? *cx.standard.integer->type : type);
  }
};

struct Predefined {
  Meaning meaning;
  const Type* left = nullptr;  // These two are null if the operands take their type from the context.
  const Type* right = nullptr;
  const Type* owner = nullptr;  // Whose declaration declares it. Null for Standard.
};

using Candidates = std::vector<Predefined>;

llvm::SmallVector<const Type*, 4> typesOf(Context& cx, llvm::ArrayRef<const syntax::Expr*> operands) {
  llvm::SmallVector<const Type*, 4> types;
  for (const syntax::Expr* operand : operands) {
    if (operand == nullptr) continue;
    for (const Meaning& meaning : denote(cx, *operand).values) {
      if (!isPseudo(*meaning.type) && !llvm::is_contained(types, meaning.type)) types.push_back(meaning.type);
    }
  }
  return types;
}

// An operator whose operands name no type of their own is that of the expected type.
Meaning inExpectedType(const Use& use, const Type& nominal) {
  // Without the last answer kept, a chain of operators would be walked again at each of its links.
  auto last = std::make_shared<std::pair<const Type*, bool>>(nullptr, false);
  const auto works = [use, last](const Type& type) {
    if (last->first != &type) *last = {&type, use.worksIn(type)};
    return last->second;
  };
  return {.type = &nominal,
          .build = [use](const Subtype& expected) { return use.applyIn(*expected.type); },
          .fits = works,
          .rank = kYields};
}

void addRelational(const Use& use, Candidates& candidates) {
  bool hasAccess = false;
  for (const Type* type : commonTypes(use.cx, {use.left, use.right})) {
    if (!hasOperator(use.cx, use.op, *type) || (type->shape().isAccess() && std::exchange(hasAccess, true))) continue;
    Meaning meaning{.type = use.cx.standard.boolean->type,
                    .build = [use, type](const Subtype&) { return use.applyIn(*type); }};
    if (type->shape().isUniversal) meaning.rank = kPreferred;
    const bool isUniversalAccess =
        type->shape().isAccess() && llvm::any_of(typesOf(use.cx, {use.left, use.right}),
                                                 [](const Type* each) { return each->shape().isAnonymous; });
    candidates.push_back(
        {.meaning = std::move(meaning), .left = type, .right = type, .owner = isUniversalAccess ? nullptr : type});
  }
}

void addHomogeneous(const Use& use, Candidates& candidates) {
  Context& cx = use.cx;
  bool needsContext = true;
  for (const Type* type : typesOf(cx, {use.left, use.op == Operator::kPower ? nullptr : use.right})) {
    if (!use.worksIn(*type)) continue;
    needsContext = false;
    const Type* right = use.op == Operator::kPower ? cx.standard.integer->type : type;
    const Meaning inOwnType{.type = type, .build = [use, type](const Subtype&) { return use.applyIn(*type); }};
    if (type->shape().isUniversal) {
      candidates.push_back({.meaning = inExpectedType(use, *type), .left = type, .right = right});
    } else if (use.op == Operator::kConcatenate) {
      candidates.push_back({.meaning = inOwnType,
                            .left = use.concatenated(*use.left, *type).type,
                            .right = use.concatenated(*use.right, *type).type,
                            .owner = type});
    } else {
      candidates.push_back({.meaning = inOwnType, .left = type, .right = right, .owner = type});
    }
  }
  const auto takesContext = [&](const syntax::Expr* operand) {
    return operand == nullptr || llvm::any_of(denote(cx, *operand).values, [](const Meaning& meaning) {
             return meaning.fits || meaning.type->shape().isUniversal;
           });
  };
  if (use.op == Operator::kConcatenate) {
    candidates.push_back({.meaning = inExpectedType(use, *cx.standard.anyString)});
  } else if (needsContext && takesContext(use.left) && takesContext(use.right)) {
    candidates.push_back({.meaning = inExpectedType(use, *cx.standard.any)});
  }
}

// The products and quotients of RM 4.5.5 whose operands differ in type.
void addMixed(const Use& use, Candidates& candidates) {
  Context& cx = use.cx;
  const Subtype& integer = *cx.standard.integer;
  const Subtype& real = *cx.standard.universalReal;
  const Subtype& universalInteger = *cx.standard.universalInteger;
  const auto isFixed = [&cx](const Type& type) { return viewOf(cx, type).is(TypeClass::kFixed); };
  const auto addScaling = [&](const syntax::Expr& scaled, const syntax::Expr& factor) {
    const bool isLeft = &scaled == use.left;
    const auto scale = [use, isLeft](const Subtype& own, const Subtype& by) {
      return use.apply(isLeft ? &own : &by, isLeft ? by : own, own);
    };
    const bool isByInteger = fits(cx, factor, *integer.type);
    for (const Type* type : typesOf(cx, &scaled)) {
      if (!isByInteger || !isFixed(*type)) continue;
      const auto build = [scale, type, &integer](const Subtype&) { return scale(*type->base, integer); };
      candidates.push_back({.meaning = {.type = type, .build = build},
                            .left = isLeft ? type : integer.type,
                            .right = isLeft ? integer.type : type,
                            .owner = type});
    }
    if (!fits(cx, scaled, *real.type)) return;
    if (fits(cx, factor, *universalInteger.type)) {
      const auto build = [scale, &real, &universalInteger](const Subtype&) { return scale(real, universalInteger); };
      candidates.push_back({.meaning = {.type = real.type, .build = build, .rank = kYields}});
    } else if (isByInteger) {
      const auto build = [scale, &integer](const Subtype& expected) { return scale(*expected.type->base, integer); };
      candidates.push_back(
          {.meaning = {.type = cx.standard.anyFixed, .build = build, .fits = isFixed, .rank = kYields}});
    }
  };
  addScaling(*use.left, *use.right);
  if (use.op == Operator::kMultiply) addScaling(*use.right, *use.left);

  const auto fixedOperand = [&](const syntax::Expr* operand) -> const Subtype* {
    for (const Type* type : typesOf(cx, operand)) {
      if (isFixed(*type)) return type->base;
    }
    return fits(cx, *operand, *real.type) ? &real : nullptr;
  };
  const Subtype* left = fixedOperand(use.left);
  const Subtype* right = fixedOperand(use.right);
  if (left == nullptr || right == nullptr) return;
  const bool isUniversal = left == &real && right == &real;
  const auto build = [use, left, right](const Subtype& expected) {
    return use.apply(left, *right, *expected.type->base);
  };
  const auto takesProduct = [&cx, isUniversal](const Type& type) {
    return isUniversal ? viewOf(cx, type).is(TypeClass::kFixed)
                       : viewOf(cx, type).isReal() && !type.shape().isUniversal;
  };
  candidates.push_back(
      {.meaning = {.type = cx.standard.anyFixed, .build = build, .fits = takesProduct, .rank = kYields}});
}

Candidates predefinedOperators(const Use& use) {
  Candidates candidates;
  if (isRelational(use.op)) {
    addRelational(use, candidates);
    return candidates;
  }
  if (use.op == Operator::kMultiply || use.op == Operator::kDivide) addMixed(use, candidates);
  addHomogeneous(use, candidates);
  return candidates;
}

bool hidesPredefined(const Entity& declared, const Predefined& predefined, bool isUnary) {
  const auto* function = dyn_cast<Subprogram>(&declared);
  if (function == nullptr || function->result == nullptr || predefined.right == nullptr ||
      function->parameters.size() != (isUnary ? 1U : 2U)) {
    return false;
  }
  return function->result->type == predefined.meaning.type &&
         &function->parameters.back()->subtype->type->specificType() == &predefined.right->specificType() &&
         (isUnary || &function->parameters.front()->subtype->type->specificType() == &predefined.left->specificType());
}

// A use clause cannot hide what is directly visible (RM 8.4).
bool prevailsOver(const Context& cx, const Predefined& predefined, const Entity& homograph) {
  return !cx.isInstance() && predefined.owner != nullptr && findOpen(cx, predefined.owner->region) != nullptr &&
         findOpen(cx, homograph.region) == nullptr;
}

void addDeclared(Context& cx, Denotation& result, const syntax::Identifier& symbol,
                 llvm::ArrayRef<const Entity*> declared, const syntax::Associations& operands, Span span) {
  for (const Entity* entity : declared) {
    if (!isa<Subprogram>(entity)) continue;
    const std::size_t before = result.values.size();
    addCalls(cx, result, callableOf(cx, cast<Subprogram>(*entity), &symbol, span), operands, span);
    if (result.values.size() == before || entity->key == symbol.key) continue;
    // An "=" that returns Boolean declares the complementary "/=".
    Meaning& meaning = result.values.back();
    if (meaning.type != cx.standard.boolean->type) {
      result.values.pop_back();
      continue;
    }
    meaning.build = [&cx, equal = meaning.build, span](const Subtype& expected) {
      return operation(cx, Operator::kNot, nullptr, equal(expected), *cx.standard.boolean, span);
    };
  }
}

// The operands in order, if they are positional or go by the names that the predefined operators give them.
std::optional<std::pair<const syntax::Expr*, const syntax::Expr*>> leftAndRight(const syntax::Associations& operands) {
  if (operands.empty() || operands.size() > 2) return std::nullopt;
  const syntax::Expr* left = nullptr;
  const syntax::Expr* right = nullptr;
  for (const syntax::Association& operand : operands) {
    const auto* name = operand.choices.empty() ? nullptr : dyn_cast<syntax::Name>(operand.choices[0]);
    const std::string_view keyByPosition = &operand == &operands.back() ? "right" : "left";
    const std::string_view key = name != nullptr ? name->identifier.key : keyByPosition;
    if (key == "left") {
      left = operand.value;
    } else if (key == "right") {
      right = operand.value;
    } else {
      return std::nullopt;
    }
  }
  if (right == nullptr || (left == nullptr) != (operands.size() == 1)) return std::nullopt;
  return std::pair(left, right);
}

void reportNoOperator(Context& cx, const syntax::Identifier& symbol, const syntax::Associations& operands,
                      const Type* hidden) {
  for (const syntax::Association& operand : operands) {
    for (const Type* type : typesOf(cx, operand.value)) {
      const Region* region = type->specificType().region;
      const bool declaresOne = !lookUpIn(cx, *region, symbol.key == "/=" ? "=" : symbol.key).empty();
      if (hidden == nullptr && declaresOne && !seesOperatorsOf(cx, *type)) hidden = type;
    }
  }
  if (hidden != nullptr) {
    const Entity* package = hidden->specificType().region->owner;
    cx.error("operator-not-visible", symbol.span, "operator \"{}\" of {} is not visible here; add 'use type {}.{};'",
             symbol.key, describe(*hidden), package != nullptr ? spelledInFull(*package) : "",
             hidden->specificType().name);
    return;
  }
  std::string types = describeTypeOf(cx, *operands.front().value);
  if (operands.size() > 1) types += " and " + describeTypeOf(cx, *operands.back().value);
  cx.error("no-such-operator", symbol.span, "there is no operator \"{}\" for {}", symbol.key, types);
}

}  // namespace

bool isOperatorSymbol(std::string_view key) {
  return key.size() <= 3 && (operatorFor(key, true) || operatorFor(key, false));
}

Entities lookUpOperator(Context& cx, const syntax::Identifier& symbol, const syntax::Selected* expandedName) {
  return lookUpAsRecorded(cx, symbol, [&] {
    const auto named = [&](std::string_view key) {
      if (expandedName == nullptr) return lookUp(cx, key);
      syntax::Selected name = *expandedName;
      name.selector.key = key;
      return lookUpExpanded(cx, name, false).value_or(Entities());
    };
    Entities found = named(symbol.key);
    if (symbol.key == "/=") found.append(named("="));
    return found;
  });
}

Denotation denoteOperation(Context& cx, const syntax::Identifier& symbol, llvm::ArrayRef<const Entity*> declared,
                           const syntax::Associations& operands, bool isExpanded, Span span) {
  bool hasErrors = false;
  for (const syntax::Association& operand : operands) hasErrors |= denote(cx, *operand.value).isError;
  if (hasErrors) return erroneous();
  Denotation result;
  addDeclared(cx, result, symbol, declared, operands, span);
  const auto ordered = leftAndRight(operands);
  const std::optional<Operator> op = ordered ? operatorFor(symbol.key, ordered->first == nullptr) : std::nullopt;
  const Type* hidden = nullptr;
  if (op && (result.values.empty() || recordedBinding(cx, symbol).value_or(nullptr) == nullptr)) {
    for (Predefined& predefined : predefinedOperators(
             {.cx = cx, .symbol = symbol, .op = *op, .left = ordered->first, .right = ordered->second, .span = span})) {
      const auto* const* homograph = llvm::find_if(
          declared, [&](const Entity* entity) { return hidesPredefined(*entity, predefined, operands.size() == 1); });
      if (homograph != declared.end()) {
        if (isExpanded || !prevailsOver(cx, predefined, **homograph)) continue;
        llvm::erase_if(result.values, [&](const Meaning& meaning) { return meaning.entity == *homograph; });
      }
      if (predefined.owner != nullptr && !isExpanded && !seesOperatorsOf(cx, *predefined.owner)) {
        hidden = predefined.owner;
      } else {
        result.values.push_back(std::move(predefined.meaning));
      }
    }
  }
  const bool isOnlyAGuess = result.values.size() == 1 && result.values[0].type == cx.standard.any && hidden != nullptr;
  if (!result.values.empty() && !isOnlyAGuess) return result;
  reportNoOperator(cx, symbol, operands, hidden);
  return erroneous();
}

}  // namespace pada::semantics
