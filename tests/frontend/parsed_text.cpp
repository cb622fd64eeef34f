// Prefix forms of syntax trees.
#include "tests/frontend/parsed_text.h"

#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

namespace pada::testing {
namespace {

using namespace syntax;

std::string showAll(const Exprs& exprs, const char* separator = " ") {
  return llvm::join(llvm::map_range(exprs, show), separator);
}

std::string showAssociations(const Associations& associations) {
  std::string text;
  for (const auto& [choices, value] : associations) {
    text += fmt::format(" {}{}{}", showAll(choices, "|"), choices.empty() ? "" : "=>", show(value));
  }
  return text;
}

std::string list(std::string_view head, const Exprs& operands, const Associations& associations = {}) {
  return fmt::format("({} {}{})", head, showAll(operands), showAssociations(associations));
}

}  // namespace

ParsedText::ParsedText(std::string text)
    : file_("t", std::move(text)), compilation_(parse(file_, arena_, diagnostics_)) {}

const Body& ParsedText::body() const { return compilation_.units.at(0)->item->to<Subprogram>().body; }

std::vector<std::string> ParsedText::errors() const {
  std::vector<std::string> errors;
  const std::string rendered = diagnostics_.render(false);
  for (const llvm::StringRef line : llvm::split(rendered, '\n')) {
    const auto [place, text] = line.split(": error: ");
    if (!text.empty() && place.starts_with("t:"))
      errors.push_back((place.substr(2).split(':').first + ": " + text).str());
  }
  return errors;
}

std::string procedureWith(const std::string& declarations, const std::string& statements) {
  return fmt::format("procedure Main is {}\nbegin {}\nend Main;\n", declarations, statements);
}

std::string treeOf(const std::string& expression) {
  const ParsedText text(procedureWith("X : T := " + expression + ";"));
  if (!text.errors().empty()) return llvm::join(text.errors(), "\n");
  return show(text.body().declarations.at(0)->to<Object>().initial);
}

std::string show(const Expr* expr) {
  if (expr == nullptr) return "_";
  if (const auto* it = expr->as<Name>()) return std::string(it->identifier.key);
  if (const auto* it = expr->as<Selected>()) return fmt::format("{}.{}", show(it->prefix), it->selector.key);
  if (const auto* it = expr->as<Attribute>()) return fmt::format("{}'{}", show(it->prefix), it->designator.key);
  if (const auto* it = expr->as<String>()) return fmt::format("<{}>", it->bytes);
  if (const auto* it = expr->as<Number>()) {
    if (it->base == 10 && it->exponent == 0 && !it->isReal) return it->digits;
    return fmt::format("({} {} {} {})", it->isReal ? "real" : "integer", it->digits, it->base, it->exponent);
  }
  if (const auto* it = expr->as<Dereference>()) return list("all", {it->prefix});
  if (const auto* it = expr->as<Apply>()) return list("apply", {it->prefix}, it->arguments);
  if (const auto* it = expr->as<Qualified>()) return list("qualify", {it->mark, it->operand});
  if (const auto* it = expr->as<Aggregate>()) return list("aggregate", {it->ancestor}, it->associations);
  if (const auto* it = expr->as<Parenthesized>()) return list("paren", {it->operand});
  if (const auto* it = expr->as<Operation>()) return list(it->symbol.key, it->operands);
  if (const auto* it = expr->as<ShortCircuit>())
    return list(it->isAndThen ? "and-then" : "or-else", {it->left, it->right});
  if (const auto* it = expr->as<Membership>()) {
    return fmt::format("({} {} {})", it->negated ? "not-in" : "in", show(it->tested), showAll(it->choices));
  }
  if (const auto* it = expr->as<Allocator>()) return list("new", {it->subpool, it->operand});
  if (const auto* it = expr->as<If>()) return list("if", {it->condition, it->then, it->otherwise});
  if (const auto* it = expr->as<Case>()) return list("case", {it->selector}, it->alternatives);
  if (const auto* it = expr->as<Quantified>())
    return list(it->forAll ? "for-all" : "for-some", {it->iteration.domain, it->predicate});
  if (const auto* it = expr->as<Raise>()) return list("raise", {it->exception, it->message});
  if (const auto* it = expr->as<Range>()) return list("..", {it->low, it->high});
  if (const auto* it = expr->as<ScalarConstraint>()) return list("constrain", {it->mark, it->accuracy, it->range});
  if (const auto* it = expr->as<NotNull>()) return list("not-null", {it->subtype});
  if (const auto* it = expr->as<AccessDefinition>()) return list("access", {it->designated, it->profile.result});
  if (const auto* it = expr->as<ArrayDefinition>())
    return fmt::format("(array {} of {})", showAll(it->indexes), show(it->component));
  return std::string(expr->span.text());
}

}  // namespace pada::testing
