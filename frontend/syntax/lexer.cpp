// The lexer. Outside strings, each character beyond ASCII is read as UTF-8 if it can be and otherwise as Latin-1; the
// bytes of a string are kept as they are.
#include "frontend/syntax/lexer.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringMap.h>

#include <algorithm>
#include <string>

#include "frontend/limits.h"
#include "support/unicode.h"

namespace pada::syntax {
namespace {

using enum TokenKind;

// Null for an identifier.
const Spelling* findReservedWord(std::string_view key) {
  static const llvm::StringMap<const Spelling*> kWords = [] {
    llvm::StringMap<const Spelling*> words;
    for (const Spelling& word : reservedWords()) words[word.text] = &word;
    return words;
  }();
  return kWords.lookup(key);
}

bool endsLine(char32_t code) { return code == '\n' || code == '\r' || code == '\v' || code == '\f'; }

// Unicode's space separators, and the invisible characters that editors leave behind.
bool isSpace(char32_t code) {
  return code == ' ' || code == '\t' || code == 0xA0 || (code >= 0x2000 && code <= 0x200B) || code == 0x202F ||
         code == 0x3000 || code == 0xFEFF;
}

// Beyond Latin-1, all but the blocks of punctuation and symbols count as letters.
bool isLetter(char32_t code) {
  if (code < 0x80) return llvm::isAlpha(static_cast<char>(code));
  if (code < 0x100) return code == 0xAA || code == 0xB5 || code == 0xBA || (code >= 0xC0 && (code | 0x20) != 0xF7);
  return !(code >= 0x2000 && code < 0x2C00) && !(code >= 0x3000 && code < 0x3040) &&
         !(code >= 0xE000 && code < 0xF900) && code != 0xFEFF && !(code >= 0xFFF0 && code < 0x10000) &&
         !(code >= 0x1F000 && code < 0x20000);
}

bool isControl(char32_t code) { return code < ' ' || code == 0x7F; }

// The value of a numeral, or `ceiling` if that is less.
std::size_t boundedValue(std::string_view digits, std::size_t ceiling) {
  std::size_t value = 0;
  for (const char digit : digits) value = std::min(value * 10 + (digit - '0'), ceiling);
  return value;
}

class Lexer {
 public:
  Lexer(const SourceFile& file, Arena& arena, Diagnostics& diagnostics)
      : file_(file), text_(file.text()), arena_(arena), diagnostics_(diagnostics) {}

  std::vector<Token> run() {
    token_.startsLine = true;
    for (skipSeparators(); position_ < text_.size(); skipSeparators()) {
      token_.offset = position_;
      if (scanToken()) {
        token_.length = position_ - token_.offset;
        tokens_.push_back(std::exchange(token_, {}));
      }
      if (tokens_.size() > limits::kTokensPerFile) {
        diagnostics_.error("token-limit", scanned(), "a file is limited to {} tokens", limits::kTokensPerFile);
        return {Token{}};
      }
      if (errorCount_ > limits::kDiagnosticsShown) return {Token{}};
    }
    // Errors at the end of the file point just after its last token.
    token_.offset = tokens_.empty() ? 0 : tokens_.back().offset + tokens_.back().length;
    token_.startsLine = true;
    tokens_.push_back(token_);
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\n';
  }
  [[nodiscard]] DecodedCharacter peekCharacter(std::size_t ahead = 0) const {
    const auto byte = static_cast<unsigned char>(peek(ahead));
    return byte < 0x80 ? DecodedCharacter{byte, 1} : decodeCharacter(text_.substr(position_ + ahead));
  }
  bool accept(char wanted) {
    if (peek() != wanted) return false;
    ++position_;
    return true;
  }
  [[nodiscard]] Span scanned() const {
    return {.file = &file_, .offset = token_.offset, .length = position_ - token_.offset};
  }
  [[nodiscard]] Span here() const {
    return {.file = &file_, .offset = position_, .length = position_ < text_.size() ? 1U : 0U};
  }

  // Only the first error of a token is reported.
  void error(DiagnosticName name, Span span, std::string_view text) {
    if (std::exchange(token_.isNearError, true)) return;
    diagnostics_.error(name, span, "{}", text);
    ++errorCount_;
  }

  void skipSeparators() {
    while (position_ < text_.size()) {
      const auto [code, length] = peekCharacter();
      if (code == '-' && peek(1) == '-') {
        while (!endsLine(peek())) ++position_;
      } else if (isSpace(code) || endsLine(code)) {
        token_.startsLine |= endsLine(code);
        position_ += length;
      } else {
        return;
      }
    }
  }

  // False if a character had to be skipped instead.
  bool scanToken() {
    const auto [code, length] = peekCharacter();
    if (isLetter(code) || code == '_') {
      scanWord();
    } else if (llvm::isDigit(peek())) {
      scanNumber();
    } else if (code == '"' || (code == '%' && restOfLineHolds('%'))) {
      scanString();
    } else if (code == '\'' && !followsPrefix() && peek(1 + peekCharacter(1).length) == '\'' && !endsLine(peek(1))) {
      scanCharacter();
    } else if (!scanDelimiter()) {
      position_ += length;
      error("illegal-character", scanned(),
            isControl(code) ? fmt::format("illegal character U+{:04X}", static_cast<std::uint32_t>(code))
                            : fmt::format("illegal character '{}'", scanned().text()));
      return false;
    }
    return true;
  }

  [[nodiscard]] bool restOfLineHolds(char wanted) const {
    std::size_t ahead = 1;
    while (peek(ahead) != wanted && !endsLine(peek(ahead))) ++ahead;
    return peek(ahead) == wanted;
  }

  // After a name an apostrophe is a tick, as in `Character'('a')`.
  [[nodiscard]] bool followsPrefix() const {
    return !tokens_.empty() && TokenSet{kIdentifier, kRightParen, kAll}.contains(tokens_.back().kind);
  }

  void scanWord() {
    if (peek() == '_') error("bad-underscore", here(), "an identifier cannot start with an underscore");
    for (DecodedCharacter next = peekCharacter(); isLetter(next.code) || llvm::isDigit(peek()) || next.code == '_';
         next = peekCharacter()) {
      if (next.code == '_' && peek(1) == '_')
        error("bad-underscore", here(), "an identifier cannot have two underscores in a row");
      position_ += next.length;
    }
    if (text_[position_ - 1] == '_') error("bad-underscore", scanned(), "an identifier cannot end with an underscore");
    const std::string key = foldCase(scanned().text());
    if (const Spelling* word = findReservedWord(key)) {
      token_.kind = word->kind;
      token_.key = word->text;
    } else {
      token_.kind = kIdentifier;
      token_.key = arena_.copy(key);
    }
  }

  // Appends the digits without their underscores. In a based numeral, `base` bounds them.
  void scanNumeral(std::string& digits, bool isBased, std::uint32_t base) {
    const auto isDigit = isBased ? llvm::isHexDigit : llvm::isDigit;
    if (!isDigit(peek())) error("expected-digit", here(), "expected a digit");
    for (; isDigit(peek()) || peek() == '_'; ++position_) {
      if (peek() == '_') {
        if (!isDigit(peek(1))) error("bad-underscore", here(), "an underscore in a number must stand between digits");
        continue;
      }
      if (llvm::hexDigitValue(peek()) >= base)
        error("digit-beyond-base", here(), fmt::format("'{}' is not a digit in base {}", peek(), base));
      digits += llvm::toLower(peek());
    }
  }

  // A colon may replace both number signs (RM J.2).
  [[nodiscard]] bool atBaseMark() const {
    if (peek() != ':') return peek() == '#';
    std::size_t ahead = 1;
    while (llvm::isHexDigit(peek(ahead)) || peek(ahead) == '_' || peek(ahead) == '.') ++ahead;
    return ahead > 1 && peek(ahead) == ':';
  }

  void scanNumber() {
    auto* number = arena_.make<Number>();
    scanNumeral(number->digits, false, 10);
    const bool isBased = atBaseMark();
    const char baseMark = peek();
    if (isBased) {
      number->base = boundedValue(std::exchange(number->digits, {}), 17);
      if (number->base < 2 || number->base > 16) error("bad-base", scanned(), "a base must be between 2 and 16");
      ++position_;
      scanNumeral(number->digits, true, number->base);
    }
    if (peek() == '.' && peek(1) != '.') {
      ++position_;
      const std::size_t wholeDigits = number->digits.size();
      scanNumeral(number->digits, isBased, number->base);
      number->isReal = true;
      number->exponent = -static_cast<std::int64_t>(number->digits.size() - wholeDigits);
    }
    if (isBased && !accept(baseMark))
      error("unclosed-based-literal", here(), fmt::format("expected '{}' to close the based literal", baseMark));
    scanExponent(*number);
    if (isLetter(peekCharacter().code))
      error("word-after-number", here(), "a number must be separated from the word after it");
    if (number->digits.size() > limits::kLiteralDigits) {
      error("literal-limit", scanned(),
            fmt::format("a numeric literal is limited to {} digits", limits::kLiteralDigits));
    }
    finishLiteral(kNumber, *number);
  }

  void scanExponent(Number& number) {
    if (llvm::toLower(peek()) != 'e' || llvm::isAlpha(peek(1))) return;
    ++position_;
    const bool isNegative = accept('-');
    if (!isNegative) accept('+');
    std::string digits;
    scanNumeral(digits, false, 10);
    if (isNegative && !number.isReal)
      error("negative-exponent", scanned(), "an integer literal cannot have a negative exponent");
    if (number.digits.find_first_not_of('0') == std::string::npos) return;
    const auto magnitude = static_cast<std::int64_t>(boundedValue(digits, limits::kLiteralExponent + 1));
    if (std::cmp_greater(magnitude, limits::kLiteralExponent)) {
      error("exponent-limit", scanned(),
            fmt::format("the exponent of a literal is limited to {}", limits::kLiteralExponent));
    }
    number.exponent += isNegative ? -magnitude : magnitude;
  }

  void scanString() {
    auto* string = arena_.make<String>();
    const char bracket = text_[position_++];
    while (!accept(bracket) || peek() == bracket) {
      if (endsLine(peek())) {
        error("unclosed-string", scanned(), "this string is not closed on its line");
        // What is left of the line most likely ended a statement or declaration.
        if (string->bytes.ends_with(';')) --position_;
        break;
      }
      if (isControl(static_cast<unsigned char>(peek())))
        error("control-character-in-literal", here(), "a string cannot hold a control character");
      if (peek() == '"' && bracket == '%')
        error("quote-in-percent-string", here(), "a string between percent signs cannot hold a quotation mark");
      string->bytes += text_[position_++];
    }
    finishLiteral(kString, *string);
  }

  void scanCharacter() {
    const auto [code, length] = peekCharacter(1);
    position_ += length + 2;
    if (isControl(code))
      error("control-character-in-literal", scanned(), "a character literal cannot hold a control character");
    std::string key = "'";
    appendUtf8(key, code);
    token_.key = arena_.copy(key + "'");
    auto* name = arena_.make<Name>();
    name->identifier = {token_.key, scanned()};
    name->character = static_cast<std::int32_t>(code);
    finishLiteral(kCharacter, *name);
  }

  void finishLiteral(TokenKind kind, Expr& literal) {
    literal.span = scanned();
    token_.kind = kind;
    token_.literal = &literal;
  }

  bool scanDelimiter() {
    const std::string_view rest = text_.substr(position_);
    const auto take = [&](TokenKind kind, std::size_t length) {
      position_ += length;
      token_.kind = kind;
      token_.key = spelling(kind);
      return true;
    };
    for (const auto& [foreign, kind] : {std::pair("==", kEqual), {"!=", kNotEqual}, {"&&", kAnd}, {"||", kOr}}) {
      if (!rest.starts_with(foreign)) continue;
      error("foreign-operator", {.file = &file_, .offset = position_, .length = 2},
            fmt::format("'{}' is written '{}' in Ada", foreign, spelling(kind)));
      return take(kind, 2);
    }
    if (rest.front() == '!') return take(kBar, 1);
    for (const auto& [kind, delimiter] : delimiters()) {
      if (rest.front() == delimiter.front() && rest.starts_with(delimiter)) return take(kind, delimiter.size());
    }
    return false;
  }

  const SourceFile& file_;
  std::string_view text_;
  Arena& arena_;
  Diagnostics& diagnostics_;
  std::uint32_t position_ = 0;
  Token token_;  // The one being scanned.
  std::vector<Token> tokens_;
  std::size_t errorCount_ = 0;
};

}  // namespace

std::vector<Token> tokenize(const SourceFile& file, Arena& arena, Diagnostics& diagnostics) {
  return Lexer(file, arena, diagnostics).run();
}

}  // namespace pada::syntax
