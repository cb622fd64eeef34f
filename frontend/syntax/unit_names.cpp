// Questions about program units that the syntax alone answers.
#include "frontend/syntax/unit_names.h"

namespace pada::syntax {

std::string dottedKey(const Expr& name) {
  if (const auto* selected = dyn_cast<Selected>(&name))
    return dottedKey(UnitName{selected->prefix, selected->selector});
  return isa<Name>(name) ? std::string(cast<Name>(name).identifier.key) : "";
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
    case DeclKind::kSubprogram: return cast<Subprogram>(declaration).name;
    case DeclKind::kPackage: return cast<Package>(declaration).name;
    case DeclKind::kPackageBody: return cast<PackageBody>(declaration).name;
    case DeclKind::kGeneric: return unitNameOf(*cast<Generic>(declaration).unit);
    case DeclKind::kInstance: return cast<Instance>(declaration).name;
    case DeclKind::kConcurrent: return UnitName{nullptr, cast<Concurrent>(declaration).name};
    case DeclKind::kConcurrentBody: return UnitName{nullptr, cast<ConcurrentBody>(declaration).name};
    case DeclKind::kRenaming: {
      const auto& renaming = cast<Renaming>(declaration);
      if (renaming.what == Renamed::kPackage || renaming.what == Renamed::kGeneric) return renaming.name;
      return std::nullopt;
    }
    default: return std::nullopt;
  }
}

bool isProperBody(const Decl& declaration) {
  if (const auto* subprogram = dyn_cast<Subprogram>(&declaration)) return subprogram->form == SubprogramForm::kBody;
  return (isa<PackageBody>(declaration) || isa<ConcurrentBody>(declaration)) && !isStub(declaration);
}

bool isStub(const Decl& declaration) {
  if (const auto* subprogram = dyn_cast<Subprogram>(&declaration)) return subprogram->form == SubprogramForm::kStub;
  if (const auto* body = dyn_cast<PackageBody>(&declaration)) return body->isStub;
  return isa<ConcurrentBody>(declaration) && cast<ConcurrentBody>(declaration).isStub;
}

}  // namespace pada::syntax
