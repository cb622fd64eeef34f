#include "frontend/semantics/expressions/object_views.h"

#include "frontend/semantics/expressions/container_shortcuts.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {

bool isAliased(const Expr& object) {
  switch (object.kind) {
    case ExprKind::kInvalid:
    case ExprKind::kCurrentInstance:
    case ExprKind::kDereference: return true;
    case ExprKind::kObjectName: {
      const Object& named = *cast<ObjectName>(object).object;
      return named.isAliased || (named.isParameter && object.type().isTagged) ||
             (named.renamed != nullptr && isAliased(*named.renamed));
    }
    case ExprKind::kSelected: return cast<Selected>(object).component->isAliased;
    case ExprKind::kIndexed: return cast<Indexed>(object).prefix->shape().aliasedComponents;
    case ExprKind::kConversion: return isAliased(*cast<Conversion>(object).operand);
    default: return false;
  }
}

unsigned levelOf(const Expr& object) {
  switch (object.kind) {
    case ExprKind::kObjectName: {
      const Object& named = *cast<ObjectName>(object).object;
      if (named.renamed != nullptr) return levelOf(*named.renamed);
      return named.isParameter && named.isAliased ? 0 : named.level;
    }
    case ExprKind::kSelected: return levelOf(*cast<Selected>(object).prefix);
    case ExprKind::kIndexed: return levelOf(*cast<Indexed>(object).prefix);
    case ExprKind::kSlice: return levelOf(*cast<Slice>(object).prefix);
    case ExprKind::kConversion: return levelOf(*cast<Conversion>(object).operand);
    case ExprKind::kDereference: {
      const Shape& access = cast<Dereference>(object).access->shape();
      return access.isAnonymous ? 0 : access.definer->level;
    }
    default: return 0;
  }
}

const Expr* nameOf(Context& cx, const Object& object, Span span) {
  auto* name = cx.expr<ObjectName>(span, object.subtype);
  name->object = &object;
  return name;
}

const Expr* dereference(Context& cx, const Expr* access, Span span) {
  if (isError(access->type())) return access;
  auto* designated = cx.expr<Dereference>(span, access->shape().designated);
  designated->access = access;
  designated->unheldAccess = shortcutFor(cx, *access);
  return designated;
}

const Expr* dereferenceIfAccess(Context& cx, const Expr* expr) {
  return viewOf(cx, expr->type()).is(TypeClass::kAccess) ? dereference(cx, expr, expr->span) : expr;
}

const Expr* currentInstance(Context& cx, const Type& type, Span span) {
  auto* instance = cx.expr<CurrentInstance>(span, type.base);
  for (const Subprogram* frame = cx.here->frame.subprogram; frame != nullptr; frame = frame->enclosing) {
    if (frame->concurrentType == &type && frame->role == Role::kFunction) instance->isConstant = true;
  }
  return instance;
}

bool isVariable(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::kInvalid: return true;
    case ExprKind::kObjectName: return !cast<ObjectName>(expr).object->isConstant;
    case ExprKind::kCurrentInstance: return !cast<CurrentInstance>(expr).isConstant;
    case ExprKind::kSelected:
      return !cast<Selected>(expr).component->isDiscriminant && isVariable(*cast<Selected>(expr).prefix);
    case ExprKind::kIndexed: return isVariable(*cast<Indexed>(expr).prefix);
    case ExprKind::kSlice: return isVariable(*cast<Slice>(expr).prefix);
    case ExprKind::kDereference: return !cast<Dereference>(expr).access->shape().isToConstant;
    case ExprKind::kConversion: return isVariable(*cast<Conversion>(expr).operand);
    default: return false;
  }
}

bool isObject(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::kOperation:
    case ExprKind::kMembership:
    case ExprKind::kAllocator:
    case ExprKind::kNull: return false;
    case ExprKind::kConversion: return expr.type().isTagged;
    default: return true;
  }
}

const Expr* select(Context& cx, const Expr* prefix, const Component& component, Span span) {
  const Component* stored = &component;
  while (stored->renamedDiscriminant != nullptr) stored = stored->renamedDiscriminant;
  auto* selected = cx.expr<Selected>(span, component.subtype);
  selected->prefix = prefix;
  selected->component = stored;
  return selected;
}

}  // namespace pada::semantics
