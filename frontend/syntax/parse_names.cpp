// Parses names, and the lists of choices and associations that stand in them and in aggregates (RM 4.1, 4.3, 6.4).
#include <algorithm>
#include <array>

#include "frontend/syntax/grammar.h"
#include "support/unicode.h"

namespace pada::syntax {
namespace {

constexpr auto kOperators = std::to_array<std::string_view>(
    {"and", "or", "xor", "=", "/=", "<", "<=", ">", ">=", "+", "-", "&", "*", "/", "mod", "rem", "**", "abs", "not"});

bool isRange(const Expr& expr) { return isa<Range>(expr) || isa<ScalarConstraint>(expr); }

}  // namespace

const Name* Parser::makeName(Identifier identifier) {
  auto* name = make<Name>();
  name->identifier = identifier;
  name->span = identifier.span;
  return name;
}

// An identifier or an operator symbol.
Identifier Parser::parseDesignator() {
  if (!at(kString)) return expectIdentifier();
  const Expr& literal = *advance().literal;
  const std::string key = foldCase(cast<String>(literal).bytes);
  if (std::ranges::find(kOperators, key) == kOperators.end()) {
    reject("bad-operator-symbol", literal.span, fmt::format("{} is not an operator symbol", literal.span.text()));
  }
  return {arena_.copy(key), literal.span};
}

Identifier Parser::parseAttributeDesignator() {
  if (!atAny({kIdentifier, kAccess, kDelta, kDigits, kMod, kRange})) failExpected("expected-attribute", "an attribute");
  return advanceAsIdentifier();
}

const Expr* Parser::parseName() {
  const std::size_t start = position();
  if (!atAny({kIdentifier, kString, kCharacter})) failExpected("expected-name", "a name");
  const Expr* name = at(kCharacter) ? advance().literal : makeName(parseDesignator());
  while (atAny({kDot, kLeftParen, kTick})) {
    name = parseSuffix(name, start);
    growTree();
  }
  return name;
}

const Expr* Parser::parseSuffix(const Expr* prefix, std::size_t start) {
  if (at(kLeftParen)) return parseApply(prefix, start);
  if (accept(kTick)) {
    if (atAny({kLeftParen, kLeftBracket})) return parseQualified(prefix, start);
    auto* attribute = make<Attribute>();
    attribute->prefix = prefix;
    attribute->designator = parseAttributeDesignator();
    return finish(attribute, start);
  }
  expect(kDot);
  if (accept(kAll)) {
    auto* dereference = make<Dereference>();
    dereference->prefix = prefix;
    return finish(dereference, start);
  }
  auto* selected = make<Selected>();
  selected->prefix = prefix;
  selected->selector = at(kCharacter) ? advanceAsIdentifier() : parseDesignator();
  return finish(selected, start);
}

// Identifiers joined by dots; the last may be an operator symbol.
const Expr* Parser::parseExpandedName() {
  const Level level(*this);
  const std::size_t start = position();
  const Expr* name = makeName(parseDesignator());
  while (accept(kDot)) {
    auto* selected = make<Selected>();
    selected->prefix = name;
    selected->selector = parseDesignator();
    name = finish(selected, start);
    growTree();
  }
  return name;
}

const Expr* Parser::parseApply(const Expr* prefix, std::size_t start) {
  auto* apply = make<Apply>();
  apply->prefix = prefix;
  apply->arguments = parseArguments(ListKind::kArguments);
  return finish(apply, start);
}

const Expr* Parser::parseQualified(const Expr* mark, std::size_t start) {
  auto* qualified = make<Qualified>();
  qualified->mark = mark;
  qualified->operand = parseWithoutParentheses();
  return finish(qualified, start);
}

Associations Parser::parseArguments(ListKind kind) {
  expect(kLeftParen);
  if (at(kRightParen)) fail("empty-parentheses", here(), "empty parentheses are not allowed; leave them out");
  Associations arguments;
  if (atConditionalOrQuantified()) {
    arguments.push_back({{}, parseConditionalOrQuantified()});
  } else {
    do {
      arguments.push_back(parseAssociation());
    } while (accept(kComma));
  }
  expect(kRightParen);
  checkAssociations(arguments, kind);
  return arguments;
}

Association Parser::parseAssociation() {
  if (at(kFor) && at(kIdentifier, 1))
    failUnsupported("unsupported-iterated-association", here(), "iterated component associations (Ada 2022)");
  if (at(kBox)) return {{}, parseBoxOr(&Parser::parseExpression)};
  Exprs choices = parseChoices();
  if (choices.size() == 1 && !at(kArrow) && !isa<Others>(choices.front())) return {{}, choices.front()};
  expect(kArrow);
  // In a pragma, these reserved words can stand for the attributes of the same names (RM 2.8).
  if (atAny({kAccess, kDelta, kDigits, kMod})) return {std::move(choices), makeName(advanceAsIdentifier())};
  return {std::move(choices), parseBoxOr(&Parser::parseExpression)};
}

void Parser::checkAssociations(const Associations& associations, ListKind kind) {
  bool followsNamed = false;
  for (const Association& association : associations) {
    const Expr& value = *association.value;
    const bool isNamed = !association.choices.empty();
    if (!isNamed && followsNamed) {
      complain("positional-after-named", value.span, "a positional association cannot follow a named one");
    }
    followsNamed = isNamed;

    const bool mayBeBox =
        isNamed ? kind != ListKind::kArguments : kind == ListKind::kFormalPackage && associations.size() == 1;
    if (isa<Box>(value) && !mayBeBox) reject("misplaced-box", value.span, "'<>' is not allowed here");
    if (isRange(value) && kind != ListKind::kArguments)
      reject("range-as-value", value.span, "a range cannot be a value; expected '=>'");
    checkOthers(association.choices, &association == &associations.back());
    if (kind == ListKind::kAggregate) continue;
    for (const Expr* choice : association.choices) {
      const bool isSelector = isa<Name>(choice) || isa<String>(choice) || isa<Attribute>(choice);
      if (!isSelector && !(isa<Others>(choice) && kind == ListKind::kFormalPackage && isa<Box>(value))) {
        reject("bad-association-name", choice->span, "expected the name of a parameter or discriminant before '=>'");
      }
    }
  }
}

Exprs Parser::parseChoices() {
  Exprs choices;
  do {
    choices.push_back(parseChoice());
  } while (accept(kBar));
  return choices;
}

// The `choices =>` of a case alternative or a variant.
Exprs Parser::parseAlternativeChoices() {
  Exprs choices;
  attempt({kArrow}, [&] {
    choices = parseChoices();
    if (!at(kArrow)) failExpected("expected-token", "'=>'");
  });
  accept(kArrow);
  return choices;
}

const Expr* Parser::parseChoice() {
  const std::size_t start = position();
  if (accept(kOthers)) return finish(make<Others>(), start);
  const Expr* first = parseExpression();
  return at(kRange) ? parseConstraint(first, start) : parseRangeFrom(first, start);
}

void Parser::checkOthers(const Exprs& choices, bool isLast) {
  for (const Expr* choice : choices) {
    if (!isa<Others>(choice)) continue;
    if (choices.size() > 1) {
      reject("misplaced-others", choice->span, "'others' must be the only choice in its list");
    } else if (!isLast) {
      reject("misplaced-others", choice->span, "'others' must come last");
    }
  }
}

}  // namespace pada::syntax
