#include "frontend/semantics/declarations/definitions.h"

#include "frontend/analyze.h"
#include "frontend/library.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/types/views.h"
#include "frontend/syntax/parser.h"

namespace pada::semantics {
namespace {

bool names(const Override& given, const Entity& constant) {
  const std::string wanted = upperCase(given.definition->name);
  const std::string expanded = expandedNameOf(constant);
  return expanded == wanted || expanded.ends_with("." + wanted);
}

// The value is read as the constant of a package of its own, whose file is named after the option.
const syntax::Expr* parseValue(Context& cx, const AnalysisOptions::Definition& definition, bool isText) {
  std::string value = definition.value;
  if (isText && !value.starts_with('"')) {
    value.assign(1, '"');
    for (const char character : definition.value) value.append(character == '"' ? 2 : 1, character);
    value += '"';
  }
  const auto* file = cx.arena.make<SourceFile>("-D " + definition.name,
                                               fmt::format("package Option is Value : constant :=\n{}\n; end;", value));
  Diagnostics complaints;
  const syntax::Compilation parsed = syntax::parse(*file, cx.arena, complaints);
  if (complaints.errorCount() == 0 && parsed.units.size() == 1) {
    const syntax::Decls& declarations = cast<syntax::Package>(parsed.units[0]->item)->visiblePart;
    if (declarations.size() == 1) return cast<syntax::NamedNumber>(declarations[0])->value;
  }
  cx.error("definition-not-expression", {}, "-D {}: '{}' is not an expression", definition.name, definition.value);
  return nullptr;
}

}  // namespace

const Expr* overridingValue(Context& cx, const Entity& constant, const Subtype& subtype) {
  if (cx.definitions.overrides.empty()) return nullptr;
  const Expr* value = nullptr;
  for (Override& given : cx.definitions.overrides) {
    if (given.definition->isBuiltIn != cx.library.isStandard(*constant.span.file)) continue;
    const bool isKnown = llvm::any_of(given.matches, [&](const Entity* match) { return match->span == constant.span; });
    if (!isKnown && !names(given, constant)) continue;
    if (!isKnown) given.matches.push_back(&constant);
    if (given.matches.size() > 1) continue;
    const Shape& shape = subtype.shape();
    if (!isKnown) {
      given.value =
          parseValue(cx, *given.definition, shape.is(TypeClass::kArray) && shape.component->shape().isCharacter);
    }
    if (given.value == nullptr) continue;
    // Whole numbers are welcome where a real one is due.
    const bool isWhole = shape.isReal() && fits(cx, *given.value, *cx.standard.universalInteger->type);
    value = isWhole ? convert(cx, resolveInteger(cx, *given.value), *subtype.type->base, given.value->span)
                    : resolve(cx, *given.value, subtype);
    const Exact* known = valueOf(value);
    if (known != nullptr && isStaticSubtype(subtype) && !shape.isUniversal &&
        (*known < *subtype.knownFirst() || *known > *subtype.knownLast())) {
      cx.error("definition-out-of-range", constant.span, "-D {}: {} is outside the range of '{}'",
               given.definition->name, given.definition->value, constant.name);
    }
  }
  return value;
}

void checkOverrides(Context& cx) {
  for (const Override& given : cx.definitions.overrides) {
    const std::string& name = given.definition->name;
    if (given.matches.empty() && !given.definition->isBuiltIn) {
      cx.error("definition-unmatched", {}, "-D {0}: the program declares no number or constant '{0}'", name);
    }
    if (given.matches.size() < 2) continue;
    Diagnostic& error =
        cx.error("definition-ambiguous", {}, "-D {}: several constants have this name, so give its unit too", name);
    for (const Entity* match : given.matches) {
      error.note(match->span, "this one is {}.{}", match->region->owner != nullptr ? match->region->owner->name : "",
                 match->name);
    }
  }
}

}  // namespace pada::semantics
