#include "frontend/semantics/expressions/resolution.h"

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/selection.h"
#include "frontend/semantics/expressions/user_indexing.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using Meanings = llvm::SmallVector<const Meaning*, 2>;

constexpr std::size_t kMeaningsShown = 4;

Denotation denoteAfresh(Context& cx, const syntax::Expr& expr) {
  if (const Expr* built = cx.impliedSyntax.standIns.lookup(&expr)) return {.values = {meaningOf(built)}};
  switch (expr.kind) {
    case syntax::ExprKind::kName: return denoteName(cx, cast<syntax::Name>(expr));
    case syntax::ExprKind::kSelected: return denoteSelected(cx, cast<syntax::Selected>(expr));
    case syntax::ExprKind::kDereference: return denoteDereference(cx, cast<syntax::Dereference>(expr));
    case syntax::ExprKind::kApply: return denoteApply(cx, cast<syntax::Apply>(expr));
    case syntax::ExprKind::kAttribute:
      return denoteAttribute(cx, {.attribute = cast<syntax::Attribute>(expr), .arguments = {}, .span = expr.span});
    default: return denoteExpression(cx, expr);
  }
}

Meanings bestOf(Meanings meanings) {
  int best = INT32_MIN;
  for (const Meaning* meaning : meanings) best = std::max(best, meaning->rank);
  llvm::erase_if(meanings, [&](const Meaning* meaning) { return meaning->rank < best; });
  return meanings;
}

std::string describeMeanings(const Denotation& denotation) {
  if (denotation.values.empty()) return "no value";
  std::vector<std::string> types;
  for (const Meaning& meaning : denotation.values) {
    const std::string type = describe(*meaning.type);
    const bool isImplied = meaning.fits && !types.empty();
    if (!isImplied && !llvm::is_contained(types, type) && types.size() < kMeaningsShown) types.push_back(type);
  }
  std::string text = types.front();
  for (const std::string& type : llvm::drop_begin(types)) text += " or " + type;
  return text;
}

const Expr* reportMismatch(Context& cx, const Denotation& denotation, Span span, std::string_view wanted) {
  if (!denotation.values.empty()) {
    const std::string text = fmt::format("expected {}, found {}", wanted, describeMeanings(denotation));
    const bool canBeOverloaded = denotation.entity == nullptr && !denotation.isLiteral;
    Diagnostic& error = canBeOverloaded ? cx.error("type-mismatch", span, "{}", text)
                                        : cx.certainError("type-mismatch", span, "{}", text);
    if (denotation.entity != nullptr) {
      error.note(denotation.entity->span, "'{}' is declared here", denotation.entity->name);
    }
  } else if (!denotation.callables.empty()) {
    reportNoMatch(cx, denotation.callables, {}, span);
  } else {
    cx.error("not-a-value", span, "expected {}, but '{}' is {}", wanted, span.text(),
             denotation.subtype != nullptr ? "a type" : "not a value");
  }
  return cx.invalid(span);
}

const Expr* reportAmbiguity(Context& cx, const Meanings& meanings, Span span) {
  const Entity* first = meanings.front()->entity;
  Diagnostic& error = first != nullptr ? cx.error("ambiguous-name", span, "this use of '{}' is ambiguous", first->name)
                                       : cx.error("ambiguous-expression", span, "this expression is ambiguous");
  for (const Meaning* meaning : llvm::ArrayRef(meanings).take_front(kMeaningsShown)) {
    if (meaning->entity != nullptr) error.note(meaning->entity->span, "it could be this");
  }
  return cx.invalid(span);
}

// A literal whose context names no type is taken to be of Standard's.
const Type& typeStandingAlone(const Context& cx, const Meaning& meaning) {
  if (meaning.type == cx.standard.anyCharacter) return *cx.standard.character->type;
  if (meaning.type == cx.standard.anyString && meaning.fits(*cx.standard.string->type)) {
    return *cx.standard.string->type;
  }
  return *meaning.type;
}

}  // namespace

const Denotation& denote(Context& cx, const syntax::Expr& expr) {
  if (const Denotation* known = cx.completeContext->find(expr)) return *known;
  const Compiling compiling(expr.span);
  auto denotation = std::make_unique<Denotation>(denoteAfresh(cx, expr));
  if (llvm::any_of(denotation->values, [](const Meaning& meaning) { return isError(*meaning.type); })) {
    *denotation = erroneous();
  }
  addImplicitDereferences(cx, *denotation, expr.span);
  return cx.completeContext->keep(expr, std::move(denotation));
}

Denotation erroneous() { return {.isError = true}; }

Meaning meaningOf(const Expr* expr) {
  return {.type = expr->subtype->type, .build = [expr](const Subtype&) { return expr; }};
}

bool fits(const Context& cx, const Meaning& meaning, const Type& type) {
  return meaning.fits ? isError(type) || meaning.fits(type) : covers(cx, type, *meaning.type);
}

bool fits(Context& cx, const syntax::Expr& expr, const Type& type) {
  const Denotation& denotation = denote(cx, expr);
  return denotation.isError ||
         llvm::any_of(denotation.values, [&](const Meaning& meaning) { return fits(cx, meaning, type); });
}

const Expr* build(const Meaning& meaning) { return meaning.build(*meaning.type->base); }

const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, const Subtype& expected) {
  if (denotation.isError || isError(*expected.type)) return cx.invalid(span);
  Meanings fitting;
  for (const Meaning& meaning : denotation.values) {
    if (fits(cx, meaning, *expected.type)) fitting.push_back(&meaning);
  }
  if (fitting.empty()) return reportMismatch(cx, denotation, span, describe(*expected.type));
  fitting = bestOf(std::move(fitting));
  if (fitting.size() > 1) return reportAmbiguity(cx, fitting, span);
  const Compiling compiling(span);
  const Expr* built = fitting.front()->build(expected);
  const Shape& shape = built->shape();
  if (shape.isUniversal && !expected.shape().isUniversal) return convert(cx, built, *expected.type->base, span);
  if (shape.isToConstant && expected.shape().is(TypeClass::kAccess) && !expected.shape().isToConstant) {
    cx.illegal("constant-access-conversion", span, "an access to a constant cannot become an access to a variable");
  }
  return built;
}

const Expr* resolveOperand(Context& cx, const syntax::Expr& expr, const Subtype& expected) {
  return resolveAmong(cx, denote(cx, expr), expr.span, expected);
}

const Expr* resolve(Context& cx, const syntax::Expr& expr, const Subtype& expected) {
  return finishStatic(cx, resolveOperand(cx, expr, expected));
}

const Expr* resolveAmong(Context& cx, const Denotation& denotation, Span span, std::string_view wanted,
                         TypeTest accepts) {
  if (denotation.isError) return cx.invalid(span);
  Meanings concrete;
  const Meaning* lastResort = nullptr;
  for (const Meaning& meaning : denotation.values) {
    const Type& type = typeStandingAlone(cx, meaning);
    if (isPseudo(type) || !accepts(type)) continue;
    // The root numeric types are preferred.
    if (type.shape().isUniversal) return build(meaning);
    if (&type == meaning.type) {
      concrete.push_back(&meaning);
    } else {
      lastResort = &meaning;
    }
  }
  concrete = bestOf(std::move(concrete));
  if (concrete.size() > 1) return reportAmbiguity(cx, concrete, span);
  if (!concrete.empty()) return build(*concrete.front());
  if (lastResort != nullptr) return lastResort->build(*typeStandingAlone(cx, *lastResort).base);
  return reportMismatch(cx, denotation, span, wanted);
}

const Expr* resolveIn(Context& cx, const syntax::Expr& expr, std::string_view wanted, TypeTest accepts) {
  return resolveAmong(cx, denote(cx, expr), expr.span, wanted, accepts);
}

const Expr* resolveAlone(Context& cx, const syntax::Expr& expr) {
  return resolveIn(cx, expr, "a value whose type is known without context", [](const Type&) { return true; });
}

const Expr* resolveInteger(Context& cx, const syntax::Expr& expr) {
  return resolveIn(cx, expr, "an integer", [&](const Type& type) { return viewOf(cx, type).isInteger(); });
}

const Expr* resolveCondition(Context& cx, const syntax::Expr& expr) {
  if (fits(cx, expr, *cx.standard.boolean->type)) return resolve(cx, expr, *cx.standard.boolean);
  return resolveIn(cx, expr, "a condition", [&](const Type& type) { return viewOf(cx, type).isBoolean; });
}

std::vector<const Type*> commonTypes(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs) {
  llvm::SmallVector<const Type*, 4> candidates;
  const Type* lastResort = nullptr;
  for (const syntax::Expr* expr : exprs) {
    for (const Meaning& meaning : denote(cx, *expr).values) {
      if (!isPseudo(*meaning.type)) {
        if (!llvm::is_contained(candidates, meaning.type)) candidates.push_back(meaning.type);
      } else if (const Type& alone = typeStandingAlone(cx, meaning); !isPseudo(alone)) {
        lastResort = &alone;
      }
    }
  }
  const auto suitsAll = [&](const Type* type) {
    return llvm::all_of(exprs, [&](const syntax::Expr* expr) { return fits(cx, *expr, *type); });
  };
  std::vector<const Type*> common;
  llvm::copy_if(candidates, std::back_inserter(common), suitsAll);
  if (common.empty() && lastResort != nullptr && suitsAll(lastResort)) common.push_back(lastResort);
  return common;
}

const Type& commonType(Context& cx, llvm::ArrayRef<const syntax::Expr*> exprs, Span span, std::string_view wanted,
                       TypeTest accepts) {
  std::vector<const Type*> types = commonTypes(cx, exprs);
  if (llvm::any_of(exprs, [&](const syntax::Expr* expr) { return denote(cx, *expr).isError; })) {
    return *cx.standard.error->type;
  }
  llvm::erase_if(types, [&](const Type* type) { return !accepts(*type); });
  const auto universal = llvm::find_if(types, [](const Type* type) { return type->shape().isUniversal; });
  if (universal != types.end()) return **universal;
  if (types.size() == 1 || (!types.empty() && types.front()->shape().isAccess())) return *types.front();
  if (types.empty()) {
    cx.error("no-common-type", span, "expected {}, found {} and {}", wanted, describeTypeOf(cx, *exprs.front()),
             describeTypeOf(cx, *exprs.back()));
  } else {
    cx.error("ambiguous-type", span, "this is ambiguous: its type could be {} or {}", describe(*types[0]),
             describe(*types[1]));
  }
  return *cx.standard.error->type;
}

std::string describeTypeOf(Context& cx, const syntax::Expr& expr) { return describeMeanings(denote(cx, expr)); }

}  // namespace pada::semantics
