#include "codegen/lowering/subprograms/intrinsics.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/heap.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/subprograms/imports.h"
#include "codegen/lowering/subprograms/results.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::Intrinsic;

// For a result that is not on the secondary stack.
Value* storageOfResult(Emitter& e) {
  const FunctionResult& result = resultOf(e);
  return result.subtype->shape().isElementary() ? result.slot : result.storage;
}

void convertUnchecked(Emitter& e, const tree::Subprogram& subprogram) {
  const tree::Subtype& result = *subprogram.result;
  if (result.isIndefinite() || result.shape().definer->isTagged) {
    e.diagnostics.unsupported("unsupported-unchecked-conversion", subprogram.span,
                              "Unchecked_Conversion to an unconstrained or tagged type");
    return;
  }
  Place source = place(e, nameOfParameter(*subprogram.parameters[0]));
  Value* available = sizeOf(e, source);
  if (source.shape().isDiscrete()) {
    Value* code = representationCode(e, load(e, source), source.shape());
    source.address = e.slotFor(e.wideType);
    e.builder.CreateStore(code, source.address);
    available = e.bytes(sizeof(std::int64_t));
  } else {
    requireRepresentation(e, source.type(), "Unchecked_Conversion of", source.type().span);
  }
  const std::vector<tree::Discrete>& codes = result.shape().codes;
  if (codes.empty()) requireRepresentation(e, *result.type, "Unchecked_Conversion to", result.type->span);
  Value* storage = codes.empty() ? storageOfResult(e) : e.slotFor(e.wideType);
  Value* size = codes.empty() ? sizeOf(e, result) : e.bytes(sizeof(std::int64_t));
  e.zero(storage, size);
  e.copy(storage, source.address, e.builder.CreateSelect(e.builder.CreateICmpULT(available, size), available, size));
  if (codes.empty()) return;
  // Objects hold positions. A code that is no literal's becomes a position that is not valid.
  Value* code = e.builder.CreateLoad(e.wideType, storage);
  Value* position = e.bytes(codes.size());
  for (std::size_t i = 0; i < codes.size(); ++i) {
    position = e.builder.CreateSelect(e.builder.CreateICmpEQ(code, e.wide(static_cast<std::int64_t>(codes[i]))),
                                      e.bytes(i), position);
  }
  e.builder.CreateStore(narrow(e, position, result.shape()), resultOf(e).slot);
}

Value* shift(Emitter& e, const tree::Subprogram& subprogram) {
  auto& b = e.builder;
  Value* value = scalar(e, nameOfParameter(*subprogram.parameters[0]));
  Value* amount = scalar(e, nameOfParameter(*subprogram.parameters[1]));
  llvm::Type* type = value->getType();
  const unsigned bits = type->getIntegerBitWidth();
  Value* isShort = b.CreateICmpULT(amount, llvm::ConstantInt::get(amount->getType(), bits));
  amount = b.CreateZExtOrTrunc(amount, type);
  Value* zero = llvm::ConstantInt::get(type, 0);
  switch (subprogram.intrinsic) {
    case Intrinsic::kShiftLeft: return b.CreateSelect(isShort, b.CreateShl(value, amount), zero);
    case Intrinsic::kShiftRight: return b.CreateSelect(isShort, b.CreateLShr(value, amount), zero);
    case Intrinsic::kShiftRightArithmetic:
      return b.CreateAShr(value, b.CreateSelect(isShort, amount, llvm::ConstantInt::get(type, bits - 1)));
    case Intrinsic::kRotateLeft: return b.CreateIntrinsic(llvm::Intrinsic::fshl, {type}, {value, value, amount});
    case Intrinsic::kRotateRight: return b.CreateIntrinsic(llvm::Intrinsic::fshr, {type}, {value, value, amount});
    default: internalError(subprogram.span, "this intrinsic is no shift");
  }
}

// The operations of System.Atomic_Operations work on an object's bits, whatever its type (RM C.6.2).
Value* operateAtomically(Emitter& e, const tree::Subprogram& subprogram) {
  constexpr auto kOrder = llvm::AtomicOrdering::SequentiallyConsistent;
  auto& b = e.builder;
  const tree::Subtype& subtype = *subprogram.parameters[0]->subtype;
  const auto* size = llvm::dyn_cast<llvm::ConstantInt>(sizeOf(e, subtype));
  if (size == nullptr || size->getZExtValue() > 8 || !size->getValue().isPowerOf2()) {
    e.diagnostics.unsupported("unsupported-atomic-size", subtype.type->span,
                              "atomic operations on a type that is not 1, 2, 4 or 8 bytes long");
    return nullptr;
  }
  const llvm::Align alignment(size->getZExtValue());
  llvm::Type* word = b.getIntNTy(8 * size->getZExtValue());
  const auto addressOf = [&](std::size_t index) {
    return place(e, nameOfParameter(*subprogram.parameters[index])).address;
  };
  const auto bitsOf = [&](std::size_t index) { return b.CreateAlignedLoad(word, addressOf(index), llvm::Align(1)); };
  if (subprogram.intrinsic == Intrinsic::kAtomicCompareAndExchange) {
    Value* expected = bitsOf(1);
    Value* outcome = b.CreateAtomicCmpXchg(addressOf(0), expected, bitsOf(2), alignment, kOrder, kOrder);
    Value* isEqual = b.CreateExtractValue(outcome, 1);
    e.when(b.CreateNot(isEqual), [&] { b.CreateStore(b.CreateExtractValue(outcome, 0), addressOf(1)); });
    return b.CreateZExt(isEqual, elementaryType(e, subprogram.result->shape()));
  }
  const bool adds = subprogram.intrinsic == Intrinsic::kAtomicWrappingAdd;
  Value* old = b.CreateAtomicRMW(adds ? llvm::AtomicRMWInst::Add : llvm::AtomicRMWInst::Xchg, addressOf(0), bitsOf(1),
                                 alignment, kOrder);
  b.CreateAlignedStore(old, storageOfResult(e), llvm::Align(1));
  return nullptr;
}

}  // namespace

void callImported(Emitter& e, const tree::Subprogram& subprogram) {
  e.function()->addFnAttr(llvm::Attribute::AlwaysInline);
  Value* result = nullptr;
  switch (subprogram.intrinsic) {
    case Intrinsic::kNone: result = callForeign(e, subprogram); break;
    case Intrinsic::kUncheckedConversion: convertUnchecked(e, subprogram); break;
    case Intrinsic::kUncheckedDeallocation: deallocate(e, place(e, nameOfParameter(*subprogram.parameters[0]))); break;
    case Intrinsic::kAtomicExchange:
    case Intrinsic::kAtomicCompareAndExchange:
    case Intrinsic::kAtomicWrappingAdd: result = operateAtomically(e, subprogram); break;
    case Intrinsic::kCallSite: result = e.null(); break;  // Only a default has a call to stand for.
    case Intrinsic::kShiftLeft:
    case Intrinsic::kShiftRight:
    case Intrinsic::kShiftRightArithmetic:
    case Intrinsic::kRotateLeft:
    case Intrinsic::kRotateRight: result = shift(e, subprogram); break;
  }
  if (result != nullptr) e.builder.CreateStore(result, resultOf(e).slot);
}

}  // namespace pada::lowering
