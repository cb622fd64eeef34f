// The parser's place among the tokens, with its reporting of errors and recovery from them.
//
// A syntax error throws to the nearest `attempt`, which skips to a token that the construct can go on from. Until the
// parser has taken another token, further errors are held to be consequences and are not reported.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "frontend/diagnostics/diagnostics.h"
#include "frontend/syntax/token.h"

namespace pada::syntax {

class TokenReader {
 protected:
  using enum TokenKind;

  struct SyntaxError {};
  // Thrown beyond a limit, to leave the rest of the file unread.
  struct Refusal {};

  // Stands for one level of the parser's recursion, and keeps the tree within the limits on nesting and height.
  // An internal error names the token at which the innermost level began.
  class Level {
   public:
    explicit Level(TokenReader& reader);
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level();

   private:
    TokenReader& reader_;
    std::size_t siblingsHeight_;
    Compiling compiling_;
  };

  TokenReader(const SourceFile& file, std::vector<Token> tokens, Diagnostics& diagnostics);

  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
  }
  [[nodiscard]] bool at(TokenKind kind, std::size_t ahead = 0) const { return peek(ahead).kind == kind; }
  [[nodiscard]] bool atAny(TokenSet kinds, std::size_t ahead = 0) const { return kinds.contains(peek(ahead).kind); }
  [[nodiscard]] bool atReservedWord() const { return isReservedWord(peek().kind); }

  const Token& advance();
  bool accept(TokenKind kind);
  bool accept(TokenKind first, TokenKind second);
  // Takes the token and makes an identifier of it.
  Identifier advanceAsIdentifier();

  void expect(TokenKind kind);
  // Reports a missing token and goes on as if it were there.
  void expectOrAssume(TokenKind kind);
  void expectSemicolon();
  Identifier expectIdentifier();

  [[nodiscard]] Span spanAt(std::size_t position) const;
  [[nodiscard]] Span here() const { return spanAt(position_); }
  // From the token at `start` to the last one taken.
  [[nodiscard]] Span spanFrom(std::size_t start) const;
  // The width of the white space that opens the line of a token. It guides recovery, and never decides what is legal.
  [[nodiscard]] std::size_t indentationAt(std::size_t position) const;
  [[nodiscard]] const Token& nextLineIndentedAtMost(std::size_t indentation) const;

  // Counts a node that is put on top of what this level has parsed, as an operator is on its left operand.
  void growTree();

  // The tokens do not fit the grammar. The result takes notes, even if the error is not reported.
  Diagnostic& report(DiagnosticName name, Span span, std::string_view text);
  void reportExpected(DiagnosticName name, std::string_view what);
  [[noreturn]] void fail(DiagnosticName name, Span span, std::string_view text);
  [[noreturn]] void failExpected(DiagnosticName name, std::string_view what);
  [[noreturn]] void failUnsupported(DiagnosticName name, Span span, std::string_view feature);
  // What was parsed breaks a rule, but the parser has not lost its place. After `reject` the tree is not fit for
  // analysis; after `complain` it still is.
  Diagnostic& reject(DiagnosticName name, Span span, std::string_view text);
  Diagnostic& complain(DiagnosticName name, Span span, std::string_view text);

  // Runs `parse`. If that fails, skips to one of `stops` or to the end of the declaration or statement.
  bool attempt(TokenSet stops, llvm::function_ref<void()> parse);
  // Attempts a whole declaration or statement. It takes at least one token.
  void attemptItem(llvm::function_ref<void()> parse);

  [[nodiscard]] bool isIntact() const { return isIntact_; }
  [[nodiscard]] bool hasLostPlace() const { return failureCount_ > 0; }

 private:
  [[nodiscard]] bool followsLexicalError() const;
  [[nodiscard]] bool atItemBoundary(bool inParentheses) const;
  void skipTo(TokenSet stops, int parentheses);
  [[noreturn]] void refuse(DiagnosticName name, std::string_view text);

  const SourceFile& file_;
  std::vector<Token> tokens_;
  Diagnostics& diagnostics_;
  std::size_t position_ = 0;
  int openParentheses_ = 0;
  std::size_t nesting_ = 0;
  std::size_t height_ = 0;      // Of the highest tree made at the current level.
  std::size_t quietBelow_ = 0;  // Errors at earlier positions are consequences.
  std::size_t failureCount_ = 0;
  std::size_t errorCount_ = 0;
  bool isIntact_ = true;
  Diagnostic unreported_{};
};

}  // namespace pada::syntax
