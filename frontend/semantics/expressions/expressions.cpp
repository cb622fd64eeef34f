#include "frontend/semantics/expressions/expressions.h"

#include "frontend/semantics/expressions/aggregates.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/iterations.h"
#include "frontend/semantics/types/choices.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

Denotation only(Meaning meaning) { return {.values = {std::move(meaning)}}; }

Denotation denoteNumber(Context& cx, const syntax::Number& number) {
  Exact value = Exact::parse(number.digits, number.base);
  if (number.exponent != 0) value = value * Exact(number.base).power(number.exponent);
  const Subtype& universal = number.isReal ? *cx.standard.universalReal : *cx.standard.universalInteger;
  return {.values = {meaningOf(literal(cx, std::move(value), universal, number.span))}, .isLiteral = true};
}

Denotation denoteString(Context& cx, const syntax::String& string) {
  const auto isString = [&cx](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return shape.is(TypeClass::kArray) && shape.indexes.size() == 1 && viewOf(cx, *shape.component->type).isCharacter;
  };
  const auto build = [&cx, &string](const Subtype& expected) {
    return resolveString(cx, string, *expected.shape().component, *expected.type->base);
  };
  return {.values = {{.type = cx.standard.anyString, .build = build, .fits = isString}}, .isLiteral = true};
}

Denotation denoteNull(Context& cx, Span span) {
  return only({.type = cx.standard.anyAccess,
               .build = [&cx, span](const Subtype& expected) { return cx.expr<Null>(span, expected.type->base); },
               .fits = [&cx](const Type& type) { return viewOf(cx, type).isAccess(); }});
}

Denotation denoteAggregate(Context& cx, const syntax::Aggregate& aggregate) {
  const auto isComposite = [&cx, &aggregate](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return shape.is(TypeClass::kRecord) || (shape.is(TypeClass::kArray) && aggregate.ancestor == nullptr);
  };
  return only(
      {.type = cx.standard.anyAggregate,
       .build = [&cx, &aggregate](const Subtype& expected) { return resolveAggregate(cx, aggregate, expected); },
       .fits = isComposite});
}

const Expr* qualify(Context& cx, const Expr* operand, const Subtype& subtype, Span span) {
  if (isa<Literal>(operand)) {
    if (const Expr* folded = convert(cx, operand, subtype, span); isa<Literal>(folded)) return folded;
  }
  auto* qualified = cx.expr<Qualified>(span, &subtype);
  qualified->operand = finishStatic(cx, operand);
  return qualified;
}

// In parentheses a name is no longer a variable, nor has it its own subtype.
Denotation denoteParenthesized(Context& cx, const syntax::Parenthesized& expr) {
  const Denotation& inner = denote(cx, *expr.operand);
  if (inner.isError) return erroneous();
  if (inner.values.empty()) return only(meaningOf(resolveAlone(cx, *expr.operand)));
  Denotation result;
  for (const Meaning& meaning : inner.values) {
    const auto build = [&cx, &meaning, &expr](const Subtype& expected) {
      const Expr* value = meaning.build(expected);
      return isVariable(*value) && !isError(value->type()) ? qualify(cx, value, *value->type().base, expr.span) : value;
    };
    result.values.push_back({.type = meaning.type, .build = build, .rank = meaning.rank, .entity = meaning.entity});
    if (meaning.fits) result.values.back().fits = [&meaning](const Type& type) { return meaning.fits(type); };
  }
  return result;
}

Denotation denoteQualified(Context& cx, const syntax::Qualified& expr) {
  const Subtype& subtype = resolveMark(cx, *expr.mark);
  return only({.type = subtype.type, .build = [&cx, &expr, &subtype](const Subtype&) {
                 return qualify(cx, resolveOperand(cx, *expr.operand, subtype), subtype, expr.span);
               }});
}

// A static condition may keep a part of an expression from being evaluated.
const Expr* resolveDependent(Context& cx, const syntax::Expr& expr, const Subtype& expected, bool isSkipped) {
  if (!isSkipped) return resolve(cx, expr, expected);
  const Within within(cx, {.kind = Construct::Kind::kUnevaluated});
  return resolve(cx, expr, expected);
}

const Expr* resolveShortCircuit(Context& cx, const syntax::ShortCircuit& expr, const Subtype& boolean) {
  const Expr* left = resolve(cx, *expr.left, boolean);
  const bool decides = valueOf(left) != nullptr && valueOf(left)->isZero() == expr.isAndThen;
  const Expr* right = resolveDependent(cx, *expr.right, boolean, decides);
  if (decides) return left;
  return operation(cx, expr.isAndThen ? Operator::kAndThen : Operator::kOrElse, left, right, boolean, expr.span);
}

Denotation denoteShortCircuit(Context& cx, const syntax::ShortCircuit& expr) {
  Denotation result;
  for (const Type* type : commonTypes(cx, {expr.left, expr.right})) {
    if (!viewOf(cx, *type).isBoolean) continue;
    const auto build = [&cx, &expr, type](const Subtype&) { return resolveShortCircuit(cx, expr, *type->base); };
    result.values.push_back({.type = type, .build = build});
  }
  if (!result.values.empty()) return result;
  resolve(cx, *expr.left, *cx.standard.boolean);
  resolve(cx, *expr.right, *cx.standard.boolean);
  return erroneous();
}

const Expr* resolveTested(Context& cx, const syntax::Membership& test) {
  syntax::Exprs values{test.tested};
  for (const syntax::Expr* choice : test.choices) {
    if (const auto* range = dyn_cast<syntax::Range>(choice)) {
      values.insert(values.end(), {range->low, range->high});
    } else if (!isRange(cx, *choice)) {
      values.push_back(choice);
    } else if (const Type& type = *resolveRange(cx, *choice, nullptr).type;
               type.isTagged && !isa<syntax::Aggregate>(test.tested)) {
      return resolveIn(cx, *test.tested, "a tagged value", [&](const Type& own) { return isTaggedView(cx, own); });
    } else {
      const bool isUniversal = type.shape().isInteger() && fits(cx, *test.tested, *cx.standard.universalInteger->type);
      return resolveOperand(cx, *test.tested, isUniversal ? *cx.standard.universalInteger : *type.base);
    }
  }
  return resolveOperand(
      cx, *test.tested,
      *commonType(cx, values, test.span, "choices of the tested type", [](const Type&) { return true; }).base);
}

std::optional<bool> staticMembership(const Membership& test) {
  const Exact* value = valueOf(test.tested);
  if (value == nullptr) return std::nullopt;
  bool isMember = false;
  for (const auto [single, subtype] : test.choices) {
    if (subtype != nullptr ? !isStaticSubtype(*subtype) || subtype->hasPredicates() : valueOf(single) == nullptr) {
      return std::nullopt;
    }
    isMember |= subtype != nullptr ? *value >= *subtype->knownFirst() && *value <= *subtype->knownLast()
                                   : *value == *valueOf(single);
  }
  return isMember;
}

const Expr* resolveMembership(Context& cx, const syntax::Membership& source) {
  const Subtype& boolean = *cx.standard.boolean;
  auto* test = cx.expr<Membership>(source.span, &boolean);
  test->tested = resolveTested(cx, source);
  const Type& type = test->tested->type();
  if (isError(type)) return cx.invalid(source.span);
  for (const syntax::Expr* choice : source.choices) {
    const bool namesItsType = !isa<syntax::Range>(choice) && (type.isTagged || type.shape().isUniversal);
    if (isRange(cx, *choice)) {
      test->choices.push_back({.subtype = &resolveRange(cx, *choice, namesItsType ? nullptr : &type)});
    } else {
      test->choices.push_back({.value = resolve(cx, *choice, *type.base)});
    }
    if (test->choices.back().value != nullptr && isLimitedView(cx, type) && !type.shape().is(TypeClass::kRecord) &&
        type.specific == nullptr && !cx.isInstance()) {
      cx.unsupported("unsupported-limited-membership", choice->span,
                     "a membership test against a value of a limited type that is no record");
    }
  }
  const Expr* result = test;
  if (const std::optional<bool> known = staticMembership(*test)) {
    result = literal(cx, *known ? 1 : 0, boolean, source.span);
  }
  return source.negated ? operation(cx, Operator::kNot, nullptr, result, boolean, source.span) : result;
}

Denotation denoteAllocator(Context& cx, const syntax::Allocator& source) {
  if (source.subpool != nullptr) cx.unsupported("unsupported-subpool", source.subpool->span, "subpools");
  const auto* qualified = dyn_cast<syntax::Qualified>(source.operand);
  const Subtype& subtype =
      qualified != nullptr ? resolveMark(cx, *qualified->mark) : resolveIndication(cx, *source.operand);
  if (isError(*subtype.type)) return erroneous();
  const auto designates = [&cx, &subtype](const Type& type) {
    const Shape& shape = viewOf(cx, type);
    return shape.is(TypeClass::kAccess) && covers(cx, *shape.designated->type, *subtype.type);
  };
  const auto build = [&cx, &source, qualified, &subtype](const Subtype& expected) {
    auto* allocator = cx.expr<Allocator>(source.span, expected.type->base);
    allocator->allocated = &subtype;
    requireComplete(cx, subtype, source.span);
    if (subtype.type->isAbstract) {
      cx.illegal("abstract-allocator", source.span, "an object of the abstract type {} cannot be allocated",
                 describe(*subtype.type));
    }
    if (qualified != nullptr) {
      allocator->initial = resolve(cx, *qualified, subtype);
      checkLimitedInitialization(cx, *allocator->initial);
    } else if (isIndefiniteView(cx, subtype)) {
      cx.illegal("unconstrained-allocator", source.span,
                 "{} is unconstrained, so the allocator needs a constraint or a value", describe(*subtype.type));
    }
    const Subtype& designated = *expected.shape().designated;
    if (qualified != nullptr && subtype.shape().is(TypeClass::kArray) && designated.constraint() != nullptr) {
      allocator->allocated = &designated;
    }
    return allocator;
  };
  return only({.type = cx.standard.anyAccess, .build = build, .fits = designates});
}

// An expression with several dependent ones has each type that they share, and any other that they all accept.
Denotation denoteConditional(Context& cx, const syntax::Exprs& dependents,
                             const std::function<const Expr*(const Subtype&)>& build) {
  bool hasErrors = false;
  for (const syntax::Expr* dependent : dependents) hasErrors |= denote(cx, *dependent).isError;
  if (hasErrors) return erroneous();
  const auto allFit = [&cx, dependents](const Type& type) {
    return llvm::all_of(dependents, [&](const syntax::Expr* dependent) { return fits(cx, *dependent, type); });
  };
  Denotation result;
  for (const Type* type : commonTypes(cx, dependents)) {
    const auto isItsType = [type](const Type& expected) { return &expected == type; };
    result.values.push_back({.type = type, .build = build, .fits = isItsType});
  }
  result.values.push_back({.type = cx.standard.any, .build = build, .fits = allFit, .rank = -1});
  return result;
}

const Expr* resolveIf(Context& cx, const syntax::If& source, const Subtype& expected) {
  auto* choice = cx.expr<If>(source.span, expected.type->base);
  choice->condition = resolveCondition(cx, *source.condition);
  const Exact* known = valueOf(choice->condition);
  choice->then = resolveDependent(cx, *source.then, expected, known != nullptr && known->isZero());
  if (source.otherwise != nullptr) {
    choice->otherwise = resolveDependent(cx, *source.otherwise, expected, known != nullptr && !known->isZero());
  } else {
    if (!expected.shape().isBoolean) {
      cx.error("missing-else", source.span, "an if expression of type {} needs an else part", describe(*expected.type));
    }
    choice->otherwise = literal(cx, 1, *expected.type->base, source.span);
  }
  if (known == nullptr) return choice;
  const Expr* chosen = known->isZero() ? choice->otherwise : choice->then;
  return valueOf(chosen) != nullptr ? chosen : choice;
}

const Expr* resolveCase(Context& cx, const syntax::Case& source, const Subtype& expected) {
  auto* cases = cx.expr<Case>(source.span, expected.type->base);
  cases->selector = resolveSelector(cx, *source.selector);
  std::vector<const syntax::Exprs*> lists;
  for (const syntax::Association& alternative : source.alternatives) {
    lists.push_back(&alternative.choices);
    cases->values.push_back(resolve(cx, *alternative.value, expected));
  }
  cases->choices = resolveChoices(cx, lists, *cases->selector->subtype, source.selector->span);
  const Exact* known = valueOf(cases->selector);
  for (const auto [intervals, value] : llvm::zip(cases->choices, cases->values)) {
    const auto holds = [&](Interval interval) { return *known >= interval.low && *known <= interval.high; };
    if (known != nullptr && valueOf(value) != nullptr && llvm::any_of(intervals, holds)) return value;
  }
  return cases;
}

const Expr* resolveQuantified(Context& cx, const syntax::Quantified& source, const Subtype& expected) {
  CompleteContext fresh(cx);
  const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, nullptr));
  auto* quantified = cx.expr<Quantified>(source.span, expected.type->base);
  quantified->forAll = source.forAll;
  quantified->iteration = analyzeIteration(cx, source.iteration);
  quantified->predicate = resolve(cx, *source.predicate, *expected.type->base);
  return quantified;
}

Denotation denoteRaise(Context& cx, const syntax::Raise& source) {
  const auto build = [&cx, &source](const Subtype& expected) {
    auto* raise = cx.expr<Raise>(source.span, expected.type->base);
    raise->exception = resolveException(cx, *source.exception);
    if (source.message != nullptr) raise->message = resolve(cx, *source.message, *cx.standard.string);
    return raise;
  };
  return only({.type = cx.standard.any, .build = build, .fits = [](const Type& type) { return !isPseudo(type); }});
}

}  // namespace

Denotation denoteExpression(Context& cx, const syntax::Expr& expr) {
  using Kind = syntax::ExprKind;
  switch (expr.kind) {
    case Kind::kNumber: return denoteNumber(cx, cast<syntax::Number>(expr));
    case Kind::kString: return denoteString(cx, cast<syntax::String>(expr));
    case Kind::kNull: return denoteNull(cx, expr.span);
    case Kind::kAggregate: return denoteAggregate(cx, cast<syntax::Aggregate>(expr));
    case Kind::kParenthesized: return denoteParenthesized(cx, cast<syntax::Parenthesized>(expr));
    case Kind::kQualified: return denoteQualified(cx, cast<syntax::Qualified>(expr));
    case Kind::kShortCircuit: return denoteShortCircuit(cx, cast<syntax::ShortCircuit>(expr));
    case Kind::kAllocator: return denoteAllocator(cx, cast<syntax::Allocator>(expr));
    case Kind::kRaise: return denoteRaise(cx, cast<syntax::Raise>(expr));
    case Kind::kOperation: {
      const auto& source = cast<syntax::Operation>(expr);
      syntax::Associations operands;
      for (const syntax::Expr* operand : source.operands) operands.push_back({{}, operand});
      return denoteOperation(cx, source.symbol, lookUpOperator(cx, source.symbol, nullptr), operands, false, expr.span);
    }
    case Kind::kMembership:
      return only({.type = cx.standard.boolean->type, .build = [&cx, &expr](const Subtype&) {
                     return resolveMembership(cx, cast<syntax::Membership>(expr));
                   }});
    case Kind::kIf: {
      const auto& source = cast<syntax::If>(expr);
      syntax::Exprs dependents{source.then};
      if (source.otherwise != nullptr) dependents.push_back(source.otherwise);
      return denoteConditional(cx, dependents,
                               [&cx, &source](const Subtype& expected) { return resolveIf(cx, source, expected); });
    }
    case Kind::kCase: {
      const auto& source = cast<syntax::Case>(expr);
      syntax::Exprs dependents;
      for (const syntax::Association& alternative : source.alternatives) dependents.push_back(alternative.value);
      return denoteConditional(cx, dependents,
                               [&cx, &source](const Subtype& expected) { return resolveCase(cx, source, expected); });
    }
    case Kind::kQuantified:
      return only({.type = cx.standard.boolean->type,
                   .build =
                       [&cx, &expr](const Subtype& expected) {
                         return resolveQuantified(cx, cast<syntax::Quantified>(expr), expected);
                       },
                   .fits = [&cx](const Type& type) { return viewOf(cx, type).isBoolean; }});
    default: cx.error("expected-expression", expr.span, "expected an expression"); return erroneous();
  }
}

void checkLimitedInitialization(Context& cx, const Expr& value) {
  if (!isLimitedView(cx, value.type())) return;
  switch (value.kind) {
    case ExprKind::kArrayAggregate:
    case ExprKind::kRecordAggregate:
    case ExprKind::kCall:
    case ExprKind::kRaise: return;
    case ExprKind::kIf:
      checkLimitedInitialization(cx, *cast<If>(value).then);
      checkLimitedInitialization(cx, *cast<If>(value).otherwise);
      return;
    case ExprKind::kCase:
      for (const Expr* dependent : cast<Case>(value).values) checkLimitedInitialization(cx, *dependent);
      return;
    case ExprKind::kQualified: checkLimitedInitialization(cx, *cast<Qualified>(value).operand); return;
    default:
      cx.illegal("limited-copy", value.span, "a value of the limited type {} cannot be copied", describe(value.type()));
  }
}

const Exception* resolveException(Context& cx, const syntax::Expr& name) {
  const Entity* exception = resolveEntity(cx, name, EntityKind::kException, "an exception");
  return exception != nullptr ? cast<Exception>(exception) : nullptr;
}

}  // namespace pada::semantics
