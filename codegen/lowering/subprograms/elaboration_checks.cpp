#include "codegen/lowering/subprograms/elaboration_checks.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"

namespace pada::lowering {
namespace {

struct CallCounts {
  std::uint64_t lowered = 0;
  llvm::DenseMap<const tree::Subprogram*, std::uint64_t> beforeDeclaration;
};

}  // namespace

void noteCall(Emitter& e) { ++e.programState<CallCounts>().lowered; }

void lowerBodyMark(Emitter& e, const tree::BodyMark& mark) {
  CallCounts& calls = e.programState<CallCounts>();
  const Key key{mark.subprogram, Facet::kElaborated};
  if (!mark.isElaborated) {
    Value* flag = allocateInScope(e, declarationScope(e), e.bytes(1), mark.span);
    e.builder.CreateStore(e.builder.getInt8(0), flag);
    remember(e, key, flag);
    calls.beforeDeclaration[mark.subprogram] = calls.lowered;
  } else if (Value* flag = recall(e, key)) {
    e.builder.CreateStore(e.builder.getInt8(1), flag);
    if (calls.beforeDeclaration[mark.subprogram] == calls.lowered) forget(e, key);
  }
}

Value* elaborationFlag(Emitter& e, const tree::Subprogram& body) { return recall(e, {&body, Facet::kElaborated}); }

void checkElaborated(Emitter& e, const tree::Subprogram& subprogram) {
  if (subprogram.isImported) return;
  if (Value* flag = elaborationFlag(e, subprogram)) {
    require(e, e.builder.CreateIsNotNull(e.builder.CreateLoad(e.statusType, flag)), abi::Check::kElaboration,
            subprogram.span);
  }
}

}  // namespace pada::lowering
