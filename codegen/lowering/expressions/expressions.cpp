// Expressions of elementary types (RM 4.4, 4.5.7).
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::ExprKind;
using tree::TypeClass;

// Longer ranges of choices are compared rather than listed in a switch.
constexpr tree::Discrete kLongestListedRange = 16;

llvm::ConstantInt* discreteConstant(Value* like, tree::Discrete value) {
  auto* type = llvm::cast<llvm::IntegerType>(like->getType());
  return llvm::ConstantInt::get(type->getContext(), tree::Exact(value).toBits(type->getBitWidth()));
}

Value* checkedLiteral(Emitter& e, const tree::Literal& literal) {
  const tree::Shape& shape = literal.shape();
  // Only an instance of a generic can hold a literal outside its type; anywhere else that is illegal.
  if (shape.isDiscrete() && (literal.value < shape.baseFirst() || literal.value > shape.baseLast())) {
    failCheck(e, abi::Check::kRange, literal.span);
  }
  return literalValue(e, literal.value, shape);
}

Value* objectValue(Emitter& e, const tree::ObjectName& name) {
  Value* value = e.recall({name.object, Facet::kValue});
  return value != nullptr ? value : load(e, place(e, name));
}

Value* universalIntegerBelongs(Emitter& e, Value* value, const tree::Subtype& subtype) {
  auto& b = e.builder;
  const tree::Shape& shape = subtype.shape();
  Value* narrowed = narrow(e, value, shape);
  Value* fits = b.CreateICmpEQ(widen(e, narrowed, shape), value);
  if (!shape.isSigned()) fits = b.CreateAnd(fits, b.CreateIsNotNeg(value));
  const Bounds range = scalarRange(e, subtype);
  return b.CreateAnd({fits, compare(e, tree::Operator::kGreaterOrEqual, narrowed, range.low, shape),
                      compare(e, tree::Operator::kLessOrEqual, narrowed, range.high, shape)});
}

Value* membership(Emitter& e, const tree::Membership& test) {
  const tree::Shape& shape = test.tested->shape();
  Value* value = shape.isElementary() ? scalar(e, *test.tested) : nullptr;
  const Place object = value == nullptr ? readWhole(e, place(e, *test.tested)) : Place{};
  const auto matches = [&](const tree::Choice& choice) -> Value* {
    if (choice.subtype != nullptr) {
      elaborateAnonymous(e, *choice.subtype);
      if (value == nullptr) return placeBelongs(e, object, *choice.subtype);
      if (!shape.isUniversal || choice.subtype->shape().isUniversal) return scalarBelongs(e, value, *choice.subtype);
      if (shape.isInteger()) return universalIntegerBelongs(e, value, *choice.subtype);
      return scalarBelongs(e, convertScalar(e, value, *test.tested->subtype, *choice.subtype->type->base, test.span),
                           *choice.subtype);
    }
    return value != nullptr ? compare(e, tree::Operator::kEqual, value, scalar(e, *choice.value), shape)
                            : areEqual(e, object, place(e, *choice.value));
  };
  Value* found = matches(test.choices.front());
  for (const tree::Choice& choice : llvm::drop_begin(test.choices)) {
    found = e.choose(found, [&] { return e.builder.getTrue(); }, [&] { return matches(choice); });
  }
  return e.builder.CreateZExt(found, e.statusType);
}

Value* caseValue(Emitter& e, const tree::Case& expr) {
  llvm::Type* type = elementaryType(e, expr.shape());
  Value* result = e.slotFor(type);
  branchOn(e, *expr.selector, expr.choices,
           [&](std::size_t index) { e.builder.CreateStore(scalarAs(e, *expr.values[index], *expr.subtype), result); });
  return e.builder.CreateLoad(type, result);
}

}  // namespace

Value* literalValue(Emitter& e, const tree::Exact& value, const tree::Shape& shape) {
  llvm::Type* type = elementaryType(e, shape);
  if (shape.is(TypeClass::kFloat)) {
    return llvm::ConstantFP::get(type, value.roundedToMantissa(shape.mantissaBits()).toDouble());
  }
  const tree::Exact count = shape.is(TypeClass::kFixed) ? (value / shape.small).truncated() : value;
  return llvm::ConstantInt::get(type, count.toBits(shape.bits));
}

Value* scalar(Emitter& e, const tree::Expr& expr) {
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
    default: internalError(expr.span, "this expression has no elementary value");
  }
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
  const Destiny destiny = Destiny::inCollection(e, subtype.shape());
  return convertScalar(e, scalar(e, expr), *expr.subtype, subtype, expr.span);
}

Value* truthOf(Emitter& e, const tree::Expr& expr) { return e.builder.CreateIsNotNull(scalar(e, expr)); }

Value* condition(Emitter& e, const tree::Expr& expr) {
  Value* truth = nullptr;
  withTemporaries(e, [&] { truth = truthOf(e, expr); });
  return truth;
}

Value* isAmong(Emitter& e, Value* value, const tree::Intervals& intervals) {
  Value* found = e.builder.getFalse();
  for (const auto [low, high] : intervals) {
    Value* offset = e.builder.CreateSub(value, discreteConstant(value, low));
    found = e.builder.CreateOr(e.builder.CreateICmpULE(offset, discreteConstant(value, high - low)), found);
  }
  return found;
}

void branchOn(Emitter& e, const tree::Expr& selector, llvm::ArrayRef<tree::Intervals> choices,
              llvm::function_ref<void(std::size_t)> alternative) {
  Value* value = nullptr;
  withTemporaries(e, [&] { value = scalar(e, selector); });
  BasicBlock* unlisted = e.block();
  llvm::SwitchInst* table = e.builder.CreateSwitch(value, unlisted);
  e.builder.SetInsertPoint(unlisted);
  std::vector<BasicBlock*> blocks;
  for (const tree::Intervals& intervals : choices) {
    blocks.push_back(e.block("when"));
    for (const tree::Interval interval : intervals) {
      if (interval.high - interval.low < kLongestListedRange) {
        for (tree::Discrete each = interval.low; each <= interval.high; ++each) {
          table->addCase(discreteConstant(value, each), blocks.back());
        }
      } else {
        BasicBlock* next = e.block();
        e.builder.CreateCondBr(isAmong(e, value, {interval}), blocks.back(), next);
        e.builder.SetInsertPoint(next);
      }
    }
  }
  failCheck(e, abi::Check::kInvalidData, selector.span);
  e.builder.CreateUnreachable();
  BasicBlock* after = e.block();
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    e.builder.SetInsertPoint(blocks[i]);
    alternative(i);
    e.builder.CreateBr(after);
  }
  e.builder.SetInsertPoint(after);
}

}  // namespace pada::lowering
