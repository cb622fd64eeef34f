// The lexical elements of Ada (RM 2).
#pragma once

#include <bitset>
#include <climits>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "frontend/syntax/expressions.h"

namespace pada::syntax {

enum class TokenKind : std::uint8_t {
  kEndOfFile,
  kIdentifier,
  kNumber,
  kCharacter,
  kString,
  // Delimiters. The brackets and the at sign are Ada 2022's.
  kArrow,
  kDoubleDot,
  kDoubleStar,
  kAssign,
  kNotEqual,
  kGreaterEqual,
  kLessEqual,
  kLabelOpen,
  kLabelClose,
  kBox,
  kAmpersand,
  kTick,
  kLeftParen,
  kRightParen,
  kStar,
  kPlus,
  kComma,
  kMinus,
  kDot,
  kSlash,
  kColon,
  kSemicolon,
  kLess,
  kEqual,
  kGreater,
  kBar,
  kLeftBracket,
  kRightBracket,
  kAtSign,
  // Reserved words.
  kAbort,
  kAbs,
  kAbstract,
  kAccept,
  kAccess,
  kAliased,
  kAll,
  kAnd,
  kArray,
  kAt,
  kBegin,
  kBody,
  kCase,
  kConstant,
  kDeclare,
  kDelay,
  kDelta,
  kDigits,
  kDo,
  kElse,
  kElsif,
  kEnd,
  kEntry,
  kException,
  kExit,
  kFor,
  kFunction,
  kGeneric,
  kGoto,
  kIf,
  kIn,
  kInterface,
  kIs,
  kLimited,
  kLoop,
  kMod,
  kNew,
  kNot,
  kNull,
  kOf,
  kOr,
  kOthers,
  kOut,
  kOverriding,
  kPackage,
  kPragma,
  kPrivate,
  kProcedure,
  kProtected,
  kRaise,
  kRange,
  kRecord,
  kRem,
  kRenames,
  kRequeue,
  kReturn,
  kReverse,
  kSelect,
  kSeparate,
  kSome,
  kSubtype,
  kSynchronized,
  kTagged,
  kTask,
  kTerminate,
  kThen,
  kType,
  kUntil,
  kUse,
  kWhen,
  kWhile,
  kWith,
  kXor,
};

struct Spelling {
  TokenKind kind;
  std::string_view text;
};

// The compound ones come first, so the first that fits a text is the longest.
std::span<const Spelling> delimiters();
std::span<const Spelling> reservedWords();
bool isReservedWord(TokenKind kind);

// The text of a delimiter or reserved word, and a description of any other kind.
std::string_view spelling(TokenKind kind);

struct Token {
  TokenKind kind = TokenKind::kEndOfFile;
  bool startsLine = false;
  bool isNearError = false;  // A lexical error was reported in it or just before it.
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
  std::string_view key;           // As in Identifier; for a delimiter or reserved word, its spelling.
  const Expr* literal = nullptr;  // The Number, the String, or the Name that a character literal is.
};

class TokenSet {
 public:
  TokenSet(std::initializer_list<TokenKind> kinds) {
    for (const TokenKind kind : kinds) members_[static_cast<std::size_t>(kind)] = true;
  }
  [[nodiscard]] bool contains(TokenKind kind) const { return members_[static_cast<std::size_t>(kind)]; }

 private:
  std::bitset<std::size_t{1} << (CHAR_BIT * sizeof(TokenKind))> members_;
};

}  // namespace pada::syntax
