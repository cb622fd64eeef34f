// Parses expressions and aggregates, with a function for each level of precedence (RM 4.3 to 4.8).
#include <optional>
#include <utility>

#include "frontend/syntax/grammar.h"

namespace pada::syntax {

const Expr* Parser::makeOperation(Identifier symbol, Exprs operands, std::size_t start) {
  growTree();
  auto* operation = make<Operation>();
  operation->symbol = symbol;
  operation->operands = std::move(operands);
  return finish(operation, start);
}

const Expr* Parser::parseExpression() {
  const Level level(*this);
  const std::size_t start = position();
  const Expr* left = parseRelation();
  std::optional<std::pair<TokenKind, bool>> previousForm;
  bool isMixed = false;
  while (atAny({kAnd, kOr, kXor})) {
    const std::size_t operatorStart = position();
    const TokenKind kind = peek().kind;
    const Identifier symbol = advanceAsIdentifier();
    const bool isShortCircuit = (kind == kAnd && accept(kThen)) || (kind == kOr && accept(kElse));
    const std::pair form(kind, isShortCircuit);
    if (previousForm.value_or(form) != form && !std::exchange(isMixed, true)) {
      complain("mixed-logical-operators", spanFrom(operatorStart),
               "different logical operators in one expression need parentheses");
    }
    previousForm = form;
    const Expr* right = parseRelation();
    if (isShortCircuit) {
      growTree();
      auto* shortCircuit = make<ShortCircuit>();
      shortCircuit->isAndThen = kind == kAnd;
      shortCircuit->left = left;
      shortCircuit->right = right;
      left = finish(shortCircuit, start);
    } else {
      left = makeOperation(symbol, {left, right}, start);
    }
  }
  return left;
}

// An expression in a heading, and the token that ends the heading. After an error the result is a stand-in.
const Expr* Parser::parseExpressionBefore(TokenKind next) {
  const std::size_t start = position();
  const Expr* expression = nullptr;
  attempt({next}, [&] {
    expression = parseExpression();
    if (at(kAssign)) fail("assignment-for-equals", here(), "':=' assigns; to compare, write '='");
    if (!at(next) && !peek().startsLine) expect(next);
  });
  expectOrAssume(next);
  return expression != nullptr ? expression : finish(make<Null>(), start);
}

const Expr* Parser::parseRelation() {
  const std::size_t start = position();
  if (accept(kRaise)) {
    auto* raise = make<Raise>();
    raise->exception = parseExpandedName();
    if (accept(kWith)) raise->message = parseSimpleExpression();
    return finish(raise, start);
  }
  const Expr* left = parseSimpleExpression();
  if (at(kIn) || (at(kNot) && at(kIn, 1))) return parseMembership(left, start);
  const auto atComparison = [&] { return atAny({kEqual, kNotEqual, kLess, kLessEqual, kGreater, kGreaterEqual}); };
  if (at(kBox)) fail("foreign-operator", here(), "'<>' is not an operator; inequality is written '/='");
  if (!atComparison()) return left;
  const Identifier symbol = advanceAsIdentifier();
  const Expr* right = parseSimpleExpression();
  if (atComparison()) fail("chained-comparison", here(), "comparisons cannot be chained; join them with 'and'");
  return makeOperation(symbol, {left, right}, start);
}

const Expr* Parser::parseMembership(const Expr* tested, std::size_t start) {
  auto* membership = make<Membership>();
  membership->tested = tested;
  membership->negated = accept(kNot);
  expect(kIn);
  do {
    const Level level(*this);
    const std::size_t choiceStart = position();
    membership->choices.push_back(parseRangeFrom(parseSimpleExpression(), choiceStart));
  } while (accept(kBar));
  return finish(membership, start);
}

const Expr* Parser::parseSimpleExpression() {
  const std::size_t start = position();
  const Expr* left = nullptr;
  if (atAny({kPlus, kMinus})) {
    const Identifier symbol = advanceAsIdentifier();
    left = makeOperation(symbol, {parseTerm()}, start);
  } else {
    left = parseTerm();
  }
  while (atAny({kPlus, kMinus, kAmpersand})) {
    const Identifier symbol = advanceAsIdentifier();
    left = makeOperation(symbol, {left, parseTerm()}, start);
  }
  return left;
}

const Expr* Parser::parseTerm() {
  const std::size_t start = position();
  const Expr* left = parseFactor();
  while (atAny({kStar, kSlash, kMod, kRem})) {
    const Identifier symbol = advanceAsIdentifier();
    left = makeOperation(symbol, {left, parseFactor()}, start);
  }
  return left;
}

const Expr* Parser::parseFactor() {
  const std::size_t start = position();
  const Expr* factor = nullptr;
  if (atAny({kAbs, kNot})) {
    const Identifier symbol = advanceAsIdentifier();
    factor = makeOperation(symbol, {parsePrimary()}, start);
  } else {
    factor = parsePrimary();
    if (!at(kDoubleStar)) return factor;
    const Identifier symbol = advanceAsIdentifier();
    factor = makeOperation(symbol, {factor, parsePrimary()}, start);
  }
  if (at(kDoubleStar)) fail("operand-needs-parentheses", here(), "the left operand of '**' needs parentheses here");
  return factor;
}

const Expr* Parser::parsePrimary() {
  const std::size_t start = position();
  switch (peek().kind) {
    case kNumber: return advance().literal;
    case kString: return atAny({kLeftParen, kDot, kTick}, 1) ? parseName() : advance().literal;
    case kIdentifier:
    case kCharacter: return parseName();
    case kNull: advance(); return finish(make<Null>(), start);
    case kNew: return parseAllocator();
    case kLeftParen:
    case kLeftBracket: return parseParenthesized();
    case kAtSign: failUnsupported("unsupported-target-name", here(), "the target name '@' (Ada 2022)");
    case kPlus:
    case kMinus:
    case kAbs:
    case kNot:
      fail("operand-needs-parentheses", here(), fmt::format("'{}' and its operand need parentheses here", peek().key));
    case kIf:
    case kCase:
    case kFor:
      if (peek().startsLine) break;
      report("conditional-needs-parentheses", here(),
             "a conditional or quantified expression needs parentheses of its own");
      return parseConditionalOrQuantified();
    case kTick:
      fail("bad-character-literal", here(),
           "a character literal holds exactly one character; a string takes double quotes");
    default: break;
  }
  failExpected("expected-expression", "an expression");
}

const Expr* Parser::parseAllocator() {
  const std::size_t start = position();
  expect(kNew);
  auto* allocator = make<Allocator>();
  if (accept(kLeftParen)) {
    allocator->subpool = parseExpression();
    expect(kRightParen);
  }
  const std::size_t operandStart = position();
  allocator->operand = parseSubtypeIndication();
  if (accept(kTick)) allocator->operand = parseQualified(allocator->operand, operandStart);
  return finish(allocator, start);
}

// An aggregate, or any expression in parentheses.
const Expr* Parser::parseParenthesized() {
  if (at(kLeftBracket))
    failUnsupported("unsupported-bracket-aggregate", here(), "aggregates in square brackets (Ada 2022)");
  const std::size_t start = position();
  expect(kLeftParen);
  if (atConditionalOrQuantified()) {
    Expr* expression = parseConditionalOrQuantified();
    expect(kRightParen);
    return finish(expression, start);
  }
  if (accept(kNull, kRecord)) {
    expect(kRightParen);
    return finish(make<Aggregate>(), start);
  }
  Association first = parseAssociation();
  if (!first.choices.empty() || !at(kRightParen)) return parseAggregate(std::move(first), start);
  advance();
  checkAssociations({first}, ListKind::kAggregate);
  auto* parenthesized = make<Parenthesized>();
  parenthesized->operand = first.value;
  return finish(parenthesized, start);
}

// For the places where the parentheses belong to the surrounding syntax.
const Expr* Parser::parseWithoutParentheses() {
  const Expr* expression = parseParenthesized();
  return isa<Parenthesized>(expression) ? cast<Parenthesized>(expression)->operand : expression;
}

const Expr* Parser::parseAggregate(Association first, std::size_t start) {
  auto* aggregate = make<Aggregate>();
  if (first.choices.empty() && accept(kWith)) {
    if (at(kDelta)) failUnsupported("unsupported-delta-aggregate", here(), "delta aggregates (Ada 2022)");
    checkAssociations({first}, ListKind::kAggregate);
    aggregate->ancestor = first.value;
    if (!accept(kNull, kRecord)) aggregate->associations.push_back(parseAssociation());
  } else {
    aggregate->associations.push_back(std::move(first));
  }
  while (!aggregate->associations.empty() && accept(kComma)) aggregate->associations.push_back(parseAssociation());
  expect(kRightParen);
  checkAssociations(aggregate->associations, ListKind::kAggregate);
  return finish(aggregate, start);
}

bool Parser::atConditionalOrQuantified() const {
  return atAny({kIf, kCase, kDeclare}) || (at(kFor) && atAny({kAll, kSome}, 1));
}

Expr* Parser::parseConditionalOrQuantified() {
  if (at(kDeclare)) failUnsupported("unsupported-declare-expression", here(), "declare expressions (Ada 2022)");
  if (at(kIf)) return parseIfExpression();
  return at(kCase) ? parseCaseExpression() : parseQuantified();
}

Expr* Parser::parseIfExpression() {
  std::vector<std::pair<If*, std::size_t>> links;
  do {
    auto* link = make<If>();
    if (!links.empty()) links.back().first->otherwise = link;
    links.emplace_back(link, position());
    advance();
    link->condition = parseExpression();
    expect(kThen);
    link->then = parseExpression();
  } while (at(kElsif));
  if (accept(kElse)) links.back().first->otherwise = parseExpression();
  for (const auto& [link, start] : links) {
    finish(link, start);
    growTree();
  }
  return links.front().first;
}

Expr* Parser::parseCaseExpression() {
  const std::size_t start = position();
  expect(kCase);
  auto* expression = make<Case>();
  expression->selector = parseExpression();
  expect(kIs);
  do {
    expect(kWhen);
    Exprs choices = parseChoices();
    expect(kArrow);
    expression->alternatives.push_back({std::move(choices), parseExpression()});
    checkOthers(expression->alternatives.back().choices, !at(kComma));
  } while (accept(kComma));
  return finish(expression, start);
}

Expr* Parser::parseQuantified() {
  const std::size_t start = position();
  expect(kFor);
  auto* quantified = make<Quantified>();
  quantified->forAll = accept(kAll);
  if (!quantified->forAll) expect(kSome);
  quantified->iteration = parseIteration();
  expect(kArrow);
  quantified->predicate = parseExpression();
  return finish(quantified, start);
}

Iteration Parser::parseIteration() {
  const Level level(*this);
  Iteration iteration;
  iteration.parameter = expectIdentifier();
  if (accept(kColon)) iteration.subtype = parseSubtypeOrAccess(true);
  iteration.overElements = accept(kOf);
  if (!iteration.overElements && !accept(kIn)) failExpected("expected-token", "'in' or 'of'");
  iteration.reverse = accept(kReverse);
  iteration.domain = iteration.overElements ? parseName() : parseDiscreteRange();
  if (at(kWhen)) failUnsupported("unsupported-iterator-filter", here(), "iterator filters (Ada 2022)");
  return iteration;
}

}  // namespace pada::syntax
