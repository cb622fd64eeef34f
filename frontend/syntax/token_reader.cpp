// Token access, limits and error recovery for the parser.
#include "frontend/syntax/token_reader.h"

#include <algorithm>
#include <utility>

#include "frontend/limits.h"

namespace pada::syntax {
namespace {

// Recovery may look far ahead or back, so even unreported failures are limited, which keeps the time linear.
constexpr std::size_t kMaxFailures = 3 * limits::kDiagnosticsShown;

std::string quoted(TokenKind kind) { return fmt::format("'{}'", spelling(kind)); }

DiagnosticName nameForMissing(TokenKind kind) {
  switch (kind) {
    case TokenKind::kSemicolon: return "expected-semicolon";
    case TokenKind::kIs: return "expected-is";
    case TokenKind::kWhen: return "expected-when";
    default: return "expected-token";
  }
}

}  // namespace

TokenReader::Level::Level(TokenReader& reader)
    : reader_(reader), siblingsHeight_(std::exchange(reader.height_, 0)), compiling_(reader.here()) {
  if (++reader_.nesting_ > limits::kNesting) {
    reader_.refuse("nesting-limit", fmt::format("nesting is limited to {} levels", limits::kNesting));
  }
}

TokenReader::Level::~Level() {
  --reader_.nesting_;
  reader_.height_ = std::max(siblingsHeight_, reader_.height_ + 1);
}

TokenReader::TokenReader(const SourceFile& file, std::vector<Token> tokens, Diagnostics& diagnostics)
    : file_(file), tokens_(std::move(tokens)), diagnostics_(diagnostics) {}

const Token& TokenReader::advance() {
  const Token& token = peek();
  if (token.kind == kLeftParen || token.kind == kLeftBracket) ++openParentheses_;
  if (token.kind == kRightParen || token.kind == kRightBracket) --openParentheses_;
  if (token.kind != kEndOfFile) ++position_;
  return token;
}

bool TokenReader::accept(TokenKind kind) {
  if (!at(kind)) return false;
  advance();
  return true;
}

bool TokenReader::accept(TokenKind first, TokenKind second) { return at(second, 1) && accept(first) && accept(second); }

Identifier TokenReader::advanceAsIdentifier() {
  const Span span = here();
  return {advance().key, span};
}

void TokenReader::expect(TokenKind kind) {
  if (!accept(kind)) failExpected(nameForMissing(kind), quoted(kind));
}

void TokenReader::expectOrAssume(TokenKind kind) {
  if (!accept(kind)) reportExpected(nameForMissing(kind), quoted(kind));
}

void TokenReader::expectSemicolon() {
  if (peek().startsLine) {
    expectOrAssume(kSemicolon);
  } else {
    expect(kSemicolon);
  }
}

Identifier TokenReader::expectIdentifier() {
  if (at(kIdentifier)) return advanceAsIdentifier();
  if (!atReservedWord() || !atAny({kColon, kComma, kIs, kSemicolon, kRightParen, kLeftParen}, 1)) {
    failExpected("expected-identifier", "an identifier");
  }
  report("reserved-word-as-identifier", here(),
         fmt::format("'{}' is a reserved word, so it cannot be an identifier", here().text()));
  return advanceAsIdentifier();
}

Span TokenReader::spanAt(std::size_t position) const {
  return {.file = &file_, .offset = tokens_[position].offset, .length = tokens_[position].length};
}

Span TokenReader::spanFrom(std::size_t start) const {
  const Token& last = tokens_[std::max(position_, start + 1) - 1];
  const std::uint32_t offset = tokens_[start].offset;
  return {.file = &file_, .offset = offset, .length = last.offset + last.length - offset};
}

std::size_t TokenReader::indentationAt(std::size_t position) const {
  constexpr std::size_t kTabWidth = 8;
  std::size_t width = 0;
  for (const char character : file_.lineText(file_.lineOf(tokens_[position].offset))) {
    if (character != ' ' && character != '\t') break;
    width += character == '\t' ? kTabWidth - width % kTabWidth : 1;
  }
  return width;
}

const Token& TokenReader::nextLineIndentedAtMost(std::size_t indentation) const {
  std::size_t next = position_;
  while (next + 1 < tokens_.size() && !(tokens_[next].startsLine && indentationAt(next) <= indentation)) ++next;
  return tokens_[next];
}

void TokenReader::growTree() {
  if (++height_ + nesting_ > limits::kTreeHeight) {
    refuse("chain-limit", fmt::format("an expression is limited to a chain of {} operations", limits::kTreeHeight));
  }
}

void TokenReader::refuse(DiagnosticName name, std::string_view text) {
  reject(name, here(), text);
  throw Refusal{};
}

bool TokenReader::followsLexicalError() const {
  for (std::size_t index = position_;; --index) {
    if (tokens_[index].isNearError) return true;
    if (index == 0 || (index < position_ && tokens_[index].startsLine)) return false;
  }
}

Diagnostic& TokenReader::report(DiagnosticName name, Span span, std::string_view text) {
  isIntact_ = false;
  const bool isConsequence = position_ < quietBelow_ || followsLexicalError() || (at(kEndOfFile) && hasLostPlace());
  quietBelow_ = position_ + 1;
  if (++failureCount_ > kMaxFailures) throw Refusal{};
  if (!isConsequence) return complain(name, span, text);
  unreported_.notes.clear();
  return unreported_;
}

void TokenReader::reportExpected(DiagnosticName name, std::string_view what) {
  if (peek().startsLine && position_ > 0) {
    const Token& previous = tokens_[position_ - 1];
    report(name, {.file = &file_, .offset = previous.offset + previous.length}, fmt::format("expected {}", what));
  } else {
    report(name, here(), fmt::format("expected {}, found '{}'", what, here().text()));
  }
}

void TokenReader::fail(DiagnosticName name, Span span, std::string_view text) {
  report(name, span, text);
  throw SyntaxError{};
}

void TokenReader::failExpected(DiagnosticName name, std::string_view what) {
  reportExpected(name, what);
  throw SyntaxError{};
}

void TokenReader::failUnsupported(DiagnosticName name, Span span, std::string_view feature) {
  fail(name, span, fmt::format("not supported: {}", feature));
}

Diagnostic& TokenReader::reject(DiagnosticName name, Span span, std::string_view text) {
  isIntact_ = false;
  return complain(name, span, text);
}

Diagnostic& TokenReader::complain(DiagnosticName name, Span span, std::string_view text) {
  if (errorCount_++ > limits::kDiagnosticsShown) {
    isIntact_ = false;
    throw Refusal{};
  }
  return diagnostics_.error(name, span, "{}", text);
}

bool TokenReader::atItemBoundary(bool inParentheses) const {
  if (atAny({kEndOfFile, kBegin, kEnd})) return true;
  // In parentheses a semicolon parts parameters or the items of a declare expression, if they are closed further on.
  if (at(kSemicolon)) {
    constexpr std::size_t kLookahead = 200;
    int open = inParentheses ? 1 : 0;
    for (std::size_t ahead = 1; open > 0 && ahead < kLookahead && !atAny({kEnd, kEndOfFile}, ahead); ++ahead) {
      open += static_cast<int>(at(kLeftParen, ahead)) - static_cast<int>(at(kRightParen, ahead));
    }
    return open > 0 || !inParentheses;
  }
  return peek().startsLine && !inParentheses &&
         atAny({kProcedure, kFunction, kPackage, kTask, kEntry, kType, kSubtype, kGeneric, kPragma, kIf, kElsif, kCase,
                kWhile, kFor, kDeclare, kSelect, kAccept});
}

void TokenReader::skipTo(TokenSet stops, int parentheses) {
  while (true) {
    const bool inParentheses = openParentheses_ > parentheses;
    // These words stand in no expression, so they also end one whose parenthesis was never closed.
    if (atAny(stops) && (!inParentheses || atAny({kLoop, kDo}) || peek(1).startsLine)) break;
    if (atItemBoundary(inParentheses) && !(inParentheses && at(kBegin) && !peek(1).startsLine)) break;
    if (accept(kNull, kRecord)) continue;
    if (advance().kind == kRecord) {
      while (!at(kEndOfFile) && !accept(kEnd, kRecord)) advance();
    }
  }
  openParentheses_ = parentheses;
  quietBelow_ = position_ + 1;
}

// Keep this out of line: inlined, GCC 12 drops the initial value of a variable that a failing `parse` was to assign.
bool TokenReader::attempt(TokenSet stops, llvm::function_ref<void()> parse) {
  const int parentheses = openParentheses_;
  try {
    parse();
    return true;
  } catch (const SyntaxError&) {
    skipTo(stops, parentheses);
    return false;
  }
}

void TokenReader::attemptItem(llvm::function_ref<void()> parse) {
  const std::size_t start = position_;
  if (attempt({}, parse)) return;
  if (position_ == start && !at(kSemicolon)) {
    const int parentheses = openParentheses_;
    advance();
    skipTo({}, parentheses);
  }
  accept(kSemicolon);
}

}  // namespace pada::syntax
