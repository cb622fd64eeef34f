// The bodies of imported and intrinsic subprograms (RM B.1, B.2, 13.9).
#include "codegen/lowering/lowering.h"

namespace pada::lowering {
namespace {

using tree::Intrinsic;

tree::ObjectName nameOf(const tree::Object& parameter) {
  tree::ObjectName name;
  name.span = parameter.span;
  name.subtype = parameter.subtype;
  name.object = &parameter;
  return name;
}

// The program's own imports may block, and use `errno`. The library's do not, or see to that themselves, and a check
// has one thread.
bool needsGuard(Emitter& e, const tree::Subprogram& subprogram) {
  return e.annotator == nullptr && !e.isInLibrary(subprogram.span) && !subprogram.externalName.starts_with("pada_");
}

// As C has it: elementary `in` parameters by value, and all else by address with no bounds.
Value* callForeign(Emitter& e, const tree::Subprogram& subprogram) {
  const bool isRuntime = subprogram.convention == tree::Convention::kRuntime;
  Values arguments;
  if (isRuntime) arguments.push_back(e.self());
  for (const tree::Object* parameter : subprogram.parameters) {
    const tree::Shape& shape = parameter->subtype->shape();
    if (parameter->mode != tree::Mode::kIn || !shape.isElementary()) {
      arguments.push_back(place(e, nameOf(*parameter)).address);
    } else if (shape.is(tree::TypeClass::kSubprogramAccess)) {
      Value* access = scalar(e, nameOf(*parameter));
      arguments.append({e.builder.CreateExtractValue(access, 0), e.builder.CreateExtractValue(access, 1)});
    } else {
      Value* value = scalar(e, nameOf(*parameter));
      const bool isNarrow = shape.isScalar() && shape.bits < 32;
      arguments.push_back(isNarrow ? e.builder.CreateIntCast(value, e.builder.getInt32Ty(), shape.isSigned()) : value);
    }
  }
  llvm::SmallVector<llvm::Type*> types;
  for (Value* argument : arguments) types.push_back(argument->getType());
  llvm::Type* returned = isRuntime ? e.statusType : e.builder.getVoidTy();
  if (subprogram.result != nullptr) returned = elementaryType(e, subprogram.result->shape());
  if (e.annotator == nullptr && subprogram.externalName == "__errno_location" && !returned->isVoidTy()) {
    return e.builder.CreateBitOrPointerCast(e.at(e.self(), offsetof(abi::TaskHeader, errorNumber)), returned);
  }
  const bool isGuarded = needsGuard(e, subprogram);
  if (isGuarded) PADA_RUNTIME(e, pada_foreign_begin, e.self(), e.global(sizeof(abi::ForeignFunction)));
  llvm::CallInst* result =
      e.callExternal(subprogram.externalName, llvm::FunctionType::get(returned, types, false), arguments);
  // A variadic function must be told how many registers hold floating-point values, and no other minds.
  if (!e.isInLibrary(subprogram.span) && llvm::any_of(types, std::mem_fn(&llvm::Type::isFloatingPointTy))) {
    result->mutateFunctionType(llvm::FunctionType::get(returned, types, true));
  }
  if (isGuarded) PADA_RUNTIME(e, pada_foreign_end, e.self());
  if (subprogram.result != nullptr) return result;
  if (isRuntime) propagateFailure(e, result);
  return nullptr;
}

void convertUnchecked(Emitter& e, const tree::Subprogram& subprogram) {
  const tree::Subtype& result = *subprogram.result;
  if (result.isIndefinite() || result.shape().definer->isTagged) {
    e.diagnostics.unsupported("unsupported-unchecked-conversion", subprogram.span,
                              "Unchecked_Conversion to an unconstrained or tagged type");
    return;
  }
  Place source = place(e, nameOf(*subprogram.parameters[0]));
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
  Value* storage = !codes.empty()                  ? e.slotFor(e.wideType)
                   : result.shape().isElementary() ? e.now.resultSlot
                                                   : e.now.resultStorage;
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
  e.builder.CreateStore(narrow(e, position, result.shape()), e.now.resultSlot);
}

Value* shift(Emitter& e, const tree::Subprogram& subprogram) {
  auto& b = e.builder;
  Value* value = scalar(e, nameOf(*subprogram.parameters[0]));
  Value* amount = scalar(e, nameOf(*subprogram.parameters[1]));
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
    default: return b.CreateIntrinsic(llvm::Intrinsic::fshr, {type}, {value, value, amount});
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
  const auto addressOf = [&](std::size_t index) { return place(e, nameOf(*subprogram.parameters[index])).address; };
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
  b.CreateAlignedStore(old, subtype.shape().isElementary() ? e.now.resultSlot : e.now.resultStorage, llvm::Align(1));
  return nullptr;
}

}  // namespace

bool isCallSite(const tree::Expr* value) {
  const auto* call = value != nullptr ? dyn_cast<tree::Call>(value) : nullptr;
  return call != nullptr && call->callee.subprogram->implementation().intrinsic == Intrinsic::kCallSite;
}

void callImported(Emitter& e, const tree::Subprogram& subprogram) {
  e.frame->function->addFnAttr(llvm::Attribute::AlwaysInline);
  Value* result = nullptr;
  switch (subprogram.intrinsic) {
    case Intrinsic::kNone: result = callForeign(e, subprogram); break;
    case Intrinsic::kUncheckedConversion: convertUnchecked(e, subprogram); break;
    case Intrinsic::kUncheckedDeallocation: deallocate(e, place(e, nameOf(*subprogram.parameters[0]))); break;
    case Intrinsic::kAtomicExchange:
    case Intrinsic::kAtomicCompareAndExchange:
    case Intrinsic::kAtomicWrappingAdd: result = operateAtomically(e, subprogram); break;
    case Intrinsic::kCallSite: result = e.null(); break;  // Only a default has a call to stand for.
    default: result = shift(e, subprogram);
  }
  if (result != nullptr) e.builder.CreateStore(result, e.now.resultSlot);
}

}  // namespace pada::lowering
