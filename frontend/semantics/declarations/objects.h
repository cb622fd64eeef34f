// Objects, named numbers, exceptions, and renamings of all but subprograms (RM 3.3, 7.4, 8.5, 11.1).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

Object& newObject(Context& cx, const syntax::Identifier& name, const Subtype& subtype);
Object& newRenaming(Context& cx, const syntax::Identifier& name, const Expr* renamed);
void makeRenaming(Object& object, const Expr* renamed);
void initialize(Context& cx, Object& object, const Expr* value);
void emitObject(Context& cx, const Object& object);
const Subtype& resolveObjectSubtype(Context& cx, const syntax::Expr& indication, std::string_view name);
void declareObjects(Context& cx, const syntax::Object& declaration);
void declareNumbers(Context& cx, const syntax::NamedNumber& declaration);
void declareExceptions(Context& cx, const syntax::Exception& declaration);
void declareRenaming(Context& cx, const syntax::Renaming& declaration);

}  // namespace pada::semantics
