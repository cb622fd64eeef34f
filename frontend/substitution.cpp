// Writes the renaming as source, so that it is analysed and diagnosed as any other unit is.
#include "frontend/substitution.h"

#include <fmt/core.h>

#include <algorithm>

#include "frontend/syntax/unit_names.h"

namespace pada {
namespace {

const char* keywordOf(const syntax::Decl& unit) {
  const auto* subprogram = dyn_cast<syntax::Subprogram>(&unit);
  if (subprogram == nullptr) return "package";
  return subprogram->profile.result != nullptr ? "function" : "procedure";
}

std::string_view textBetween(Span first, Span last) {
  return first.file->text().substr(first.offset, last.offset + last.length - first.offset);
}

std::string profileText(const syntax::Profile& profile) {
  std::string text;
  for (const syntax::Parameter& parameter : profile.parameters) {
    const syntax::Expr& last = parameter.defaultValue != nullptr ? *parameter.defaultValue : *parameter.subtype;
    text += text.empty() ? " (" : "; ";
    text += textBetween(parameter.names.front().span, last.span);
  }
  if (!text.empty()) text += ')';
  return profile.result != nullptr ? fmt::format("{} return {}", text, profile.result->span.text()) : text;
}

// What the names in a profile need.
std::string contextText(const syntax::Unit& unit) {
  std::string text;
  for (const syntax::Decl* clause : unit.context) {
    if (!isa<syntax::Pragma>(clause)) text += fmt::format("{}\n", clause->span.text());
  }
  return text;
}

}  // namespace

bool mentions(const syntax::Unit* unit, std::string_view fullName) {
  const auto isName = [&](const syntax::Expr* name) { return syntax::dottedKey(*name) == fullName; };
  return unit != nullptr && std::ranges::any_of(unit->context, [&](const syntax::Decl* clause) {
           return isa<syntax::With>(clause) && std::ranges::any_of(cast<syntax::With>(clause)->units, isName);
         });
}

std::optional<std::string> renamingText(std::string_view name, std::string_view otherName, const syntax::Unit& other) {
  std::string context;
  std::string heading = fmt::format("package {}", name);
  if (const auto* generic = dyn_cast<syntax::Generic>(other.item)) {
    heading = fmt::format("generic {} {}", keywordOf(*generic->unit), name);
  } else if (const auto* subprogram = dyn_cast<syntax::Subprogram>(other.item)) {
    context = contextText(other);
    heading = fmt::format("{} {}{}", keywordOf(*subprogram), name, profileText(subprogram->profile));
  } else if (const auto* renaming = dyn_cast<syntax::Renaming>(other.item)) {
    // The words before its name tell a package from a generic unit.
    const Span own = syntax::spanOf(renaming->name);
    heading =
        fmt::format("{}{}", textBetween(renaming->span, {.file = own.file, .offset = own.offset, .length = 0}), name);
  } else if (const auto* instance = dyn_cast<syntax::Instance>(other.item)) {
    if (instance->unitKind != syntax::UnitKind::kPackage) return std::nullopt;
  }
  return fmt::format("{0}with {1};\n{2} renames {1};\n", context, otherName, heading);
}

}  // namespace pada
