#include "analysis/uses.h"

namespace pada::analysis {

Uses::Uses(const tree::Program& program, tree::FileTest isStandard) {
  // The accept alternatives around the node, innermost last. A requeue that follows an accept's body counts for that
  // accept and for those around it.
  std::vector<tree::Visit> accepts;
  const auto note = [&](const tree::Visit& visit) {
    while (!accepts.empty() && accepts.back().depth >= visit.depth) accepts.pop_back();
    if (visit.isRepeat) return;
    if (const auto* expr = tree::nodeAs<tree::Expr>(visit.node)) {
      noteExpression(*expr, visit.frame);
    } else if (const auto* type = tree::nodeAs<tree::Type>(visit.node)) {
      noteType(*type);
    } else if (const auto* subprogram = tree::nodeAs<tree::Subprogram>(visit.node)) {
      if (&subprogram->implementation() == subprogram) subprograms_.push_back(subprogram);
    } else if (const auto* iteration = tree::nodeAs<tree::Iteration>(visit.node)) {
      hasHolds_ |= iteration->hold != nullptr;
    } else if (const auto* alternative = tree::nodeAs<tree::SelectiveAccept::Alternative>(visit.node)) {
      if (alternative->accept) accepts.push_back(visit);
    } else if (const auto* requeue = tree::nodeAs<tree::Requeue>(visit.node)) {
      noteCall(*requeue->entry.subprogram);
      if (visit.frame->role == tree::Role::kEntry) requeuing_.insert(visit.frame);
      for (const tree::Visit& outer : accepts)
        requeuing_.insert(tree::nodeAs<tree::SelectiveAccept::Alternative>(outer.node)->accept->entry.subprogram);
    }
  };
  tree::walk(program, note, [&](const SourceFile& file) { return !isStandard(file); });
}

void Uses::noteExpression(const tree::Expr& expr, const tree::Subprogram* frame) {
  if (const auto* call = dyn_cast<tree::Call>(&expr)) {
    noteCall(*call->callee.subprogram);
  } else if (const auto* access = dyn_cast<tree::SubprogramAccess>(&expr)) {
    noteCall(*access->callee.subprogram);
  } else if (const auto* attribute = dyn_cast<tree::Attribute>(&expr)) {
    noteAttribute(*attribute);
  } else if (const auto* allocator = dyn_cast<tree::Allocator>(&expr)) {
    if (expr.shape().isAnonymous)
      anonymousAllocators_.push_back({.allocated = allocator->allocated, .enclosing = frame});
  } else if (const auto* name = dyn_cast<tree::Dereference>(&expr); name != nullptr && name->unheldAccess != nullptr) {
    hasHolds_ = true;
    noteExpression(*name->unheldAccess, frame);
  }
}

void Uses::noteAttribute(const tree::Attribute& attribute) {
  if (attribute.id != tree::AttributeId::kAccess && attribute.id != tree::AttributeId::kAddress) return;
  if (const auto* subprogram = dyn_cast_if_present<tree::Subprogram>(attribute.prefixEntity)) noteCall(*subprogram);
  const auto* name = dyn_cast_if_present<tree::ObjectName>(attribute.prefix);
  while (name != nullptr && addressed_.insert(name->object).second)
    name = dyn_cast_if_present<tree::ObjectName>(name->object->renamed);
}

void Uses::noteType(const tree::Type& type) {
  hasProtectedUnits_ |= type.shape().is(tree::TypeClass::kProtected);
  if (type.equality != nullptr) noteCall(*type.equality);
  if (!type.isTagged) return;
  for (const tree::Subprogram* primitive : type.primitives) noteCall(*primitive);
}

}  // namespace pada::analysis
