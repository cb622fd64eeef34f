#include "codegen/lowering/types/bounds.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "support/check.h"

namespace pada::lowering {
namespace {

// Sizes saturate here, so that an absurd object raises Storage_Error rather than wrap round to a small one.
constexpr std::uint64_t kImpossibleSize = std::uint64_t{1} << 56;

}  // namespace

Bounds commonRange(Emitter& e, Bounds left, Bounds right, bool isSigned) {
  auto& b = e.builder;
  const auto less = isSigned ? llvm::CmpInst::ICMP_SLT : llvm::CmpInst::ICMP_ULT;
  return {b.CreateSelect(b.CreateICmp(less, left.low, right.low), right.low, left.low),
          b.CreateSelect(b.CreateICmp(less, left.high, right.high), left.high, right.high)};
}

Value* lengthOf(Emitter& e, Bounds bounds) {
  auto& b = e.builder;
  return b.CreateSelect(b.CreateICmpSLT(bounds.high, bounds.low), e.wide(0),
                        b.CreateAdd(b.CreateSub(bounds.high, bounds.low), e.wide(1)));
}

Value* componentCount(Emitter& e, llvm::ArrayRef<Bounds> bounds) {
  PADA_CHECK(!bounds.empty(), "the bounds of an array are known");
  // The length of the whole 64-bit range wraps to zero.
  const auto saturatingLength = [&](Bounds range) {
    auto& b = e.builder;
    return b.CreateSelect(
        b.CreateAnd(b.CreateICmpEQ(range.low, e.wide(INT64_MIN)), b.CreateICmpEQ(range.high, e.wide(INT64_MAX))),
        e.bytes(kImpossibleSize), lengthOf(e, range));
  };
  Value* count = saturatingLength(bounds.front());
  for (const Bounds& next : bounds.drop_front()) count = saturatingProduct(e, count, saturatingLength(next));
  return count;
}

Value* saturatingProduct(Emitter& e, Value* left, Value* right) {
  auto& b = e.builder;
  llvm::Type* twice = b.getInt128Ty();
  Value* product = b.CreateMul(b.CreateZExt(left, twice), b.CreateZExt(right, twice));
  Value* fits = b.CreateICmpULT(product, llvm::ConstantInt::get(twice, kImpossibleSize));
  return b.CreateSelect(fits, b.CreateTrunc(product, e.wideType), e.bytes(kImpossibleSize));
}

Value* isWithin(Emitter& e, Value* index, Bounds bounds) {
  return e.builder.CreateAnd(e.builder.CreateICmpSGE(index, bounds.low), e.builder.CreateICmpSLE(index, bounds.high));
}

Value* isNullOrWithin(Emitter& e, Bounds inner, Bounds outer) {
  auto& b = e.builder;
  return b.CreateOr(b.CreateICmpSGT(inner.low, inner.high),
                    b.CreateAnd(b.CreateICmpSGE(inner.low, outer.low), b.CreateICmpSLE(inner.high, outer.high)));
}

Value* boundsAreEqual(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right) {
  auto& b = e.builder;
  Value* same = b.getTrue();
  for (const auto& [first, second] : llvm::zip(left, right)) {
    same =
        b.CreateAnd(b.CreateAnd(b.CreateICmpEQ(first.low, second.low), b.CreateICmpEQ(first.high, second.high)), same);
  }
  return same;
}

void checkLengths(Emitter& e, llvm::ArrayRef<Bounds> left, llvm::ArrayRef<Bounds> right, Span span) {
  for (const auto& [first, second] : llvm::zip(left, right)) {
    if (first.low == second.low && first.high == second.high) continue;
    require(e, e.builder.CreateICmpEQ(lengthOf(e, first), lengthOf(e, second)), abi::Check::kLength, span);
  }
}

}  // namespace pada::lowering
