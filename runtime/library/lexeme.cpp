#include "runtime/library/lexeme.h"

#include <string_view>

namespace pada::library {
namespace {

bool isLetter(int character) { return character >= 0x80 || ((character | ' ') >= 'a' && (character | ' ') <= 'z'); }

class Scan {
 public:
  explicit Scan(const Lookahead& lookahead) : lookahead_(lookahead) {}

  std::size_t number(bool real) {
    take("+-");
    bool hasDigits = numeral(10);
    if (hasDigits && take("#:")) {
      numeral(16);
      if (real && take(".")) {
        numeral(16);
      }
      take("#:");
    } else if (real && take(".")) {
      hasDigits = numeral(10) || hasDigits;
    }
    if (hasDigits && take("Ee")) {
      take("+-");
      numeral(10);
    }
    return length_;
  }

  std::size_t enumerationLiteral() {
    if (take("'")) {
      if (next() >= ' ') {
        ++length_;
        take("'");
      }
    } else if (isLetter(next())) {
      while (isLetter(next()) || digitValue(next()) < 10) {
        ++length_;
        take("_");
      }
    }
    return length_;
  }

 private:
  [[nodiscard]] int next() const { return lookahead_(length_); }

  bool take(std::string_view choices) {
    const bool found = next() != kEndOfText && choices.find(static_cast<char>(next())) != std::string_view::npos;
    length_ += found ? 1 : 0;
    return found;
  }

  bool numeral(int base) {
    const std::size_t start = length_;
    while (digitValue(next()) < base) {
      ++length_;
      take("_");
    }
    return length_ > start;
  }

  const Lookahead& lookahead_;
  std::size_t length_ = 0;
};

}  // namespace

std::size_t lexemeLength(LexemeKind kind, const Lookahead& lookahead) {
  Scan scan(lookahead);
  return kind == LexemeKind::kEnumeration ? scan.enumerationLiteral() : scan.number(kind == LexemeKind::kReal);
}

}  // namespace pada::library
