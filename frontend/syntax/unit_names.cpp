// Questions about program units that the syntax alone answers.
#include "frontend/syntax/unit_names.h"

namespace pada::syntax {

std::string dottedKey(const Expr& name) {
  if (const auto* selected = name.as<Selected>()) return dottedKey(UnitName{selected->prefix, selected->selector});
  return name.is<Name>() ? std::string(name.to<Name>().identifier.key) : "";
}

std::string dottedKey(const UnitName& name) {
  std::string key = name.parent != nullptr ? dottedKey(*name.parent) + '.' : "";
  return key += name.identifier.key;
}

Span spanOf(const UnitName& name) {
  Span span = name.identifier.span;
  if (name.parent != nullptr) {
    span.length += span.offset - name.parent->span.offset;
    span.offset = name.parent->span.offset;
  }
  return span;
}

std::optional<UnitName> unitNameOf(const Decl& declaration) {
  switch (declaration.kind) {
    case DeclKind::kSubprogram: return declaration.to<Subprogram>().name;
    case DeclKind::kPackage: return declaration.to<Package>().name;
    case DeclKind::kPackageBody: return declaration.to<PackageBody>().name;
    case DeclKind::kGeneric: return unitNameOf(*declaration.to<Generic>().unit);
    case DeclKind::kInstance: return declaration.to<Instance>().name;
    case DeclKind::kConcurrent: return UnitName{nullptr, declaration.to<Concurrent>().name};
    case DeclKind::kConcurrentBody: return UnitName{nullptr, declaration.to<ConcurrentBody>().name};
    case DeclKind::kRenaming: {
      const auto& renaming = declaration.to<Renaming>();
      if (renaming.what == Renamed::kPackage || renaming.what == Renamed::kGeneric) return renaming.name;
      return std::nullopt;
    }
    default: return std::nullopt;
  }
}

bool isProperBody(const Decl& declaration) {
  if (const auto* subprogram = declaration.as<Subprogram>()) return subprogram->form == SubprogramForm::kBody;
  return (declaration.is<PackageBody>() || declaration.is<ConcurrentBody>()) && !isStub(declaration);
}

bool isStub(const Decl& declaration) {
  if (const auto* subprogram = declaration.as<Subprogram>()) return subprogram->form == SubprogramForm::kStub;
  if (const auto* body = declaration.as<PackageBody>()) return body->isStub;
  return declaration.is<ConcurrentBody>() && declaration.to<ConcurrentBody>().isStub;
}

}  // namespace pada::syntax
