#include "frontend/semantics/expressions/container_shortcuts.h"

#include "frontend/library.h"
#include "frontend/semantics/scopes/regions.h"

namespace pada::semantics {

const Region* shortcutsOf(const Context& cx, const Region& package) {
  for (const Entity* entity : declaredAs(package, "shortcuts")) {
    if (isa<Package>(entity) && cx.library.isStandard(*entity->span.file)) return cast<Package>(entity)->inner;
  }
  return nullptr;
}

const Expr* shortcutFor(Context& cx, const Expr& access) {
  const auto* discriminant = dyn_cast<Selected>(&access);
  const auto* reference = discriminant != nullptr ? dyn_cast<Call>(discriminant->prefix) : nullptr;
  if (reference == nullptr || reference->dispatches || reference->callee.access != nullptr) return nullptr;
  const Subprogram& function = reference->callee.subprogram->implementation();
  if (function.key != "reference" && function.key != "constant_reference") return nullptr;
  const Region* shortcuts = shortcutsOf(cx, *function.region);
  if (shortcuts == nullptr) return nullptr;
  // There is one for an index and one for a cursor.
  for (const Entity* entity : declaredAs(*shortcuts, "place_of")) {
    const auto& shortcut = cast<Subprogram>(*entity);
    if (shortcut.parameters.back()->key != function.parameters.back()->key) continue;
    auto* call = cx.expr<Call>(reference->span, shortcut.result);
    call->callee.subprogram = &shortcut;
    call->arguments = reference->arguments;
    return call;
  }
  return nullptr;
}

}  // namespace pada::semantics
