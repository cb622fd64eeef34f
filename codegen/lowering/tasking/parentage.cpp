#include "codegen/lowering/tasking/parentage.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/types/bounds.h"

namespace pada::lowering {

Parentage elementParentage(Emitter& e, Parentage parentage, const Place& array, Value* flatIndex) {
  if (!array.type().isLimited() || parentage.indexes.size() + array.bounds.size() > abi::kMaxNameIndexes)
    return parentage;
  for (std::size_t i = 0; i < array.bounds.size(); ++i) {
    Value* offset = flatIndex;
    if (i + 1 < array.bounds.size())
      offset = e.builder.CreateUDiv(offset, componentCount(e, llvm::ArrayRef(array.bounds).drop_front(i + 1)));
    if (i > 0) offset = e.builder.CreateURem(offset, lengthOf(e, array.bounds[i]));
    parentage.indexes.emplace_back(e.builder.CreateAdd(array.bounds[i].low, offset),
                                   &array.shape().indexes[i]->shape());
    parentage.name += fmt::format("{}{}", i == 0 ? " (" : ", ", abi::kNameIndexMark);
  }
  parentage.name += ')';
  parentage.isAnonymous = false;
  return parentage;
}

}  // namespace pada::lowering
