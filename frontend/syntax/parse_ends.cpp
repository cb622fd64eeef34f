// Matches each `end` with its construct. When they do not match, names and indentation tell whether the `end` is
// mistyped, surplus or another construct's, so that one slip gives one error.
#include "frontend/syntax/grammar.h"
#include "frontend/syntax/unit_names.h"

namespace pada::syntax {

Parser::Construct::Construct(Parser& parser, std::size_t start, TokenKind closer, const UnitName& name)
    : outer(parser.innermost_), start(start), closer(closer), name(name), asInnermost_(parser.innermost_, this) {}

std::string Parser::endText(const Construct& construct) {
  std::string text = "end";
  if (construct.closer != kEnd) text += fmt::format(" {}", spelling(construct.closer));
  if (!construct.name.identifier.empty()) text += fmt::format(" {}", spanOf(construct.name).text());
  return text;
}

// Of the `end` at hand.
TokenKind Parser::closerAhead() const {
  return atAny({kIf, kCase, kLoop, kSelect, kRecord, kReturn}, 1) ? peek(1).kind : kEnd;
}

// Takes all but the semicolon.
void Parser::parseEnd(const Construct& construct, bool needsName) {
  if (!skipToEnd(construct) || endBelongsToOuter(construct)) {
    report("missing-end", here(), fmt::format("expected '{};'", endText(construct)))
        .note(spanAt(construct.start), "to close this");
    return;
  }
  const std::size_t start = position();
  const TokenKind closer = closerAhead();
  advance();
  if (closer != kEnd) advance();
  if (closer == construct.closer) {
    parseEndName(construct, needsName);
  } else {
    accept(kIdentifier);
    report("mismatched-end", spanFrom(start), fmt::format("expected '{};'", endText(construct)))
        .note(spanAt(construct.start), "to close this");
  }
}

// Passes over parts that the construct cannot have, such as an `else` in a loop. False if it has no `end`.
bool Parser::skipToEnd(const Construct& construct) {
  while (!at(kEnd)) {
    if (at(kEndOfFile) || atDeclaration() || indentationAt(position()) < indentationAt(construct.start)) return false;
    report("misplaced-part", here(), fmt::format("'{}' is not allowed here", here().text()));
    if (accept(kPrivate)) {
      parseDeclarations(Region::kDeclarativePart);
      continue;
    }
    if (accept(kWhen) || accept(kException, kWhen)) {
      if (at(kColon, 1)) accept(kIdentifier, kColon);
      parseAlternativeChoices();
    } else if (accept(kElsif)) {
      parseExpressionBefore(kThen);
    } else if (!accept(kThen, kAbort) && !atStatement()) {
      advance();
    }
    if (!atAny({kEnd, kWhen})) parseStatements();
  }
  return true;
}

bool Parser::endBelongsToOuter(const Construct& construct) const {
  const TokenKind closer = closerAhead();
  const std::string_view name = closer == kEnd && atAny({kIdentifier, kString}, 1) ? peek(1).key : "";
  if (closer == construct.closer && (name.empty() || name == construct.name.identifier.key || at(kDot, 2)))
    return false;
  for (const Construct* outer = construct.outer; outer != nullptr; outer = outer->outer) {
    if (outer->closer != closer) continue;
    const bool isOutdented = indentationAt(position()) < indentationAt(construct.start);
    const bool namesOuter = !name.empty() && name == outer->name.identifier.key;
    if (closer == construct.closer ? namesOuter && isOutdented : namesOuter || isOutdented) return true;
  }
  return false;
}

// Passes over an `end if;` or the like that is indented as a statement and closes nothing.
bool Parser::skipSurplusEnd() {
  const TokenKind closer = closerAhead();
  if (closer == kEnd || closer == innermost_->closer || indentationAt(position()) <= indentationAt(innermost_->start)) {
    return false;
  }
  const std::size_t start = position();
  accept(kEnd, closer);
  report("surplus-end", spanFrom(start), fmt::format("there is no '{}' for this to close", spelling(closer)));
  accept(kIdentifier);
  accept(kSemicolon);
  return true;
}

void Parser::parseEndName(const Construct& construct, bool needsName) {
  const UnitName& name = construct.name;
  // A name on the next line that is not followed by a semicolon opens the next statement or declaration.
  if (!atAny({kIdentifier, kString}) || (peek().startsLine && !atAny({kSemicolon, kDot}, 1))) {
    if (needsName && !name.identifier.empty()) {
      complain("missing-end-name", spanAt(position() - 1), fmt::format("expected '{};'", endText(construct)))
          .note(name.identifier.span, "a named loop or block repeats its name at the end");
    }
    return;
  }
  const Expr* given = parseExpandedName();
  if (dottedKey(*given) == dottedKey(name)) return;
  if (!name.identifier.empty()) {
    complain("wrong-end-name", given->span, fmt::format("expected '{};'", endText(construct)))
        .note(spanOf(name), "to close this");
  } else if (construct.closer == kRecord) {
    complain("unsupported-end-record-name", given->span, "not supported: a name after 'end record' (Ada 2022)");
  } else if (needsName || construct.closer != kEnd) {
    complain("needless-end-name", given->span, fmt::format("expected '{};' without a name", endText(construct)))
        .note(spanAt(construct.start), "to close this");
  }
}

}  // namespace pada::syntax
