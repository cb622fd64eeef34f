#include "frontend/semantics/expressions/implied_syntax.h"

namespace pada::semantics {

const syntax::Name& impliedName(Context& cx, const void* place, const void* purpose,
                                const syntax::Identifier& identifier) {
  const syntax::Name*& known = cx.impliedSyntax.names[{place, purpose}];
  if (known == nullptr) {
    auto* name = cx.arena.make<syntax::Name>();
    name->span = identifier.span;
    name->identifier = identifier;
    known = name;
  }
  return *known;
}

const syntax::Expr* prebind(Context& cx, const Expr* expr) {
  auto* standIn = cx.arena.make<syntax::Null>();
  standIn->span = expr->span;
  cx.impliedSyntax.standIns[standIn] = expr;
  return standIn;
}

}  // namespace pada::semantics
