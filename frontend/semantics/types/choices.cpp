#include "frontend/semantics/types/choices.h"

#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/value_sets.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

std::optional<Intervals> resolveChoice(Context& cx, const syntax::Expr& source, const Type& type) {
  const Choice choice = isRange(cx, source) ? Choice{.subtype = &resolveDiscreteRange(cx, source, &type)}
                                            : Choice{.value = resolve(cx, source, *type.base)};
  std::optional<Intervals> values = valuesOfChoice(choice);
  const bool hasError = choice.subtype != nullptr
                            ? isError(*choice.subtype->type) || (isa_and_present<Invalid>(choice.subtype->low))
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
