#include "frontend/semantics/types/value_sets.h"

#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

Intervals unite(Intervals left, const Intervals& right) {
  llvm::append_range(left, right);
  return normalized(std::move(left));
}

bool namesInstance(const Expr* expr, const Object& instance) {
  return isa<ObjectName>(expr) && cast<ObjectName>(expr)->object == &instance;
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

}  // namespace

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

Intervals intersect(const Intervals& left, const Intervals& right, const Shape& shape) {
  return complement(unite(complement(left, shape), complement(right, shape)), shape);
}

std::optional<Intervals> valuesOfChoice(Choice choice) {
  if (const Subtype* range = choice.subtype) {
    const bool isOfFormalType = range->shape().definer->isFormal && range->knownInterval();
    return isStaticSubtype(*range) || isOfFormalType ? std::optional(valuesOf(*range)) : std::nullopt;
  }
  const Exact* value = valueOf(choice.value);
  return value != nullptr ? std::optional(Intervals{{value->toDiscrete(), value->toDiscrete()}}) : std::nullopt;
}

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
  if (isRelational(logic->op)) return valuesSatisfyingComparison(*logic, instance);
  const std::optional<Intervals> right = valuesSatisfying(*logic->right, instance);
  if (logic->op == Operator::kNot) return right ? std::optional(complement(*right, shape)) : std::nullopt;
  const std::optional<Intervals> left = valuesSatisfying(*logic->left, instance);
  if (!left || !right) return std::nullopt;
  Intervals common = intersect(*left, *right, shape);
  if (logic->op == Operator::kAnd || logic->op == Operator::kAndThen) return common;
  return logic->op == Operator::kXor ? intersect(unite(*left, *right), complement(common, shape), shape)
                                     : unite(*left, *right);
}

}  // namespace pada::semantics
