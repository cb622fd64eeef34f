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

const Body& ParsedText::body() const { return cast<Subprogram>(compilation_.units.at(0)->item)->body; }

std::vector<std::string> ParsedText::errors() const {
  std::vector<std::string> errors;
  for (const Message& message : diagnostics_.messages()) {
    if (message.severity != Severity::kError) continue;
    errors.push_back(fmt::format("{}: {}", message.remark.place.value().line, message.remark.text));
  }
  return errors;
}

std::string procedureWith(const std::string& declarations, const std::string& statements) {
  return fmt::format("procedure Main is {}\nbegin {}\nend Main;\n", declarations, statements);
}

std::string treeOf(const std::string& expression) {
  const ParsedText text(procedureWith("X : T := " + expression + ";"));
  if (!text.errors().empty()) return llvm::join(text.errors(), "\n");
  return show(cast<Object>(text.body().declarations.at(0))->initial);
}

std::string show(const Expr* expr) {
  if (expr == nullptr) return "_";
  if (const auto* it = dyn_cast<Name>(expr)) return std::string(it->identifier.key);
  if (const auto* it = dyn_cast<Selected>(expr)) return fmt::format("{}.{}", show(it->prefix), it->selector.key);
  if (const auto* it = dyn_cast<Attribute>(expr)) return fmt::format("{}'{}", show(it->prefix), it->designator.key);
  if (const auto* it = dyn_cast<String>(expr)) return fmt::format("<{}>", it->bytes);
  if (const auto* it = dyn_cast<Number>(expr)) {
    if (it->base == 10 && it->exponent == 0 && !it->isReal) return it->digits;
    return fmt::format("({} {} {} {})", it->isReal ? "real" : "integer", it->digits, it->base, it->exponent);
  }
  if (const auto* it = dyn_cast<Dereference>(expr)) return list("all", {it->prefix});
  if (const auto* it = dyn_cast<Apply>(expr)) return list("apply", {it->prefix}, it->arguments);
  if (const auto* it = dyn_cast<Qualified>(expr)) return list("qualify", {it->mark, it->operand});
  if (const auto* it = dyn_cast<Aggregate>(expr)) return list("aggregate", {it->ancestor}, it->associations);
  if (const auto* it = dyn_cast<Parenthesized>(expr)) return list("paren", {it->operand});
  if (const auto* it = dyn_cast<Operation>(expr)) return list(it->symbol.key, it->operands);
  if (const auto* it = dyn_cast<ShortCircuit>(expr))
    return list(it->isAndThen ? "and-then" : "or-else", {it->left, it->right});
  if (const auto* it = dyn_cast<Membership>(expr)) {
    return fmt::format("({} {} {})", it->negated ? "not-in" : "in", show(it->tested), showAll(it->choices));
  }
  if (const auto* it = dyn_cast<Allocator>(expr)) return list("new", {it->subpool, it->operand});
  if (const auto* it = dyn_cast<If>(expr)) return list("if", {it->condition, it->then, it->otherwise});
  if (const auto* it = dyn_cast<Case>(expr)) return list("case", {it->selector}, it->alternatives);
  if (const auto* it = dyn_cast<Quantified>(expr))
    return list(it->forAll ? "for-all" : "for-some", {it->iteration.domain, it->predicate});
  if (const auto* it = dyn_cast<Raise>(expr)) return list("raise", {it->exception, it->message});
  if (const auto* it = dyn_cast<Range>(expr)) return list("..", {it->low, it->high});
  if (const auto* it = dyn_cast<ScalarConstraint>(expr)) return list("constrain", {it->mark, it->accuracy, it->range});
  if (const auto* it = dyn_cast<NotNull>(expr)) return list("not-null", {it->subtype});
  if (const auto* it = dyn_cast<AccessDefinition>(expr)) return list("access", {it->designated, it->profile.result});
  if (const auto* it = dyn_cast<ArrayDefinition>(expr))
    return fmt::format("(array {} of {})", showAll(it->indexes), show(it->component));
  return std::string(expr->span.text());
}

}  // namespace pada::testing
