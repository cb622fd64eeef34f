// The attributes 'Image and 'Value of scalar types (RM 3.5).
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/abi.h"
#include "runtime/library/lexeme.h"
#include "runtime/library/number_format.h"

namespace pada::library {
namespace {

constexpr std::array<std::string_view, 32> kControlNames = {
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS",  "HT", "LF",  "VT",  "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS", "US"};

constexpr int kDelete = 127;
constexpr std::array<std::string_view, 33> kNamesFromDelete = {
    "DEL", "RESERVED_128", "RESERVED_129", "BPH", "NBH",          "RESERVED_132", "NEL", "SSA", "ESA", "HTS", "HTJ",
    "VTS", "PLD",          "PLU",          "RI",  "SS2",          "SS3",          "DCS", "PU1", "PU2", "STS", "CCH",
    "MW",  "SPA",          "EPA",          "SOS", "RESERVED_153", "SCI",          "CSI", "ST",  "OSC", "PM",  "APC"};

constexpr int kSoftHyphen = 173;
constexpr int kLatin1Size = 256;
constexpr std::string_view kHexPrefix = "Hex_";
constexpr std::size_t kHexDigits = 8;

// Empty for a graphic character.
std::string_view characterName(std::int64_t position) {
  if (position < std::ssize(kControlNames)) {
    return kControlNames[position];
  }
  if (position == kSoftHyphen) {
    return "SOFT_HYPHEN";
  }
  const std::int64_t index = position - kDelete;
  return index >= 0 && index < std::ssize(kNamesFromDelete) ? kNamesFromDelete[index] : std::string_view();
}

char toUpper(char character) {
  return character >= 'a' && character <= 'z' ? static_cast<char>(character - ' ') : character;
}

bool sameIdentifier(std::string_view left, std::string_view right) {
  return std::ranges::equal(left, right, {}, toUpper, toUpper);
}

std::int32_t store(char* image, std::string_view text) {
  return static_cast<std::int32_t>(text.copy(image, abi::kMaxImageLength));
}

template <typename Integer>
std::int32_t storeInteger(char* image, Integer value, bool negative) {
  image[0] = ' ';
  return static_cast<std::int32_t>(std::to_chars(image + (negative ? 0 : 1), image + abi::kMaxImageLength, value).ptr -
                                   image);
}

std::int32_t storeReal(char* image, std::string text) {
  if (digitValue(text.front()) < 10) {
    text.insert(0, 1, ' ');
  }
  return store(image, text);
}

std::string_view trimmed(const char* characters, std::int32_t length) {
  std::string_view text(characters, length);
  while (!text.empty() && text.front() == ' ') {
    text.remove_prefix(1);
  }
  while (!text.empty() && text.back() == ' ') {
    text.remove_suffix(1);
  }
  return text;
}

// The number DIGITS times `base` to the power of `exponent`. The first digit is not zero, so zero has no digits.
struct Numeral {
  bool negative = false;
  int base = 10;
  std::string digits;
  std::int64_t exponent = 0;
};

class NumeralParser {
 public:
  NumeralParser(std::string_view text, LexemeKind kind) : rest_(text), real_(kind == LexemeKind::kReal) {}

  std::optional<Numeral> parse() {
    number_.negative = sign();
    bool valid = mantissa();
    const char mark = rest_.starts_with(':') ? ':' : '#';
    if (valid && !hasPoint_ && take(mark)) {
      number_.base = static_cast<int>(boundedValue(number_.digits));
      number_.digits.clear();
      valid = number_.base >= 2 && number_.base <= 16 && mantissa() && take(mark);
    }
    if (valid && (take('E') || take('e'))) {
      const bool negative = sign();
      std::string digits;
      valid = numeral(10, digits) > 0 && (real_ || !negative);
      number_.exponent += negative ? -boundedValue(digits) : boundedValue(digits);
    }
    if (!valid || !rest_.empty()) {
      return std::nullopt;
    }
    number_.digits.erase(0, number_.digits.find_first_not_of('0'));
    return number_;
  }

 private:
  // Stops at a value that no base or exponent can usefully reach.
  static std::int64_t boundedValue(std::string_view digits) {
    constexpr std::int64_t kBound = 1'000'000'000;
    std::int64_t value = 0;
    for (const char digit : digits) {
      value = std::min((value * 10) + digitValue(digit), kBound);
    }
    return value;
  }

  bool take(char character) {
    const bool found = rest_.starts_with(character);
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  bool sign() { return !take('+') && take('-'); }

  int numeral(int base, std::string& digits) {
    int count = 0;
    for (; !rest_.empty() && digitValue(rest_.front()) < base; ++count) {
      digits.push_back(rest_.front());
      rest_.remove_prefix(rest_.size() > 2 && rest_[1] == '_' && digitValue(rest_[2]) < base ? 2 : 1);
    }
    return count;
  }

  bool mantissa() {
    const int whole = numeral(number_.base, number_.digits);
    hasPoint_ = real_ && take('.');
    const int fraction = hasPoint_ ? numeral(number_.base, number_.digits) : 0;
    number_.exponent = -fraction;
    return whole + fraction > 0;
  }

  std::string_view rest_;
  bool real_;
  bool hasPoint_ = false;
  Numeral number_;
};

std::optional<Numeral> parseNumeral(const char* text, std::int32_t length, LexemeKind kind) {
  return NumeralParser(trimmed(text, length), kind).parse();
}

// The whole part of the number's magnitude times `factor`, or nothing if it is beyond 128 bits.
std::optional<Unsigned128> scaledMagnitude(const Numeral& number, Unsigned128 factor) {
  if (number.digits.empty()) {
    return 0;
  }
  const std::int64_t size = std::ssize(number.digits);
  const std::int64_t wholeDigits = size + number.exponent;
  const auto digitAt = [&](std::int64_t index) {
    return index >= 0 && index < size ? digitValue(number.digits[index]) : 0;
  };
  Unsigned128 whole = 0;
  for (std::int64_t index = 0; index < wholeDigits; ++index) {
    if (__builtin_mul_overflow(whole, number.base, &whole) || __builtin_add_overflow(whole, digitAt(index), &whole)) {
      return std::nullopt;
    }
  }
  // Long multiplication of the fraction, from its last digit: only the carry matters.
  Unsigned128 carry = 0;
  for (std::int64_t index = size - 1; index >= wholeDigits && (index >= 0 || carry != 0); --index) {
    carry = (carry + (factor * digitAt(index))) / number.base;
  }
  if (__builtin_mul_overflow(whole, factor, &whole) || __builtin_add_overflow(whole, carry, &whole)) {
    return std::nullopt;
  }
  return whole;
}

bool storeSigned(bool negative, Unsigned128 magnitude, std::int64_t* value) {
  if (magnitude > Unsigned128{std::numeric_limits<std::int64_t>::max()} + (negative ? 1 : 0)) {
    return false;
  }
  *value = static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
  return true;
}

double floatMagnitude(const Numeral& number) {
  if (number.digits.empty()) {
    return 0;
  }
  if (number.base == 10) {
    return std::strtod((number.digits + 'e' + std::to_string(number.exponent)).c_str(), nullptr);
  }
  long double fraction = 0;
  for (std::size_t index = number.digits.size(); index-- > 0;) {
    fraction = (fraction + digitValue(number.digits[index])) / number.base;
  }
  const auto exponent = static_cast<long double>(number.exponent + std::ssize(number.digits));
  return static_cast<double>(fraction * std::pow(static_cast<long double>(number.base), exponent));
}

}  // namespace

extern "C" {

std::int32_t pada_image_integer(char* image, std::int64_t value) { return storeInteger(image, value, value < 0); }

std::int32_t pada_image_unsigned(char* image, std::uint64_t value) { return storeInteger(image, value, false); }

std::int32_t pada_image_character(char* image, std::int64_t position) {
  if (position >= kLatin1Size) {
    const std::string based = formatInteger(false, position + (std::int64_t{1} << (4 * kHexDigits)), 16);
    return store(image, std::string(kHexPrefix) + based.substr(based.size() - 1 - kHexDigits, kHexDigits));
  }
  const std::string_view name = characterName(position);
  return name.empty() ? store(image, std::string{'\'', static_cast<char>(position), '\''}) : store(image, name);
}

std::int32_t pada_image_literal(char* image, abi::Literals literals, std::int64_t position) {
  const std::int32_t length = store(image, literals[position]);
  if (image[0] != '\'') {
    std::transform(image, image + length, image, toUpper);
  }
  return length;
}

std::int32_t pada_image_float(char* image, double value, std::int32_t digits) {
  return storeReal(image, formatFloat(value, digits, {.fore = 1, .aft = digits - 1, .exp = 3}));
}

std::int32_t pada_image_fixed(char* image, std::int64_t count, std::int64_t numerator, std::int64_t denominator,
                              std::int32_t aft) {
  const Small small{.numerator = magnitudeOf(numerator), .denominator = magnitudeOf(denominator)};
  return storeReal(image, formatFixed(count, small, {.fore = 1, .aft = aft, .exp = 0}));
}

bool pada_value_integer(const char* text, std::int32_t length, std::int64_t* value) {
  const auto number = parseNumeral(text, length, LexemeKind::kInteger);
  if (!number) {
    return false;
  }
  const auto magnitude = scaledMagnitude(*number, 1);
  return magnitude && storeSigned(number->negative, *magnitude, value);
}

bool pada_value_unsigned(const char* text, std::int32_t length, std::uint64_t* value) {
  const auto number = parseNumeral(text, length, LexemeKind::kInteger);
  if (!number || number->negative) {
    return false;
  }
  const auto magnitude = scaledMagnitude(*number, 1);
  if (!magnitude || *magnitude > std::numeric_limits<std::uint64_t>::max()) {
    return false;
  }
  *value = static_cast<std::uint64_t>(*magnitude);
  return true;
}

bool pada_value_character(const char* text, std::int32_t length, std::int64_t* position) {
  const std::string_view image = trimmed(text, length);
  if (image.size() == 3 && image.front() == '\'' && image.back() == '\'') {
    *position = static_cast<unsigned char>(image[1]);
    return true;
  }
  if (image.size() == kHexPrefix.size() + kHexDigits &&
      sameIdentifier(image.substr(0, kHexPrefix.size()), kHexPrefix)) {
    const char* const end = image.data() + image.size();
    return std::from_chars(end - kHexDigits, end, *position, 16).ptr == end && *position >= 0;
  }
  for (int candidate = 0; candidate < kLatin1Size && !image.empty(); ++candidate) {
    if (sameIdentifier(image, characterName(candidate))) {
      *position = candidate;
      return true;
    }
  }
  return false;
}

bool pada_value_literal(const char* text, std::int32_t length, abi::Literals literals, std::int64_t count,
                        std::int64_t* position) {
  const std::string_view image = trimmed(text, length);
  for (std::int64_t candidate = 0; candidate < count; ++candidate) {
    if (image.starts_with('\'') ? image == literals[candidate] : sameIdentifier(image, literals[candidate])) {
      *position = candidate;
      return true;
    }
  }
  return false;
}

bool pada_value_float(const char* text, std::int32_t length, double* value) {
  const auto number = parseNumeral(text, length, LexemeKind::kReal);
  if (!number) {
    return false;
  }
  *value = number->negative ? -floatMagnitude(*number) : floatMagnitude(*number);
  return true;
}

bool pada_value_fixed(const char* text, std::int32_t length, std::int64_t numerator, std::int64_t denominator,
                      std::int64_t* count) {
  const auto number = parseNumeral(text, length, LexemeKind::kReal);
  if (!number) {
    return false;
  }
  // Counted in halves of a small, to round to the nearest.
  const auto scaled = scaledMagnitude(*number, Unsigned128{magnitudeOf(denominator)} * 2);
  if (!scaled) {
    return false;
  }
  const Unsigned128 halves = *scaled / magnitudeOf(numerator);
  return storeSigned(number->negative, (halves / 2) + (halves % 2), count);
}

}  // extern "C"
}  // namespace pada::library
