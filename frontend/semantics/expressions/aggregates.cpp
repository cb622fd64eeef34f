#include "frontend/semantics/expressions/aggregates.h"

#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/suggestions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/choices.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/value_sets.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

const Expr* resolveComponent(Context& cx, const syntax::Expr& value, const Subtype& subtype) {
  if (isa<syntax::Box>(value)) return nullptr;
  const Expr* resolved = resolve(cx, value, subtype);
  checkLimitedInitialization(cx, *resolved);
  return resolved;
}

bool isOthers(const syntax::Association& association) {
  return llvm::any_of(association.choices, [](const syntax::Expr* choice) { return isa<syntax::Others>(choice); });
}

bool checkOrder(Context& cx, const syntax::Aggregate& aggregate) {
  bool isNamed = false;
  for (const syntax::Association& association : aggregate.associations) {
    if (isOthers(association) && (&association != &aggregate.associations.back() || association.choices.size() > 1)) {
      cx.error("misplaced-others", association.choices.front()->span,
               "'others' must be the only choice of the last association");
      return false;
    }
    if (association.choices.empty() && isNamed) return false;  // The parser has said so.
    isNamed |= !association.choices.empty();
  }
  return true;
}

const Subtype* resolveIndexChoice(Context& cx, const syntax::Expr& choice, const Type& index) {
  if (isRange(cx, choice)) return &resolveDiscreteRange(cx, choice, &index);
  Subtype* single = newSubtype(cx, *index.base, choice.span);
  single->low = single->high = resolve(cx, choice, *index.base);
  return single;
}

// A choice that is a subtype with a static predicate stands for each of its runs of values.
void addChoice(Context& cx, std::vector<const Subtype*>& choices, const Subtype* choice) {
  if (!choice->hasPredicates() || !isStaticSubtype(*choice)) {
    choices.push_back(choice);
    return;
  }
  for (const Interval interval : valuesOf(*choice)) {
    Subtype* run = newSubtype(cx, *choice->type->base, choice->span);
    run->low = literal(cx, interval.low, *choice->type->base, choice->span);
    run->high = literal(cx, interval.high, *choice->type->base, choice->span);
    choices.push_back(run);
  }
}

void checkIndexChoices(Context& cx, const ArrayAggregate& aggregate, const Shape& index) {
  std::vector<std::pair<Interval, Span>> covered;
  const bool isAlone = aggregate.named.size() == 1 && aggregate.named[0].choices.size() == 1 && !aggregate.hasOthers;
  for (const ArrayAggregate::Named& named : aggregate.named) {
    for (const Subtype* choice : named.choices) {
      const std::optional<Interval> interval = choice->knownInterval();
      if (isAlone || isError(*choice->type) || (isa_and_present<Invalid>(choice->low))) return;
      if (!interval) {
        cx.illegal("dynamic-choice-not-alone", aggregate.span,
                   "a choice that is not static must be the only one of its aggregate");
        return;
      }
      if (interval->low <= interval->high) {
        covered.emplace_back(*interval, choice->isDeclared ? aggregate.span : choice->span);
      }
    }
  }
  std::ranges::stable_sort(covered, {}, [](const auto& choice) { return choice.first.low; });
  for (std::size_t i = 1; i < covered.size(); ++i) {
    const Discrete next = covered[i - 1].first.high + 1;
    if (covered[i].first.low < next) {
      cx.illegal("duplicate-index", covered[i].second, "index {} is given twice", imageOf(covered[i].first.low, index));
    }
    if (covered[i].first.low > next && !aggregate.hasOthers) {
      cx.illegal("missing-index", aggregate.span, "the aggregate has no value for index {}", imageOf(next, index));
    }
  }
}

const Expr* resolveArrayAggregate(Context& cx, const syntax::Expr& source, const Subtype& expected,
                                  std::size_t dimension) {
  const Shape& shape = expected.shape();
  const bool isLast = dimension + 1 == shape.indexes.size();
  if (isa<syntax::String>(source) && isLast && viewOf(cx, *shape.component->type).isCharacter) {
    return resolveString(cx, cast<syntax::String>(source), *shape.component, *expected.type->base);
  }
  const auto* list = dyn_cast<syntax::Aggregate>(&source);
  if (list == nullptr || list->associations.empty()) {
    cx.error("expected-subaggregate", source.span, "expected an aggregate for dimension {} of {}", dimension + 1,
             describe(*expected.type));
    return cx.invalid(source.span);
  }
  if (!checkOrder(cx, *list)) return cx.invalid(source.span);
  auto* aggregate = cx.expr<ArrayAggregate>(source.span, expected.type->base);
  const Type& index = *shape.indexes[dimension]->type;
  for (const syntax::Association& association : list->associations) {
    const Expr* value = isLast ? resolveComponent(cx, *association.value, *shape.component)
                               : resolveArrayAggregate(cx, *association.value, expected, dimension + 1);
    if (isOthers(association)) {
      aggregate->hasOthers = true;
      aggregate->others = value;
      const Construct* assigned = enclosingExpression(cx, Construct::Kind::kAssignedValue);
      if (expected.constraint() == nullptr && (assigned == nullptr || assigned->subtype != &expected)) {
        cx.illegal("others-without-bounds", association.choices.front()->span,
                   "'others' needs bounds from its context, and here {} is unconstrained", describe(*expected.type));
      }
    } else if (association.choices.empty()) {
      aggregate->positional.push_back(value != nullptr ? value : resolve(cx, *association.value, *shape.component));
    } else {
      if (!aggregate->positional.empty()) {
        cx.error("mixed-array-aggregate", association.choices.front()->span,
                 "an array aggregate cannot be both positional and named");
      }
      ArrayAggregate::Named& named = aggregate->named.emplace_back();
      named.value = value;
      for (const syntax::Expr* choice : association.choices) {
        addChoice(cx, named.choices, resolveIndexChoice(cx, *choice, index));
      }
    }
  }
  checkIndexChoices(cx, *aggregate, index.shape());
  return aggregate;
}

// Hands out the associations of a record aggregate as its components ask for them.
class RecordBuilder {
 public:
  RecordBuilder(Context& cx, const syntax::Aggregate& source, const Type& type)
      : cx_(cx), source_(source), type_(type), aggregate_(cx.expr<RecordAggregate>(source.span, type.base)) {}

  const Expr* build() {
    const Type* ancestor = source_.ancestor != nullptr ? resolveAncestor() : nullptr;
    if (source_.ancestor != nullptr && ancestor == nullptr) return cx_.invalid(source_.span);
    std::vector<const Component*> components;
    for (const Type* each = &type_; each != nullptr && each != ancestor; each = each->parent()) {
      if (!seesFullView(cx_, *each) || each->shape().is(TypeClass::kOpaque)) {
        cx_.error("private-ancestor", source_.span,
                  "{} has the private ancestor {}, so it needs an extension aggregate", describe(type_),
                  describe(*each));
        return cx_.invalid(source_.span);
      }
      if (each->shape().definer == each) {
        components.insert(components.begin(), each->shape().components.begin(), each->shape().components.end());
      }
    }
    const bool inheritsDiscriminants =
        ancestor != nullptr && ancestor->descendsFrom(type_.discriminantOwner()) &&
        (aggregate_->ancestor != nullptr || aggregate_->ancestorSubtype->constraint() != nullptr);
    if (!inheritsDiscriminants) {
      llvm::for_each(type_.discriminants(), [&](const Component* discriminant) { give(*discriminant); });
    }
    for (const Component* component : components) {
      if (isSelected(component->variant)) give(*component);
    }
    if (!hasFailed_) checkAllUsed();
    return aggregate_;
  }

 private:
  const Type* resolveAncestor() {
    if (denote(cx_, *source_.ancestor).subtype != nullptr) {
      aggregate_->ancestorSubtype = &resolveMark(cx_, *source_.ancestor);
    } else {
      aggregate_->ancestor =
          resolveIn(cx_, *source_.ancestor, "a tagged value", [](const Type& type) { return type.isTagged; });
    }
    const Type& ancestor =
        aggregate_->ancestor != nullptr ? aggregate_->ancestor->type() : *aggregate_->ancestorSubtype->type;
    if (type_.descendsFrom(ancestor) && type_.isTagged) return &ancestor;
    if (!isError(ancestor)) {
      cx_.error("not-an-ancestor", source_.ancestor->span, "{} is not an ancestor of {}", describe(ancestor),
                describe(type_));
    }
    return nullptr;
  }

  const syntax::Expr* take(const Component& component) {
    const syntax::Associations& associations = source_.associations;
    if (positionals_ < associations.size() && associations[positionals_].choices.empty()) {
      return associations[positionals_++].value;
    }
    for (const syntax::Association& association : llvm::drop_begin(associations, positionals_)) {
      for (const syntax::Expr* choice : association.choices) {
        const auto* name = dyn_cast<syntax::Name>(choice);
        if (!isa<syntax::Others>(choice) && (name == nullptr || name->identifier.key != component.key)) continue;
        used_.insert(choice);
        return association.value;
      }
    }
    return nullptr;
  }

  void give(const Component& component) {
    const syntax::Expr* value = take(component);
    if (value == nullptr ||
        (isa<syntax::Box>(value) && component.isDiscriminant && component.defaultValue == nullptr)) {
      if (!std::exchange(hasFailed_, true) && !reportUnknownChoice()) {
        cx_.error("missing-component-value", source_.span, "the aggregate has no value for '{}'", component.name)
            .note(component.span, "declared here");
      }
      return;
    }
    aggregate_->values.push_back({&component, resolveComponent(cx_, *value, *component.subtype)});
  }

  const Expr* valueGiven(const Component& discriminant) {
    for (const auto [component, value] : aggregate_->values) {
      if (component == &discriminant) return value != nullptr ? value : component->defaultValue;
    }
    // A discriminant of an ancestor, which a derivation or the ancestor part constrains.
    const Subtype* constraint = aggregate_->ancestorSubtype;
    if (aggregate_->ancestor != nullptr) constraint = aggregate_->ancestor->subtype;
    for (const Type* each = &type_; each->parent() != nullptr; each = each->parent()) {
      if (each->parentSubtype->constraint() != nullptr && &each->parent()->discriminantOwner() == discriminant.owner) {
        constraint = each->parentSubtype;
      }
    }
    if (constraint == nullptr || constraint->constraint() == nullptr) return nullptr;
    const std::vector<const Component*>& siblings = discriminant.owner->ownDiscriminants;
    const Expr* value =
        constraint->constraint()->discriminantValues[llvm::find(siblings, &discriminant) - siblings.begin()];
    return isa<DiscriminantName>(value) ? valueGiven(*cast<DiscriminantName>(value)->discriminant) : value;
  }

  bool isSelected(const Variant* variant) {
    if (variant == nullptr) return true;
    if (!isSelected(variant->enclosing)) return false;
    const Expr* given = valueGiven(*variant->discriminant);
    if (valueOf(given) == nullptr) {
      if (!std::exchange(hasFailed_, true) && (given == nullptr || !isa<Invalid>(given))) {
        cx_.error("dynamic-variant-selector", given != nullptr ? given->span : source_.span,
                  "the value of '{}' must be static, since it selects a variant", variant->discriminant->name);
      }
      return false;
    }
    return llvm::any_of(variant->choices, [&](Interval interval) {
      return *valueOf(given) >= interval.low && *valueOf(given) <= interval.high;
    });
  }

  bool reportUnknownChoice() {
    std::vector<const Entity*> names;
    llvm::append_range(names, visibleComponents(cx_, type_));
    llvm::append_range(names, type_.discriminants());
    for (const syntax::Association& association : source_.associations) {
      for (const syntax::Expr* choice : association.choices) {
        const std::string key = lowerCase(choice->span.text());
        if (isa<syntax::Others>(choice) || used_.contains(choice) ||
            llvm::any_of(names, [&](const Entity* name) { return name->key == key; })) {
          continue;
        }
        cx_.error("unknown-aggregate-component", choice->span, "{} has no component '{}'{}", describe(type_),
                  choice->span.text(), didYouMean(key, names));
        return true;
      }
    }
    return false;
  }

  void checkAllUsed() {
    if (reportUnknownChoice()) return;
    for (const syntax::Association& association : llvm::drop_begin(source_.associations, positionals_)) {
      if (association.choices.empty()) {
        cx_.error("too-many-values", association.value->span, "too many values for {}", describe(type_));
        return;
      }
      for (const syntax::Expr* choice : association.choices) {
        if (used_.contains(choice) || (isa<syntax::Others>(choice) && isa<syntax::Box>(association.value))) continue;
        cx_.illegal("needless-component-choice", choice->span, "'{}' names no component that still needs a value",
                    choice->span.text());
      }
    }
  }

  Context& cx_;
  const syntax::Aggregate& source_;
  const Type& type_;
  RecordAggregate* aggregate_;
  std::size_t positionals_ = 0;
  llvm::DenseSet<const syntax::Expr*> used_;
  bool hasFailed_ = false;
};

}  // namespace

const Expr* resolveAggregate(Context& cx, const syntax::Aggregate& aggregate, const Subtype& expected) {
  if (expected.shape().is(TypeClass::kArray)) return resolveArrayAggregate(cx, aggregate, expected, 0);
  return checkOrder(cx, aggregate) ? RecordBuilder(cx, aggregate, *expected.type).build() : cx.invalid(aggregate.span);
}

const Expr* resolveString(Context& cx, const syntax::String& string, const Subtype& component, const Subtype& result) {
  auto* made = cx.expr<StringLiteral>(string.span, &result);
  const Shape& character = component.shape();
  for (const char byte : string.bytes) {
    if (character.literals.empty()) {
      made->positions.push_back(static_cast<unsigned char>(byte));
      continue;
    }
    const std::string key = fmt::format("'{}'", byte);
    const auto found = llvm::find_if(character.literals, [&](const Subprogram* each) { return each->key == key; });
    if (found == character.literals.end()) {
      cx.error("character-not-in-type", string.span, "{} is not a value of {}", key, describe(*component.type));
      return cx.invalid(string.span);
    }
    made->positions.push_back(static_cast<std::uint32_t>((*found)->position));
  }
  return made;
}

}  // namespace pada::semantics
