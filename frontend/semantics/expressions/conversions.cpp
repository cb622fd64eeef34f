#include "frontend/semantics/expressions/conversions.h"

#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

bool shareAncestor(const Type& left, const Type& right) {
  for (const Type* ancestor = &left; ancestor != nullptr; ancestor = ancestor->parent()) {
    if (right.descendsFrom(*ancestor)) return true;
  }
  return false;
}

bool taggedIsConvertible(const Type& from, const Type& to) {
  if (from.specificType().descendsFrom(to.specificType())) return true;
  return from.specific != nullptr && (to.specificType().descendsFrom(*from.specific) || from.specific->isInterface ||
                                      to.specificType().isInterface);
}

bool isConvertible(const Context& cx, const Type& from, const Type& to) {
  if (covers(cx, to, from)) return true;
  if (isTaggedView(cx, from) && isTaggedView(cx, to)) {
    return taggedIsConvertible(from, to) || (cx.isInstance() && shareAncestor(from, to));
  }
  if (shareAncestor(from, to)) return true;
  const Shape& source = viewOf(cx, from);
  const Shape& target = viewOf(cx, to);
  if (source.isNumeric() && target.isNumeric()) return true;
  if (source.typeClass != target.typeClass) return false;
  switch (source.typeClass) {
    case TypeClass::kArray:
      return isSameType(*source.component->type, *target.component->type) &&
             std::ranges::equal(source.indexes, target.indexes, [&](const Subtype* one, const Subtype* other) {
               return isConvertible(cx, *one->type, *other->type);
             });
    case TypeClass::kAccess: {
      const Type& designated = *source.designated->type;
      const Type& wanted = *target.designated->type;
      return target.isGeneral && (target.isToConstant || !source.isToConstant) &&
             (isSameType(designated, wanted) ||
              (designated.isTagged && wanted.isTagged && taggedIsConvertible(designated, wanted)));
    }
    case TypeClass::kSubprogramAccess:
      return conforms(profileOf(*source.profile), profileOf(*target.profile), Conformance::kSubtype);
    default: return false;
  }
}

}  // namespace

const Expr* resolveConversion(Context& cx, const Subtype& target, const syntax::Expr& operand, Span span) {
  const Denotation& denotation = denote(cx, operand);
  const auto isProduct = [&](const Meaning& meaning) { return meaning.type == cx.standard.anyFixed; };
  const auto isConcrete = [](const Meaning& meaning) { return !isPseudo(*meaning.type); };
  if (const auto product = llvm::find_if(denotation.values, isProduct); product != denotation.values.end() &&
                                                                        llvm::none_of(denotation.values, isConcrete) &&
                                                                        viewOf(cx, *target.type).isNumeric()) {
    return convert(cx, product->build(*target.type->base), target, span);
  }
  const Expr* value = resolveAlone(cx, operand);
  if (!isConvertible(cx, value->type(), *target.type)) {
    cx.error("illegal-conversion", span, "{} cannot be converted to {}", describe(value->type()),
             describe(*target.type));
    return cx.invalid(span);
  }
  return convert(cx, value, target, span);
}

}  // namespace pada::semantics
