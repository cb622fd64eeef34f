// Parses a text for a test, and shows trees and errors in a form that is easy to compare.
#pragma once

#include <string>
#include <vector>

#include "frontend/syntax/parser.h"
#include "frontend/syntax/statements.h"

namespace pada::testing {

class ParsedText {
 public:
  explicit ParsedText(std::string text);

  [[nodiscard]] const syntax::Compilation& compilation() const { return compilation_; }
  // Of the first unit, which must be a subprogram.
  [[nodiscard]] const syntax::Body& body() const;
  // Each as `line: text`.
  [[nodiscard]] std::vector<std::string> errors() const;

 private:
  SourceFile file_;
  Arena arena_;
  Diagnostics diagnostics_;
  syntax::Compilation compilation_;
};

// A procedure whose declarations start on line 1 and whose statements start on the line after them.
std::string procedureWith(const std::string& declarations, const std::string& statements = "null;");

// The tree of an expression in prefix form, such as `(+ a (* b 2))`, or its errors.
std::string treeOf(const std::string& expression);
std::string show(const syntax::Expr* expr);

}  // namespace pada::testing
