#include "codegen/lowering/expressions/array_operations.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/layout.h"

namespace pada::lowering {
namespace {

// `A & B & C` is built in one step.
void collectOperands(const tree::Expr& expr, const tree::Type& type, tree::Exprs& operands) {
  const auto* operation = dyn_cast<tree::Operation>(&expr);
  if (operation == nullptr || operation->op != tree::Operator::kConcatenate || &expr.type() != &type) {
    operands.push_back(&expr);
    return;
  }
  collectOperands(*operation->left, type, operands);
  operands.push_back(operation->right);
}

Place componentOperand(Emitter& e, const tree::Expr& operand, const tree::Subtype& component) {
  if (!operand.shape().isElementary()) return placeAs(e, operand, component);
  return constructTemporary(e, temporaryFor(e, component, operand.span), operand);
}

Place concatenate(Emitter& e, const Target& target, const tree::Operation& operation) {
  auto& b = e.builder;
  const tree::Shape& shape = operation.shape();
  const Bounds limits = discreteRange(e, *shape.indexes[0]);
  tree::Exprs operands;
  collectOperands(operation, operation.type(), operands);

  struct Piece {
    Place place;
    Value* length;
  };
  std::vector<Piece> pieces;
  Value* total = e.wide(0);
  Bounds bounds = limits;
  for (const tree::Expr* operand : operands) {
    const bool isComponent = &operand->shape() != &shape;
    const Place piece = isComponent ? componentOperand(e, *operand, *shape.component) : place(e, *operand);
    const Bounds own = isComponent ? Bounds{limits.low, limits.low} : piece.bounds[0];
    // While all before it are null, the result has this operand's bounds.
    Value* isFirst = b.CreateIsNull(total);
    bounds = {b.CreateSelect(isFirst, own.low, bounds.low), own.high};
    pieces.push_back({piece, lengthOf(e, own)});
    total = b.CreateAdd(total, pieces.back().length);
  }
  Value* isNull = b.CreateIsNull(total);
  if (shape.definer->first->constraint() != nullptr) bounds.low = b.CreateSelect(isNull, bounds.low, limits.low);
  bounds.high = b.CreateSelect(isNull, bounds.high, b.CreateAdd(bounds.low, b.CreateSub(total, e.wide(1))));
  require(e, b.CreateOr(b.CreateICmpSLE(bounds.high, limits.high), isNull), abi::Check::kRange, operation.span);

  Place result = allocateArray(e, target, {bounds}, operation.span);
  Value* next = e.wide(0);
  for (const Piece& piece : pieces) {
    const Place part{
        .address = elementPlace(e, result, next).address, .subtype = piece.place.subtype, .bounds = piece.place.bounds};
    copyBytes(e, part, piece.place, sizeOf(e, piece.place));
    next = b.CreateAdd(next, piece.length);
  }
  adjustNew(e, result, operation.span);
  return result;
}

}  // namespace

Place constructArrayOperation(Emitter& e, const Target& target, const tree::Operation& operation) {
  if (operation.op == tree::Operator::kConcatenate) return concatenate(e, target, operation);
  const auto valueOf = [&](const tree::Expr& operand) { return readWhole(e, place(e, operand)); };
  const std::optional<Place> left = operation.left != nullptr ? std::optional(valueOf(*operation.left)) : std::nullopt;
  const Place right = valueOf(*operation.right);
  if (left) checkLengths(e, left->bounds, right.bounds, operation.span);
  Place result = allocateArray(e, target, left ? left->bounds : right.bounds, operation.span);
  forEachElement(e, result, [&](const Place& element, Value* index) {
    Value* first = left ? load(e, elementPlace(e, *left, index)) : nullptr;
    Value* value = logicalOperation(e, operation.op, first, load(e, elementPlace(e, right, index)), element.shape());
    store(e, element, convertScalar(e, value, *element.type().base, *element.subtype, operation.span));
  });
  return result;
}

}  // namespace pada::lowering
