#include "analysis/barriers.h"

#include <algorithm>

namespace pada::analysis {
namespace {

using tree::ExprKind;

bool isSettled(const tree::Expr* expr);

// An aliased, limited or shared part may be changed from outside a protected action.
bool isSettledComponent(const tree::Selected& name) {
  const tree::Component& component = *name.component;
  return !component.isAliased && !component.isAtomic && !component.isVolatile &&
         (isa<tree::CurrentInstance>(name.prefix) || (!name.prefix->type().isLimited() && isSettled(name.prefix)));
}

bool isSettledElement(const tree::Indexed& name) {
  const tree::Shape& array = name.prefix->shape();
  return !array.aliasedComponents && !array.atomicComponents && !array.volatileComponents && isSettled(name.prefix) &&
         std::ranges::all_of(name.indexes, isSettled);
}

bool isSettled(const tree::Expr* expr) {
  if (expr == nullptr) return true;
  if (expr->subtype->hasPredicates() || expr->type().isAtomic || expr->type().isVolatile) return false;
  switch (expr->kind) {
    case ExprKind::kLiteral:
    case ExprKind::kNull:
    case ExprKind::kDiscriminantName: return true;
    case ExprKind::kObjectName: {
      const tree::Object& object = *cast<tree::ObjectName>(expr)->object;
      return object.isConstant && expr->shape().isElementary() && object.renamed == nullptr && !object.isAliased &&
             object.address == nullptr && !object.isImported;
    }
    case ExprKind::kSelected: return isSettledComponent(cast<tree::Selected>(*expr));
    case ExprKind::kIndexed: return isSettledElement(cast<tree::Indexed>(*expr));
    case ExprKind::kConversion: return isSettled(cast<tree::Conversion>(expr)->operand);
    case ExprKind::kOperation: {
      const auto& operation = cast<tree::Operation>(*expr);
      return operation.right->shape().isElementary() && isSettled(operation.left) && isSettled(operation.right);
    }
    default: return false;
  }
}

}  // namespace

bool barriersReadOnlyComponents(const tree::Shape& protectedShape) {
  return std::ranges::all_of(protectedShape.entries, [](const tree::Subprogram* entry) {
    return entry->barrier != nullptr && isSettled(entry->barrier);
  });
}

}  // namespace pada::analysis
