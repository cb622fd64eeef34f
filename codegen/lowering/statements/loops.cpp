#include "codegen/lowering/statements/loops.h"

#include "analysis/holds.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/expressions/membership.h"
#include "codegen/lowering/expressions/names.h"
#include "codegen/lowering/expressions/operators.h"
#include "codegen/lowering/objects/object_declarations.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/statements/assignments.h"
#include "codegen/lowering/statements/jumps.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"

namespace pada::lowering {
namespace {

constexpr std::int64_t kStripLength = 4096;

constexpr std::uint64_t kFewPasses = 8;

// From `first` to `last`, which is not before it. The optimiser learns most from a counter of the parameter's own type.
struct Count {
  Value* first;
  Value* last;
  bool isSigned;
  bool reverse;

  Value* advance(Emitter& e, Value* from, std::int64_t steps) const {
    Value* by = llvm::ConstantInt::get(from->getType(), steps);
    return reverse ? e.builder.CreateSub(from, by, "", !isSigned, isSigned)
                   : e.builder.CreateAdd(from, by, "", !isSigned, isSigned);
  }
  Value* isBefore(Emitter& e, Value* left, Value* right) const {
    if (reverse) std::swap(left, right);
    return isSigned ? e.builder.CreateICmpSLT(left, right) : e.builder.CreateICmpULT(left, right);
  }
  Value* stepsLeft(Emitter& e, Value* from) const {
    return reverse ? e.builder.CreateSub(from, last) : e.builder.CreateSub(last, from);
  }
};

// The body gets the first value that it is to handle, and returns the last that it did.
void countThrough(Emitter& e, const Count& count, llvm::function_ref<Value*(Value*)> body) {
  auto& b = e.builder;
  BasicBlock* before = b.GetInsertBlock();
  BasicBlock* top = e.block("loop");
  e.continueAt(top);
  llvm::PHINode* index = b.CreatePHI(count.first->getType(), 2);
  index->addIncoming(count.first, before);
  Value* handled = body(index);
  index->addIncoming(count.advance(e, handled, 1), b.GetInsertBlock());
  BasicBlock* after = e.block("end_loop");
  b.CreateCondBr(count.isBefore(e, handled, count.last), top, after);
  b.SetInsertPoint(after);
}

void countWithPolls(Emitter& e, const Count& count, Span span, llvm::function_ref<void(Value*)> body) {
  auto& b = e.builder;
  const auto* known = llvm::dyn_cast<llvm::ConstantInt>(count.stepsLeft(e, count.first));
  const auto step = [&](Value* index) {
    body(index);
    return index;
  };
  if (count.first->getType()->isIntegerTy(8) || (known != nullptr && known->getValue().ult(kStripLength))) {
    if (known == nullptr || known->getValue().uge(kFewPasses)) poll(e, span);
    countThrough(e, count, step);
    return;
  }
  countThrough(e, count, [&](Value* start) {
    poll(e, span);
    Value* isLast = b.CreateICmpULT(count.stepsLeft(e, start), llvm::ConstantInt::get(start->getType(), kStripLength));
    Value* end = b.CreateSelect(isLast, count.last, count.advance(e, start, kStripLength - 1));
    countThrough(e, {.first = start, .last = end, .isSigned = count.isSigned, .reverse = count.reverse},
                 [&](Value* index) {
                   // The strips hide this from the optimiser, and many an index check follows from it.
                   b.CreateAssumption(b.CreateNot(count.isBefore(e, index, count.first)));
                   b.CreateAssumption(b.CreateNot(count.isBefore(e, count.last, index)));
                   return step(index);
                 });
    return end;
  });
}

Count countOver(Bounds range, bool isSigned, bool reverse) {
  return {.first = reverse ? range.high : range.low,
          .last = reverse ? range.low : range.high,
          .isSigned = isSigned,
          .reverse = reverse};
}

void iterateOverRange(Emitter& e, const tree::Iteration& iteration, Span span, llvm::function_ref<void()> body) {
  const tree::Subtype& subtype = *iteration.range;
  const tree::Shape& shape = subtype.shape();
  withTemporaries(e, [&] { elaborateAnonymous(e, subtype); });
  const Bounds range = scalarRange(e, subtype);
  e.when(compare(e, tree::Operator::kLessOrEqual, range.low, range.high, shape), [&] {
    countWithPolls(e, countOver(range, shape.isSigned(), iteration.reverse), span, [&](Value* value) {
      remember(e, {iteration.parameter, Facet::kValue}, value);
      noteObject(e, *iteration.parameter);
      e.when(subtype.hasPredicates() ? scalarBelongs(e, value, subtype) : e.builder.getTrue(), body);
    });
  });
}

void iterateOverArray(Emitter& e, const tree::Iteration& iteration, Span span, llvm::function_ref<void()> body) {
  const Place array = place(e, *iteration.array);
  Value* count = componentCount(e, array.bounds);
  e.when(e.builder.CreateIsNotNull(count), [&] {
    const Bounds positions{e.wide(0), e.builder.CreateSub(count, e.wide(1))};
    countWithPolls(e, countOver(positions, true, iteration.reverse), span, [&](Value* index) {
      rememberPlace(e, iteration.parameter, elementPlace(e, array, index));
      noteObject(e, *iteration.parameter);
      body();
    });
  });
}

void repeatWhile(Emitter& e, const tree::Expr* continues, Span span, llvm::function_ref<void()> body) {
  const Destination* after = newDestination(e, "end_loop");
  BasicBlock* top = e.block("loop");
  e.continueAt(top);
  if (continues != nullptr) jumpIf(e, e.builder.CreateNot(condition(e, *continues)), *after);
  body();
  poll(e, span);
  e.builder.CreateBr(top);
  e.builder.SetInsertPoint(after->block);
}

void iterateWithCursor(Emitter& e, const tree::Iteration& iteration, Span span, llvm::function_ref<void()> body) {
  inScope(e, Scope::Kind::kDeclarations, [&] {
    for (const tree::Object* object : iteration.setUp) {
      if (object != iteration.hold || !e.facts.needlessHolds().loops.contains(&iteration)) declareObject(e, *object);
    }
    tree::ObjectName cursor;
    cursor.object = iteration.setUp.back();
    cursor.subtype = cursor.object->subtype;
    repeatWhile(e, iteration.hasElement, span, [&] {
      inScope(e, Scope::Kind::kDeclarations, [&] {
        declareObject(e, *iteration.parameter);
        body();
      });
      withTemporaries(e, [&] { assign(e, cursor, *iteration.next); });
    });
  });
}

void iterate(Emitter& e, const tree::Iteration& iteration, Span span, llvm::function_ref<void()> body) {
  if (iteration.range != nullptr) {
    iterateOverRange(e, iteration, span, body);
  } else if (iteration.array != nullptr) {
    iterateOverArray(e, iteration, span, body);
  } else {
    iterateWithCursor(e, iteration, span, body);
  }
}

}  // namespace

void lowerLoop(Emitter& e, const tree::Loop& loop) {
  const Destination* exit = newLoopExit(e, loop);
  const auto body = [&] { lowerStatements(e, loop.statements); };
  if (loop.iteration) {
    iterate(e, *loop.iteration, loop.span, body);
  } else {
    repeatWhile(e, loop.whileCondition, loop.span, body);
  }
  e.continueAt(exit->block);
}

Value* quantify(Emitter& e, const tree::Quantified& quantified) {
  const Destination* decided = newDestination(e, "decided");
  Value* result = e.slotFor(e.statusType);
  e.builder.CreateStore(e.builder.getInt8(quantified.forAll ? 0 : 1), result);
  iterate(e, quantified.iteration, quantified.span, [&] {
    jumpIf(e, e.builder.CreateICmpNE(condition(e, *quantified.predicate), e.builder.getInt1(quantified.forAll)),
           *decided);
  });
  e.builder.CreateStore(e.builder.getInt8(quantified.forAll ? 1 : 0), result);
  e.continueAt(decided->block);
  return e.builder.CreateLoad(e.statusType, result);
}

}  // namespace pada::lowering
