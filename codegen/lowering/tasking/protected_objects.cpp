#include "codegen/lowering/tasking/protected_objects.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

using abi::ProtectedObject;

void storeObjectName(Emitter& e, Value* header, const tree::Type& type, const Parentage& parentage, Span span) {
  auto& b = e.builder;
  std::string pattern = parentage.name.empty() ? std::string(type.name) : parentage.name;
  if (parentage.isAnonymous && !isInLibrary(e, span))
    pattern = fmt::format("the {} made at {}", pattern, positionOf(span));
  std::vector<llvm::Constant*> fields{e.text(pattern)};
  fields.resize(1 + abi::kMaxNameIndexes, e.null());
  for (std::size_t i = 0; i < std::min(parentage.indexes.size(), abi::kObjectNameIndexes); ++i) {
    const auto& [index, shape] = parentage.indexes[i];
    Value* narrowed = b.CreateTrunc(index, b.getInt32Ty());
    Value* fits = b.CreateICmpEQ(b.CreateSExt(narrowed, e.wideType), index);
    e.storeAt(header, offsetof(ProtectedObject, nameIndexes) + (i * sizeof(std::int32_t)),
              b.CreateSelect(fits, narrowed, llvm::ConstantInt::getSigned(b.getInt32Ty(), abi::kUnknownIndex)));
    fields[1 + i] = literalsOf(e, *shape);
  }
  e.storeAt(header, offsetof(ProtectedObject, name), e.constantRecord(fields));
}

}  // namespace

Value* protectedObjectOf(Emitter& e, Value* header, const tree::Type& type) {
  return e.at(header, e.wide(-static_cast<std::int64_t>(concurrentHeaderOffset(type))));
}

Value* protectedHeader(Emitter& e, const Place& object) {
  return e.at(object.address, concurrentHeaderOffset(object.type()));
}

void initializeProtected(Emitter& e, const Place& object, const Parentage& parentage, Span span) {
  const tree::Type& type = *object.shape().definer;
  Value* header = protectedHeader(e, object);
  storeObjectName(e, header, type, parentage, span);
  e.storeAt(header, offsetof(ProtectedObject, link), linkTo(e, type.enclosing));
  if (const tree::Expr* ceiling = type.shape().priority) scalar(e, *ceiling);
}

}  // namespace pada::lowering
