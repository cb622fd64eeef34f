// Conformance of profiles and expressions (RM 6.3.1), and static matching of subtypes (RM 4.9.1).
#pragma once

#include "frontend/semantics/context.h"
#include "frontend/semantics/expressions/denotations.h"

namespace pada::semantics {

enum class Conformance : std::uint8_t { kType, kMode, kSubtype, kFull };
struct Profile {
  llvm::ArrayRef<const Object*> parameters;
  const Subtype* result = nullptr;
};
inline Profile profileOf(const Subprogram& subprogram) { return {subprogram.parameters, subprogram.result}; }

Profile profileOf(const Callable& callable);
bool isSameType(const Type& left, const Type& right);
bool staticallyMatch(const Subtype& left, const Subtype& right);
bool fullyConform(const Expr* left, const Expr* right);
bool conforms(Profile left, Profile right, Conformance level);
bool areHomographs(const Subprogram& left, const Subprogram& right);
void checkConformance(Context& cx, Profile given, Profile declared, Conformance level, Span span,
                      const Entity& declaration);

}  // namespace pada::semantics
