#include "codegen/lowering/statements/assignments.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/expressions/array_aggregates.h"
#include "codegen/lowering/expressions/conversions.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/copies.h"
#include "codegen/lowering/objects/finalization.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/tasking/aborts.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/discriminants.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/types/layout.h"
#include "codegen/lowering/types/predicates.h"

namespace pada::lowering {
namespace {

using tree::TypeClass;

// Such an aggregate reads no variable, so it can be built in the target with no temporary.
bool fillsWithLiteral(const tree::Expr& value) {
  const auto* aggregate = dyn_cast<tree::ArrayAggregate>(&value);
  return aggregate != nullptr && aggregate->positional.empty() && aggregate->named.empty() &&
         aggregate->others != nullptr && isa<tree::Literal>(aggregate->others);
}

Place arraySource(Emitter& e, const Place& target, const tree::Expr& value) {
  // Finalizing the target must not destroy part of the source.
  const bool mayOverlap = isa<tree::Slice>(value) && target.type().needsFinalization();
  if ((denotesObject(value) && !mayOverlap) || isa<tree::StringLiteral>(value)) {
    const auto* literal = dyn_cast<tree::StringLiteral>(&value);
    Place source = literal != nullptr ? stringLiteralPlace(e, *literal, target.bounds) : place(e, value);
    checkLengths(e, source.bounds, target.bounds, value.span);
    return source;
  }
  Target temporary = temporaryFor(e, *target.type().base, value.span);
  temporary.bounds = target.bounds;
  return constructTemporary(e, temporary, value);
}

Place recordSource(Emitter& e, const Place& target, const tree::Expr& value) {
  const llvm::SaveAndRestore controlling(tagContext(e), target.address);
  Place source = convertPlace(e, readWhole(e, place(e, value)), *target.type().base, value.span);
  if (target.type().specific != nullptr) {
    require(e, e.builder.CreateICmpEQ(e.loadPointer(target.address), e.loadPointer(source.address)), abi::Check::kTag,
            value.span);
    require(e, e.builder.CreateICmpEQ(sizeOf(e, target), sizeOf(e, source)), abi::Check::kDiscriminant, value.span);
  }
  if (!target.type().discriminants().empty()) {
    e.when(isConstrained(e, target),
           [&] { require(e, discriminantsAreEqual(e, target, source), abi::Check::kDiscriminant, value.span); });
  }
  return source;
}

// The target keeps its tag.
void copyValue(Emitter& e, const Place& target, const Place& source) {
  const std::uint64_t skipped = target.shape().is(TypeClass::kArray) ? 0 : concurrentHeaderOffset(target.type());
  copyBytes(e, target, source, sizeOf(e, source), skipped);
}

}  // namespace

void assign(Emitter& e, const tree::Expr& target, const tree::Expr& value) {
  if (target.shape().isElementary()) {
    Value* assigned = scalarAs(e, value, *target.subtype);
    store(e, place(e, target), assigned);
    return;
  }
  const Place variable = place(e, target);
  if (fillsWithLiteral(value) && !hasAtomicParts(variable)) {
    construct(e, targetAt(variable, {}), &value, value.span);
    return;
  }
  const Place source =
      variable.shape().is(TypeClass::kArray) ? arraySource(e, variable, value) : recordSource(e, variable, value);
  checkPredicates(e, source, *target.subtype, value.span);
  if (!variable.type().needsFinalization()) {
    copyValue(e, variable, source);
    return;
  }
  e.when(e.builder.CreateICmpNE(variable.address, source.address), [&] {
    withAbortDeferred(e, [&] {
      finalize(e, variable, target.span);
      copyValue(e, variable, source);
      adjust(e, variable, target.span);
    });
    poll(e, target.span);
  });
}

}  // namespace pada::lowering
