// 'Image, 'Value and the layouts of Text_IO's numbers.
#include <gtest/gtest.h>

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/abi.h"
#include "runtime/library/number_format.h"

namespace pada::library {
namespace {

constexpr std::int64_t kFirst = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t kLast = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t kBillion = 1'000'000'000;

template <typename Function, typename... Arguments>
std::string image(Function function, Arguments... arguments) {
  std::array<char, abi::kMaxImageLength> buffer{};
  const std::int32_t length = function(buffer.data(), arguments...);
  return {buffer.data(), static_cast<std::size_t>(length)};
}

template <typename Result, typename Function, typename... Arguments>
std::optional<Result> value(Function function, std::string_view text, Arguments... arguments) {
  Result result{};
  const bool valid = function(text.data(), static_cast<std::int32_t>(text.size()), arguments..., &result);
  return valid ? std::optional(result) : std::nullopt;
}

std::optional<std::int64_t> integer(std::string_view text) {
  return value<std::int64_t>(abi::pada_value_integer, text);
}

std::optional<std::int64_t> duration(std::string_view text) {
  return value<std::int64_t>(abi::pada_value_fixed, text, 1, kBillion);
}

TEST(Image, IntegersStartWithABlankOrAMinus) {
  EXPECT_EQ(image(abi::pada_image_integer, 0), " 0");
  EXPECT_EQ(image(abi::pada_image_integer, kFirst), "-9223372036854775808");
  EXPECT_EQ(image(abi::pada_image_unsigned, ~std::uint64_t{0}), " 18446744073709551615");
}

TEST(Image, FloatsRoundHalvesAwayFromZero) {
  EXPECT_EQ(image(abi::pada_image_float, 0.125, 2), " 1.3E-01");
  EXPECT_EQ(image(abi::pada_image_float, -9.9999999, 6), "-1.00000E+01");
  EXPECT_EQ(image(abi::pada_image_float, -0.0, 6), "-0.00000E+00");
  EXPECT_EQ(image(abi::pada_image_float, 5e-324, 15), " 4.94065645841247E-324");
  EXPECT_EQ(image(abi::pada_image_float, std::numeric_limits<double>::infinity(), 6), "+Inf*******");
}

TEST(Image, FixedPointIsExact) {
  EXPECT_EQ(image(abi::pada_image_fixed, kFirst, 1, kBillion, 9), "-9223372036.854775808");
  EXPECT_EQ(image(abi::pada_image_fixed, 1, 1, kBillion, 9), " 0.000000001");
  EXPECT_EQ(image(abi::pada_image_fixed, 2, 1, 3, 1), " 0.7");
  EXPECT_EQ(image(abi::pada_image_fixed, 3, 100, 1, 1), " 300.0");
}

TEST(Image, EveryCharacterComesBackFromItsImage) {
  EXPECT_EQ(image(abi::pada_image_character, 10), "LF");
  EXPECT_EQ(image(abi::pada_image_character, ' '), "' '");
  EXPECT_EQ(image(abi::pada_image_character, 159), "APC");
  EXPECT_EQ(image(abi::pada_image_character, 0xFFFF), "Hex_0000FFFF");
  for (std::int64_t position = 0; position < 300; ++position) {
    EXPECT_EQ(value<std::int64_t>(abi::pada_value_character, image(abi::pada_image_character, position)), position);
  }
}

TEST(Image, OnlyIdentifiersIgnoreCase) {
  constexpr std::array<const char*, 3> kLiterals = {"Dark_red", "'a'", "'A'"};
  EXPECT_EQ(image(abi::pada_image_literal, kLiterals.data(), 0), "DARK_RED");
  EXPECT_EQ(image(abi::pada_image_literal, kLiterals.data(), 1), "'a'");
  EXPECT_EQ(value<std::int64_t>(abi::pada_value_literal, " dark_RED ", kLiterals.data(), 3), 0);
  EXPECT_EQ(value<std::int64_t>(abi::pada_value_literal, "'A'", kLiterals.data(), 3), 2);
  EXPECT_EQ(value<std::int64_t>(abi::pada_value_literal, "Dark", kLiterals.data(), 3), std::nullopt);
}

TEST(Value, AcceptsEveryFormOfIntegerLiteral) {
  EXPECT_EQ(integer("  +1_000 "), 1000);
  EXPECT_EQ(integer("-16#fF#e1"), -4080);
  EXPECT_EQ(integer("2:101:"), 5);
  EXPECT_EQ(integer("0e999999999999"), 0);
  EXPECT_EQ(integer("-9223372036854775808"), kFirst);
  EXPECT_EQ(value<std::uint64_t>(abi::pada_value_unsigned, "16#FFFF_FFFF_FFFF_FFFF#"), ~std::uint64_t{0});
}

TEST(Value, RejectsMalformedAndOversizedIntegers) {
  for (const char* text : {"", " ", "+", "- 1", "1_", "1__0", "_1", "1.0", "1e-1", "1e", "2#2#", "17#0#", "1#0#",
                           "16#1", "16#1:", "1 1", "9223372036854775808", "1e999999999999"}) {
    EXPECT_EQ(integer(text), std::nullopt) << text;
  }
  EXPECT_EQ(value<std::uint64_t>(abi::pada_value_unsigned, "18446744073709551616"), std::nullopt);
  EXPECT_EQ(value<std::uint64_t>(abi::pada_value_unsigned, "-1"), std::nullopt);
}

TEST(Value, RealsMayLackEitherSideOfThePoint) {
  EXPECT_EQ(value<double>(abi::pada_value_float, "1."), 1.0);
  EXPECT_EQ(value<double>(abi::pada_value_float, "-.1e-2"), -0.001);
  EXPECT_EQ(value<double>(abi::pada_value_float, "16#.8#e1"), 8.0);
  EXPECT_EQ(value<double>(abi::pada_value_float, "."), std::nullopt);
  EXPECT_EQ(value<double>(abi::pada_value_float, "inf"), std::nullopt);
}

TEST(Value, FixedPointRoundsToTheNearestSmall) {
  EXPECT_EQ(duration("9223372036.854775807"), kLast);
  EXPECT_EQ(duration("9223372036.854775808"), std::nullopt);
  EXPECT_EQ(duration("-0.0000000015"), -2);
  EXPECT_EQ(duration("0.00000000149999999999999999999999999999999999999"), 1);
  EXPECT_EQ(duration("1e-999999999999"), 0);
}

TEST(NumberFormat, FieldsAreLeastWidths) {
  EXPECT_EQ(formatInteger(true, 255, 16), "-16#FF#");
  EXPECT_EQ(formatInteger(false, 0, 2), "2#0#");
  EXPECT_EQ(formatFloat(-99.96, 15, {.fore = 2, .aft = 1, .exp = 0}), "-100.0");
  EXPECT_EQ(formatFloat(0.004, 15, {.fore = 3, .aft = 0, .exp = 0}), "  0.0");
  EXPECT_EQ(formatFloat(0.05, 15, {.fore = 0, .aft = 1, .exp = 0}), "0.1");
  EXPECT_EQ(formatFloat(1e100, 15, {.fore = 0, .aft = 1, .exp = 2}), "1.0E+100");
}

TEST(NumberFormat, RecoversTheSmallFromItsNearestDouble) {
  constexpr std::array<std::array<std::uint64_t, 2>, 6> kSmalls = {
      {{1, kBillion}, {1, kBillion * kBillion}, {1, std::uint64_t{1} << 63U}, {1, 3}, {3, 10}, {100, 1}}};
  for (const auto& [numerator, denominator] : kSmalls) {
    const Small small = recoverSmall(static_cast<double>(numerator) / static_cast<double>(denominator));
    EXPECT_EQ(small.numerator, numerator);
    EXPECT_EQ(static_cast<std::uint64_t>(small.denominator), denominator);
  }
}

}  // namespace
}  // namespace pada::library
