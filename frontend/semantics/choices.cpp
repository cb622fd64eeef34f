// Sets of discrete values: the choices of case statements and variants (RM 3.8.1, 5.4), and static predicates
// (RM 3.2.4).
#include "frontend/semantics/semantics.h"

namespace pada::semantics {
namespace {

// Sorted, disjoint and with no null interval, as all sets here are.
Intervals normalized(Intervals intervals) {
  llvm::erase_if(intervals, [](Interval interval) { return interval.low > interval.high; });
  std::ranges::sort(intervals, {}, &Interval::low);
  Intervals merged;
  for (const Interval interval : intervals) {
    if (!merged.empty() && interval.low <= merged.back().high + 1) {
      merged.back().high = std::max(merged.back().high, interval.high);
    } else {
      merged.push_back(interval);
    }
  }
  return merged;
}

Interval wholeOf(const Shape& shape) { return {shape.baseFirst().toDiscrete(), shape.baseLast().toDiscrete()}; }

Intervals complement(const Intervals& set, const Shape& shape) {
  Intervals gaps;
  Interval rest = wholeOf(shape);
  for (const Interval interval : set) {
    gaps.push_back({rest.low, interval.low - 1});
    rest.low = interval.high + 1;
  }
  gaps.push_back(rest);
  return normalized(std::move(gaps));
}

Intervals unite(Intervals left, const Intervals& right) {
  llvm::append_range(left, right);
  return normalized(std::move(left));
}

Intervals intersect(const Intervals& left, const Intervals& right, const Shape& shape) {
  return complement(unite(complement(left, shape), complement(right, shape)), shape);
}

bool namesInstance(const Expr* expr, const Object& instance) {
  return isa<ObjectName>(expr) && cast<ObjectName>(expr)->object == &instance;
}

std::optional<Intervals> valuesOfChoice(Choice choice) {
  if (const Subtype* range = choice.subtype) {
    const bool isOfFormalType = range->shape().definer->isFormal && range->knownInterval();
    return isStaticSubtype(*range) || isOfFormalType ? std::optional(valuesOf(*range)) : std::nullopt;
  }
  const Exact* value = valueOf(choice.value);
  return value != nullptr ? std::optional(Intervals{{value->toDiscrete(), value->toDiscrete()}}) : std::nullopt;
}

std::optional<Intervals> valuesSatisfyingComparison(const Operation& comparison, const Object& instance) {
  const bool isLeft = namesInstance(comparison.left, instance);
  const Exact* other = valueOf(isLeft ? comparison.right : comparison.left);
  if (other == nullptr || (!isLeft && !namesInstance(comparison.right, instance))) return std::nullopt;
  const Interval whole = wholeOf(instance.subtype->shape());
  const Discrete value = other->toDiscrete();
  const Operator op = comparison.op;
  const bool admitsLess = op == Operator::kNotEqual || op == Operator::kLess || op == Operator::kLessOrEqual;
  const bool admitsGreater = op == Operator::kNotEqual || op == Operator::kGreater || op == Operator::kGreaterOrEqual;
  Intervals values;
  if (isLeft ? admitsLess : admitsGreater) values.push_back({whole.low, value - 1});
  if (op == Operator::kEqual || op == Operator::kLessOrEqual || op == Operator::kGreaterOrEqual)
    values.push_back({value, value});
  if (isLeft ? admitsGreater : admitsLess) values.push_back({value + 1, whole.high});
  return normalized(std::move(values));
}

std::optional<Intervals> resolveChoice(Context& cx, const syntax::Expr& source, const Type& type) {
  const Choice choice = isRange(cx, source) ? Choice{nullptr, &resolveDiscreteRange(cx, source, &type)}
                                            : Choice{resolve(cx, source, *type.base)};
  std::optional<Intervals> values = valuesOfChoice(choice);
  const bool hasError =
      choice.subtype != nullptr
          ? isError(*choice.subtype->type) || (choice.subtype->low != nullptr && isa<Invalid>(choice.subtype->low))
          : isError(choice.value->type());
  if (!values && !hasError) cx.error("choice-not-static", source.span, "a choice must be static");
  return values;
}

std::string imageOfInterval(Interval interval, const Shape& shape) {
  const std::string low = imageOf(interval.low, shape);
  return interval.low == interval.high ? low : fmt::format("{} .. {}", low, imageOf(interval.high, shape));
}

void checkDisjoint(Context& cx, std::vector<std::pair<Interval, Span>>& covered, const Shape& shape) {
  std::ranges::stable_sort(covered, {}, [](const auto& choice) { return choice.first.low; });
  for (std::size_t i = 1; i < covered.size(); ++i) {
    if (covered[i].first.low > covered[i - 1].first.high) continue;
    const auto [earlier, later] = std::minmax(covered[i - 1].second, covered[i].second,
                                              [](Span one, Span other) { return one.offset < other.offset; });
    cx.error("duplicate-choice", later, "{} is covered twice", imageOf(covered[i].first.low, shape))
        .note(earlier, "first here");
  }
}

}  // namespace

Intervals valuesOf(const Subtype& subtype) {
  Intervals values = normalized({*subtype.knownInterval()});
  for (const Subtype* each = &subtype; each != nullptr; each = each->parent) {
    for (const Predicate* predicate : each->predicates) {
      if (predicate->values) values = intersect(values, *predicate->values, subtype.shape());
    }
  }
  return values;
}

std::optional<Intervals> valuesSatisfying(const Expr& predicate, const Object& instance) {
  const Shape& shape = instance.subtype->shape();
  if (const Exact* truth = valueOf(&predicate)) return truth->isZero() ? Intervals() : Intervals{wholeOf(shape)};
  Intervals values;
  if (const auto* test = dyn_cast<Membership>(&predicate); test != nullptr && namesInstance(test->tested, instance)) {
    for (const Choice choice : test->choices) {
      const std::optional<Intervals> chosen = valuesOfChoice(choice);
      if (!chosen) return std::nullopt;
      llvm::append_range(values, *chosen);
    }
    return normalized(std::move(values));
  }
  if (const auto* cases = dyn_cast<Case>(&predicate); cases != nullptr && namesInstance(cases->selector, instance)) {
    for (const auto [chosen, value] : llvm::zip(cases->choices, cases->values)) {
      if (valueOf(value) == nullptr) return std::nullopt;
      if (!valueOf(value)->isZero()) llvm::append_range(values, chosen);
    }
    return normalized(std::move(values));
  }
  const auto* logic = dyn_cast<Operation>(&predicate);
  if (logic == nullptr) return std::nullopt;
  if (logic->op >= Operator::kEqual && logic->op <= Operator::kGreaterOrEqual)
    return valuesSatisfyingComparison(*logic, instance);
  const std::optional<Intervals> right = valuesSatisfying(*logic->right, instance);
  if (logic->op == Operator::kNot) return right ? std::optional(complement(*right, shape)) : std::nullopt;
  const std::optional<Intervals> left = valuesSatisfying(*logic->left, instance);
  if (!left || !right) return std::nullopt;
  Intervals common = intersect(*left, *right, shape);
  if (logic->op == Operator::kAnd || logic->op == Operator::kAndThen) return common;
  return logic->op == Operator::kXor ? intersect(unite(*left, *right), complement(common, shape), shape)
                                     : unite(*left, *right);
}

std::vector<Intervals> resolveChoices(Context& cx, llvm::ArrayRef<const syntax::Exprs*> lists, const Subtype& selector,
                                      Span span) {
  std::vector<Intervals> result(lists.size());
  const Shape& shape = selector.shape();
  if (!shape.isDiscrete()) return result;
  const Intervals required = isStaticSubtype(selector) ? valuesOf(selector) : Intervals{wholeOf(shape)};
  const Intervals forbidden = complement(required, shape);
  std::vector<std::pair<Interval, Span>> covered;
  bool hasOthers = false;
  bool isSound = true;
  for (std::size_t i = 0; i < lists.size(); ++i) {
    for (const syntax::Expr* choice : *lists[i]) {
      if (isa<syntax::Others>(choice)) {
        hasOthers = true;
        if (i + 1 < lists.size() || lists[i]->size() > 1)
          cx.error("misplaced-others", choice->span, "'others' must be the only choice of the last alternative");
        continue;
      }
      const std::optional<Intervals> values = resolveChoice(cx, *choice, *selector.type);
      isSound &= values.has_value();
      if (!values) continue;
      if (const Intervals outside = intersect(*values, forbidden, shape); !outside.empty()) {
        cx.illegal("choice-out-of-range", choice->span, "{} is outside the subtype of the selector",
                   imageOfInterval(outside.front(), shape));
      }
      for (const Interval interval : *values) covered.emplace_back(interval, choice->span);
      llvm::append_range(result[i], *values);
    }
  }
  checkDisjoint(cx, covered, shape);
  Intervals all;
  for (const auto& choice : covered) all.push_back(choice.first);
  const Intervals rest = complement(normalized(std::move(all)), shape);
  if (hasOthers) {
    result.back() = rest;
  } else if (const Intervals missing = intersect(rest, required, shape); isSound && !missing.empty()) {
    cx.illegal("missing-choice", span, "no choice covers {}{}", imageOfInterval(missing.front(), shape),
               missing.size() > 1 ? ", among others" : "");
  }
  return result;
}

const Expr* resolveSelector(Context& cx, const syntax::Expr& selector) {
  const Expr* value =
      resolveIn(cx, selector, "a discrete value", [&](const Type& type) { return viewOf(cx, type).isDiscrete(); });
  return isa<syntax::Parenthesized>(selector) ? convert(cx, value, *value->type().base, selector.span) : value;
}

std::string imageOf(Discrete position, const Shape& shape) {
  if (position >= 0 && position < static_cast<Discrete>(shape.literals.size()))
    return std::string(shape.literals[static_cast<std::size_t>(position)]->name);
  if (!shape.isCharacter) return Exact(position).toString();
  return position >= ' ' && position <= '~' ? fmt::format("'{}'", static_cast<char>(position))
                                            : fmt::format("Character'Val ({})", Exact(position).toString());
}

}  // namespace pada::semantics
