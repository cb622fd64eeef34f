#include "codegen/lowering/expressions/expressions.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/attributes.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/heap.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/statements/cases.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/statements/loops.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/tasking/entry_targets.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::ExprKind;

Value* checkedLiteral(Emitter& e, const tree::Literal& literal) {
  const tree::Shape& shape = literal.shape();
  // Only an instance of a generic can hold a literal outside its type; anywhere else that is illegal.
  if (shape.isDiscrete() && (literal.value < shape.baseFirst() || literal.value > shape.baseLast())) {
    failCheck(e, abi::Check::kRange, literal.span);
  }
  return literalValue(e, literal.value, shape);
}

Value* objectValue(Emitter& e, const tree::ObjectName& name) {
  Value* value = recall(e, {name.object, Facet::kValue});
  return value != nullptr ? value : load(e, place(e, name));
}

Value* caseValue(Emitter& e, const tree::Case& expr) {
  llvm::Type* type = elementaryType(e, expr.shape());
  Value* result = e.slotFor(type);
  branchOn(e, *expr.selector, expr.choices,
           [&](std::size_t index) { e.builder.CreateStore(scalarAs(e, *expr.values[index], *expr.subtype), result); });
  return e.builder.CreateLoad(type, result);
}

}  // namespace

Value* scalar(Emitter& e, const tree::Expr& expr) {
  const Compiling compiling(expr.span);
  switch (expr.kind) {
    case ExprKind::kLiteral: return checkedLiteral(e, cast<tree::Literal>(expr));
    case ExprKind::kNull: return llvm::Constant::getNullValue(elementaryType(e, expr.shape()));
    case ExprKind::kObjectName: return objectValue(e, cast<tree::ObjectName>(expr));
    case ExprKind::kDiscriminantName: return discriminantValue(e, *cast<tree::DiscriminantName>(expr).discriminant);
    case ExprKind::kSelected:
    case ExprKind::kIndexed:
    case ExprKind::kDereference: return load(e, place(e, expr));
    case ExprKind::kCall: return callElementary(e, cast<tree::Call>(expr));
    case ExprKind::kOperation: return scalarOperation(e, cast<tree::Operation>(expr));
    case ExprKind::kConversion: return scalarAs(e, *cast<tree::Conversion>(expr).operand, *expr.subtype);
    case ExprKind::kQualified: return scalarAs(e, *cast<tree::Qualified>(expr).operand, *expr.subtype);
    case ExprKind::kMembership: return membership(e, cast<tree::Membership>(expr));
    case ExprKind::kAllocator: return allocate(e, cast<tree::Allocator>(expr));
    case ExprKind::kIf: {
      const auto& choice = cast<tree::If>(expr);
      return e.choose(
          truthOf(e, *choice.condition), [&] { return scalarAs(e, *choice.then, *expr.subtype); },
          [&] { return scalarAs(e, *choice.otherwise, *expr.subtype); });
    }
    case ExprKind::kCase: return caseValue(e, cast<tree::Case>(expr));
    case ExprKind::kQuantified: return quantify(e, cast<tree::Quantified>(expr));
    case ExprKind::kRaise:
      raise(e, cast<tree::Raise>(expr).exception, cast<tree::Raise>(expr).message, expr.span);
      return llvm::Constant::getNullValue(elementaryType(e, expr.shape()));
    case ExprKind::kAttribute: return scalarAttribute(e, cast<tree::Attribute>(expr));
    case ExprKind::kSubprogramAccess: return subprogramAccess(e, cast<tree::SubprogramAccess>(expr));
    case ExprKind::kEntryCount: return entryCount(e, cast<tree::EntryCount>(expr));
    case ExprKind::kInvalid:
    case ExprKind::kStringLiteral:
    case ExprKind::kCurrentInstance:
    case ExprKind::kSlice:
    case ExprKind::kArrayAggregate:
    case ExprKind::kRecordAggregate: break;
  }
  internalError(expr.span, "this expression has no elementary value");
}

Value* scalarAs(Emitter& e, const tree::Expr& expr, const tree::Subtype& subtype) {
  // A literal is converted exactly, not by way of its own type's machine form.
  if (const auto* literal = dyn_cast<tree::Literal>(&expr); literal != nullptr && expr.shape().isUniversal) {
    tree::Literal converted = *literal;
    converted.subtype = subtype.type->base;
    if (subtype.shape().isInteger()) converted.value = literal->value.rounded();
    return convertScalar(e, checkedLiteral(e, converted), *converted.subtype, subtype, expr.span);
  }
  if (!subtype.shape().is(tree::TypeClass::kAccess))
    return convertScalar(e, scalar(e, expr), *expr.subtype, subtype, expr.span);
  const Destiny destiny = destineToCollection(e, subtype.shape());
  return convertScalar(e, scalar(e, expr), *expr.subtype, subtype, expr.span);
}

Value* truthOf(Emitter& e, const tree::Expr& expr) { return e.builder.CreateIsNotNull(scalar(e, expr)); }

Value* condition(Emitter& e, const tree::Expr& expr) {
  Value* truth = nullptr;
  withTemporaries(e, [&] { truth = truthOf(e, expr); });
  return truth;
}

}  // namespace pada::lowering
