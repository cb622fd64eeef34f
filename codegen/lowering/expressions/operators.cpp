#include "codegen/lowering/expressions/operators.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/expressions/equality.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/numeric_conversions.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::Exact;
using tree::Operator;
using tree::TypeClass;

Value* checked(Emitter& e, llvm::Intrinsic::ID operation, Value* left, Value* right, Span span) {
  Value* pair = e.builder.CreateBinaryIntrinsic(operation, left, right);
  require(e, e.builder.CreateNot(e.builder.CreateExtractValue(pair, 1)), abi::Check::kOverflow, span);
  return e.builder.CreateExtractValue(pair, 0);
}

Value* signedDivision(Emitter& e, Operator op, Value* left, Value* right, Span span) {
  auto& b = e.builder;
  auto* type = llvm::cast<llvm::IntegerType>(left->getType());
  require(e, b.CreateIsNotNull(right), abi::Check::kDivision, span);
  Value* isMinusOne = b.CreateICmpEQ(right, llvm::ConstantInt::getAllOnesValue(type));
  if (op == Operator::kDivide) {
    Value* isFirst = b.CreateICmpEQ(left, b.getInt(llvm::APInt::getSignedMinValue(type->getBitWidth())));
    require(e, b.CreateNot(b.CreateAnd(isFirst, isMinusOne)), abi::Check::kOverflow, span);
    return b.CreateSDiv(left, right);
  }
  if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(right);
      op == Operator::kMod && known != nullptr && !known->isNegative() && known->getValue().isPowerOf2()) {
    return b.CreateAnd(left, known->getValue() - 1);
  }
  // The machine traps on T'First rem -1, and dividing by 1 gives the same remainder.
  Value* remainder = b.CreateSRem(left, b.CreateSelect(isMinusOne, llvm::ConstantInt::get(type, 1), right));
  if (op == Operator::kRem) return remainder;
  Value* signsDiffer = b.CreateAnd(b.CreateIsNotNull(remainder), b.CreateIsNeg(b.CreateXor(left, right)));
  return b.CreateSelect(signsDiffer, b.CreateAdd(remainder, right), remainder);
}

Value* signedArithmetic(Emitter& e, Operator op, Value* left, Value* right, Span span) {
  switch (op) {
    case Operator::kAdd: return checked(e, llvm::Intrinsic::sadd_with_overflow, left, right, span);
    case Operator::kSubtract: return checked(e, llvm::Intrinsic::ssub_with_overflow, left, right, span);
    case Operator::kMultiply: return checked(e, llvm::Intrinsic::smul_with_overflow, left, right, span);
    case Operator::kDivide:
    case Operator::kMod:
    case Operator::kRem: return signedDivision(e, op, left, right, span);
    default: internalError(span, "this operator is not arithmetic");
  }
}

bool isPowerOfTwo(tree::Discrete modulus) { return (modulus & (modulus - 1)) == 0; }

llvm::Instruction::BinaryOps wrappingOpcode(Operator op) {
  switch (op) {
    case Operator::kAdd: return llvm::Instruction::Add;
    case Operator::kSubtract: return llvm::Instruction::Sub;
    case Operator::kMultiply: return llvm::Instruction::Mul;
    default: internalError({}, "this operator does not wrap");
  }
}

Value* modularArithmetic(Emitter& e, Operator op, Value* left, Value* right, const tree::Shape& shape, Span span) {
  auto& b = e.builder;
  if (op == Operator::kDivide || op == Operator::kMod || op == Operator::kRem) {
    require(e, b.CreateIsNotNull(right), abi::Check::kDivision, span);
    return op == Operator::kDivide ? b.CreateUDiv(left, right) : b.CreateURem(left, right);
  }
  const llvm::Instruction::BinaryOps opcode = wrappingOpcode(op);
  Value* last = literalValue(e, shape.count - 1, shape);
  if (isPowerOfTwo(shape.count)) return b.CreateAnd(b.CreateBinOp(opcode, left, right), last);
  llvm::Type* twice = b.getIntNTy(shape.bits * 2);
  Value* modulus = b.getInt(Exact(shape.count).toBits(shape.bits * 2));
  Value* result = b.CreateBinOp(opcode, b.CreateZExt(left, twice), b.CreateZExt(right, twice));
  if (op == Operator::kMultiply) return narrow(e, b.CreateURem(result, modulus), shape);
  Value* wrapped = op == Operator::kAdd ? b.CreateSub(result, modulus) : b.CreateAdd(result, modulus);
  return narrow(e, b.CreateSelect(b.CreateICmpULT(result, modulus), result, wrapped), shape);
}

Value* arithmetic(Emitter& e, Operator op, Value* left, Value* right, const tree::Shape& shape, Span span) {
  if (shape.is(TypeClass::kModular)) return modularArithmetic(e, op, left, right, shape, span);
  if (!shape.is(TypeClass::kFloat)) return signedArithmetic(e, op, left, right, span);
  switch (op) {
    case Operator::kAdd: return e.builder.CreateFAdd(left, right);
    case Operator::kSubtract: return e.builder.CreateFSub(left, right);
    case Operator::kMultiply: return e.builder.CreateFMul(left, right);
    case Operator::kDivide: return e.builder.CreateFDiv(left, right);
    default: internalError(span, "floating point has no such operator");
  }
}

// By repeated squaring. The last square is never formed, since it could overflow when the result does not.
Value* power(Emitter& e, Value* base, Value* exponent, const tree::Shape& shape, Span span) {
  auto& b = e.builder;
  Value* isNegative = b.CreateIsNeg(exponent);
  if (!shape.is(TypeClass::kFloat)) require(e, b.CreateNot(isNegative), abi::Check::kRange, span);
  Value* one = literalValue(e, shape.count == 1 ? 0 : 1, shape);
  const Place result{e.slotFor(base->getType()), shape.definer->base};
  const Place square{e.slotFor(base->getType()), shape.definer->base};
  Value* remaining = e.slotFor(exponent->getType());
  store(e, result, one);
  store(e, square, base);
  b.CreateStore(b.CreateSelect(isNegative, b.CreateNeg(exponent), exponent), remaining);
  const Destination* done = newDestination(e, "raised");
  BasicBlock* top = e.block();
  e.continueAt(top);
  Value* bits = b.CreateLoad(exponent->getType(), remaining);
  e.when(b.CreateTrunc(bits, b.getInt1Ty()),
         [&] { store(e, result, arithmetic(e, Operator::kMultiply, load(e, result), load(e, square), shape, span)); });
  bits = b.CreateLShr(bits, 1);
  b.CreateStore(bits, remaining);
  jumpIf(e, b.CreateIsNull(bits), *done);
  store(e, square, arithmetic(e, Operator::kMultiply, load(e, square), load(e, square), shape, span));
  b.CreateBr(top);
  b.SetInsertPoint(done->block);
  Value* raised = load(e, result);
  return shape.is(TypeClass::kFloat) ? b.CreateSelect(isNegative, b.CreateFDiv(one, raised), raised) : raised;
}

Value* binaryArithmetic(Emitter& e, const tree::Operation& operation) {
  const tree::Subtype& base = *operation.type().base;
  Value* left = scalarAs(e, *operation.left, base);
  Value* right = scalarAs(e, *operation.right, base);
  return arithmetic(e, operation.op, left, right, operation.shape(), operation.span);
}

bool hasFixedOperand(const tree::Operation& operation) {
  return operation.left->shape().is(TypeClass::kFixed) || operation.right->shape().is(TypeClass::kFixed);
}

// A product or quotient of two fixed point or real operands, in the type that the context wants (RM 4.5.5).
Value* fixedProduct(Emitter& e, const tree::Operation& operation) {
  const bool divides = operation.op == Operator::kDivide;
  const tree::Shape& shape = operation.shape();
  if (shape.is(TypeClass::kFloat)) return binaryArithmetic(e, operation);
  // An operand is a count of some unit; a literal is all unit.
  const auto split = [&](const tree::Expr& operand) -> std::pair<Value*, Exact> {
    if (const auto* literal = dyn_cast<tree::Literal>(&operand); literal != nullptr && !literal->value.isZero()) {
      return {nullptr, literal->value};
    }
    if (operand.shape().is(TypeClass::kFloat)) return {scalarAs(e, operand, *operation.type().base), shape.small};
    return {scalar(e, operand), operand.shape().is(TypeClass::kFixed) ? operand.shape().small : Exact(1)};
  };
  const auto [left, leftUnit] = split(*operation.left);
  const auto [right, rightUnit] = split(*operation.right);
  return divides ? rescale(e, left, nullptr, right, leftUnit / rightUnit, shape, operation.span, operation.rounds)
                 : rescale(e, left, right, nullptr, leftUnit * rightUnit, shape, operation.span, operation.rounds);
}

Value* unary(Emitter& e, const tree::Operation& operation) {
  auto& b = e.builder;
  const tree::Shape& shape = operation.shape();
  Value* operand = scalarAs(e, *operation.right, *operation.type().base);
  if (operation.op == Operator::kNot) return logicalOperation(e, operation.op, nullptr, operand, shape);
  if (operation.op == Operator::kIdentity || (operation.op == Operator::kAbs && shape.is(TypeClass::kModular)))
    return operand;
  if (shape.is(TypeClass::kFloat)) {
    return operation.op == Operator::kAbs ? b.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, operand)
                                          : b.CreateFNeg(operand);
  }
  Value* negated = arithmetic(e, Operator::kSubtract, literalValue(e, 0, shape), operand, shape, operation.span);
  return operation.op == Operator::kAbs ? b.CreateSelect(b.CreateIsNeg(operand), negated, operand) : negated;
}

Value* shortCircuit(Emitter& e, const tree::Operation& operation) {
  const bool decidingValue = operation.op == Operator::kOrElse;
  Value* isDecided = e.builder.CreateICmpEQ(truthOf(e, *operation.left), e.builder.getInt1(decidingValue));
  return e.choose(
      isDecided, [&] { return e.builder.getInt8(decidingValue ? 1 : 0); }, [&] { return scalar(e, *operation.right); });
}

Value* relation(Emitter& e, const tree::Operation& operation) {
  const tree::Expr& left = *operation.left;
  if (left.shape().isElementary()) {
    Value* first = scalar(e, left);
    Value* second =
        left.shape().isAccess() ? scalar(e, *operation.right) : scalarAs(e, *operation.right, *left.type().base);
    return compare(e, operation.op, first, second, left.shape());
  }
  const Place first = readWhole(e, place(e, left));
  const Place second = readWhole(e, place(e, *operation.right));
  if (operation.op == Operator::kEqual) return areEqual(e, first, second);
  if (operation.op == Operator::kNotEqual) return e.builder.CreateNot(areEqual(e, first, second));
  return compareArrays(e, operation.op, first, second);
}

}  // namespace

Value* compare(Emitter& e, Operator op, Value* left, Value* right, const tree::Shape& shape) {
  using Predicate = llvm::CmpInst::Predicate;
  auto& b = e.builder;
  if (shape.is(TypeClass::kSubprogramAccess)) {
    Value* same = b.CreateAnd(b.CreateICmpEQ(b.CreateExtractValue(left, 0), b.CreateExtractValue(right, 0)),
                              b.CreateICmpEQ(b.CreateExtractValue(left, 1), b.CreateExtractValue(right, 1)));
    return op == Operator::kEqual ? same : b.CreateNot(same);
  }
  const auto pick = [&](Predicate real, Predicate withSign, Predicate withoutSign) {
    if (shape.is(TypeClass::kFloat)) return b.CreateCmp(real, left, right);
    return b.CreateCmp(shape.isSigned() ? withSign : withoutSign, left, right);
  };
  switch (op) {
    case Operator::kEqual: return pick(Predicate::FCMP_OEQ, Predicate::ICMP_EQ, Predicate::ICMP_EQ);
    case Operator::kNotEqual: return pick(Predicate::FCMP_UNE, Predicate::ICMP_NE, Predicate::ICMP_NE);
    case Operator::kLess: return pick(Predicate::FCMP_OLT, Predicate::ICMP_SLT, Predicate::ICMP_ULT);
    case Operator::kLessOrEqual: return pick(Predicate::FCMP_OLE, Predicate::ICMP_SLE, Predicate::ICMP_ULE);
    case Operator::kGreater: return pick(Predicate::FCMP_OGT, Predicate::ICMP_SGT, Predicate::ICMP_UGT);
    case Operator::kGreaterOrEqual: return pick(Predicate::FCMP_OGE, Predicate::ICMP_SGE, Predicate::ICMP_UGE);
    default: internalError({}, "this operator is no comparison");
  }
}

Value* logicalOperation(Emitter& e, Operator op, Value* left, Value* right, const tree::Shape& shape) {
  auto& b = e.builder;
  Value* last = literalValue(e, shape.count - 1, shape);
  if (op == Operator::kNot) return isPowerOfTwo(shape.count) ? b.CreateXor(right, last) : b.CreateSub(last, right);
  if (op == Operator::kAnd) return b.CreateAnd(left, right);
  Value* result = op == Operator::kOr ? b.CreateOr(left, right) : b.CreateXor(left, right);
  if (isPowerOfTwo(shape.count)) return result;
  return b.CreateSelect(b.CreateICmpUGT(result, last), b.CreateSub(result, literalValue(e, shape.count, shape)),
                        result);
}

Value* scalarOperation(Emitter& e, const tree::Operation& operation) {
  const tree::Subtype& base = *operation.type().base;
  switch (operation.op) {
    case Operator::kAnd:
    case Operator::kOr:
    case Operator::kXor: {
      Value* left = scalarAs(e, *operation.left, base);
      return logicalOperation(e, operation.op, left, scalarAs(e, *operation.right, base), operation.shape());
    }
    case Operator::kAndThen:
    case Operator::kOrElse: return shortCircuit(e, operation);
    case Operator::kEqual:
    case Operator::kNotEqual:
    case Operator::kLess:
    case Operator::kLessOrEqual:
    case Operator::kGreater:
    case Operator::kGreaterOrEqual: return e.builder.CreateZExt(relation(e, operation), e.statusType);
    case Operator::kAdd:
    case Operator::kSubtract:
    case Operator::kMod:
    case Operator::kRem: return binaryArithmetic(e, operation);
    case Operator::kMultiply:
    case Operator::kDivide:
      return hasFixedOperand(operation) ? fixedProduct(e, operation) : binaryArithmetic(e, operation);
    case Operator::kPower: {
      Value* left = scalarAs(e, *operation.left, base);
      return power(e, left, scalar(e, *operation.right), operation.shape(), operation.span);
    }
    case Operator::kIdentity:
    case Operator::kNegate:
    case Operator::kAbs:
    case Operator::kNot: return unary(e, operation);
    case Operator::kConcatenate: break;
  }
  internalError(operation.span, "this operator has no elementary result");
}

}  // namespace pada::lowering
