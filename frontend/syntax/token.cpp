// The spellings of tokens.
#include "frontend/syntax/token.h"

#include <algorithm>
#include <array>

#include "support/check.h"

namespace pada::syntax {
namespace {

using enum TokenKind;

// clang-format off
constexpr auto kDescriptions = std::to_array<Spelling>({
    {kEndOfFile, "the end of the file"}, {kIdentifier, "an identifier"}, {kNumber, "a number"},
    {kCharacter, "a character literal"}, {kString, "a string"},
});

constexpr auto kDelimiters = std::to_array<Spelling>({
    {kArrow, "=>"}, {kDoubleDot, ".."}, {kDoubleStar, "**"}, {kAssign, ":="}, {kNotEqual, "/="}, {kGreaterEqual, ">="},
    {kLessEqual, "<="}, {kLabelOpen, "<<"}, {kLabelClose, ">>"}, {kBox, "<>"}, {kAmpersand, "&"}, {kTick, "'"},
    {kLeftParen, "("}, {kRightParen, ")"}, {kStar, "*"}, {kPlus, "+"}, {kComma, ","}, {kMinus, "-"}, {kDot, "."},
    {kSlash, "/"}, {kColon, ":"}, {kSemicolon, ";"}, {kLess, "<"}, {kEqual, "="}, {kGreater, ">"}, {kBar, "|"},
    {kLeftBracket, "["}, {kRightBracket, "]"}, {kAtSign, "@"},
});

constexpr auto kReservedWords = std::to_array<Spelling>({
    {kAbort, "abort"}, {kAbs, "abs"}, {kAbstract, "abstract"}, {kAccept, "accept"}, {kAccess, "access"},
    {kAliased, "aliased"}, {kAll, "all"}, {kAnd, "and"}, {kArray, "array"}, {kAt, "at"}, {kBegin, "begin"},
    {kBody, "body"}, {kCase, "case"}, {kConstant, "constant"}, {kDeclare, "declare"}, {kDelay, "delay"},
    {kDelta, "delta"}, {kDigits, "digits"}, {kDo, "do"}, {kElse, "else"}, {kElsif, "elsif"}, {kEnd, "end"},
    {kEntry, "entry"}, {kException, "exception"}, {kExit, "exit"}, {kFor, "for"}, {kFunction, "function"},
    {kGeneric, "generic"}, {kGoto, "goto"}, {kIf, "if"}, {kIn, "in"}, {kInterface, "interface"}, {kIs, "is"},
    {kLimited, "limited"}, {kLoop, "loop"}, {kMod, "mod"}, {kNew, "new"}, {kNot, "not"}, {kNull, "null"}, {kOf, "of"},
    {kOr, "or"}, {kOthers, "others"}, {kOut, "out"}, {kOverriding, "overriding"}, {kPackage, "package"},
    {kPragma, "pragma"}, {kPrivate, "private"}, {kProcedure, "procedure"}, {kProtected, "protected"}, {kRaise, "raise"},
    {kRange, "range"}, {kRecord, "record"}, {kRem, "rem"}, {kRenames, "renames"}, {kRequeue, "requeue"},
    {kReturn, "return"}, {kReverse, "reverse"}, {kSelect, "select"}, {kSeparate, "separate"}, {kSome, "some"},
    {kSubtype, "subtype"}, {kSynchronized, "synchronized"}, {kTagged, "tagged"}, {kTask, "task"},
    {kTerminate, "terminate"}, {kThen, "then"}, {kType, "type"}, {kUntil, "until"}, {kUse, "use"}, {kWhen, "when"},
    {kWhile, "while"}, {kWith, "with"}, {kXor, "xor"},
});
// clang-format on

}  // namespace

std::span<const Spelling> delimiters() { return kDelimiters; }

std::span<const Spelling> reservedWords() { return kReservedWords; }

bool isReservedWord(TokenKind kind) {
  return std::ranges::find(kReservedWords, kind, &Spelling::kind) != kReservedWords.end();
}

std::string_view spelling(TokenKind kind) {
  for (const std::span<const Spelling> table : {delimiters(), reservedWords()}) {
    const auto found = std::ranges::find(table, kind, &Spelling::kind);
    if (found != table.end()) return found->text;
  }
  const auto* found = std::ranges::find(kDescriptions, kind, &Spelling::kind);
  PADA_CHECK(found != kDescriptions.end(), "each kind of token has a spelling or a description");
  return found->text;
}

}  // namespace pada::syntax
