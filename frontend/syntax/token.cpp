// The spellings of tokens, in the order of TokenKind.
#include "frontend/syntax/token.h"

#include <array>

namespace pada::syntax {
namespace {

// clang-format off
constexpr auto kSpellings = std::to_array<std::string_view>({
    "the end of the file", "an identifier", "a number", "a character literal", "a string",
    "=>", "..", "**", ":=", "/=", ">=", "<=", "<<", ">>", "<>", "&", "'", "(", ")", "*", "+", ",", "-", ".", "/",
    ":", ";", "<", "=", ">", "|", "[", "]", "@",
    "abort", "abs", "abstract", "accept", "access", "aliased", "all", "and", "array", "at", "begin", "body", "case",
    "constant", "declare", "delay", "delta", "digits", "do", "else", "elsif", "end", "entry", "exception", "exit",
    "for", "function", "generic", "goto", "if", "in", "interface", "is", "limited", "loop", "mod", "new", "not",
    "null", "of", "or", "others", "out", "overriding", "package", "pragma", "private", "procedure", "protected",
    "raise", "range", "record", "rem", "renames", "requeue", "return", "reverse", "select", "separate", "some",
    "subtype", "synchronized", "tagged", "task", "terminate", "then", "type", "until", "use", "when", "while",
    "with", "xor",
});
// clang-format on
static_assert(kSpellings.size() == kTokenKindCount);

}  // namespace

std::string_view spelling(TokenKind kind) { return kSpellings[static_cast<std::size_t>(kind)]; }

}  // namespace pada::syntax
