#include "codegen/lowering/emitter/checks.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/reports/sites.h"

namespace pada::lowering {
namespace {

struct Suppression {
  unsigned checks = 0;
};

unsigned suppressibleAs(abi::Check check) {
  switch (check) {
    case abi::Check::kAccess: return tree::kAccessCheck;
    case abi::Check::kDiscriminant: return tree::kDiscriminantCheck;
    case abi::Check::kDivision: return tree::kDivisionCheck;
    case abi::Check::kIndex: return tree::kIndexCheck;
    case abi::Check::kLength: return tree::kLengthCheck;
    case abi::Check::kOverflow: return tree::kOverflowCheck;
    case abi::Check::kRange: return tree::kRangeCheck;
    case abi::Check::kTag: return tree::kTagCheck;
    default: return 0;
  }
}

}  // namespace

unsigned& suppressedChecks(Emitter& e) { return e.functionState<Suppression>().checks; }

void failCheck(Emitter& e, abi::Check check, Span span) {
  PADA_RUNTIME(e, pada_raise_check, e.self(), e.code(check), site(e, span))->addFnAttr(llvm::Attribute::Cold);
  propagate(e);
}

void require(Emitter& e, Value* condition, abi::Check check, Span span) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(condition);
  if ((constant != nullptr && constant->isOne()) || (suppressedChecks(e) & suppressibleAs(check)) != 0) return;
  BasicBlock* failed = e.block("failed");
  BasicBlock* after = e.block();
  e.branchRarely(e.builder.CreateNot(condition), failed, after);
  e.builder.SetInsertPoint(failed);
  PADA_RUNTIME(e, pada_raise_check, e.self(), e.code(check), site(e, span))->addFnAttr(llvm::Attribute::Cold);
  e.builder.CreateBr(propagationBlock(e));
  e.builder.SetInsertPoint(after);
}

}  // namespace pada::lowering
