// Type and subtype declarations (RM 3.2), with array, access, private and incomplete types (RM 3.6, 3.10, 7.3).
#pragma once

#include "frontend/semantics/context.h"

namespace pada::semantics {

struct NamedType {
  SubtypeName& name;
  Type& type;
};

Type& newType(Context& cx, std::string_view name, Span span, TypeClass typeClass);
void makeTagged(Context& cx, Type& type);
// The type that a full declaration completes, or else a new one, and its name.
NamedType beginType(Context& cx, const syntax::Identifier& name);
// `name` is that of the full declaration.
void endType(Context& cx, Type& type, Span name);
// For a component, discriminant or parent. It refuses a cycle before it is made, so every walk of a type ends.
const Subtype* asPartOf(Context& cx, const Type& whole, const Subtype& part, Span span);
void declareType(Context& cx, const syntax::Type& declaration, bool isFormal = false);
void declareSubtype(Context& cx, const syntax::Subtype& declaration);
const Subtype& anonymousArray(Context& cx, const syntax::ArrayDefinition& definition, std::string_view name);
const Subtype& anonymousAccess(Context& cx, const syntax::AccessDefinition& definition);
const Subtype& anonymousAccessTo(Context& cx, const Subtype& designated, bool isToConstant, Span span);

}  // namespace pada::semantics
