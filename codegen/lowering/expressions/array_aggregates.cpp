#include "codegen/lowering/expressions/array_aggregates.h"

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/storage.h"
#include "codegen/lowering/objects/construction.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/objects/targets.h"
#include "codegen/lowering/objects/unattached.h"
#include "codegen/lowering/tasking/parentage.h"
#include "codegen/lowering/types/bounds.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/representation.h"

namespace pada::lowering {
namespace {

llvm::Constant* stringData(Emitter& e, const tree::StringLiteral& literal, const tree::Shape& character) {
  if (character.bits == 8) return e.text(std::string(literal.positions.begin(), literal.positions.end()));
  std::vector<llvm::Constant*> characters;
  characters.reserve(literal.positions.size());
  for (const std::uint32_t position : literal.positions)
    characters.push_back(e.builder.getIntN(character.bits, position));
  return e.constantData(
      llvm::ConstantArray::get(llvm::ArrayType::get(elementaryType(e, character), characters.size()), characters));
}

void checkCharacters(Emitter& e, const tree::StringLiteral& literal, const tree::Subtype& component) {
  if (literal.positions.empty() || component.constraint() == nullptr) return;
  const auto [lowest, highest] = std::ranges::minmax(literal.positions);
  require(e, isNullOrWithin(e, {e.wide(lowest), e.wide(highest)}, discreteRange(e, component)), abi::Check::kRange,
          literal.span);
}

Bounds positionalBounds(Emitter& e, std::size_t count, const tree::Subtype& index, const Bounds* applicable,
                        Span span) {
  const Bounds limits = discreteRange(e, index);
  Value* low = applicable != nullptr ? applicable->low : limits.low;
  const Bounds bounds{low, e.builder.CreateAdd(low, e.wide(static_cast<std::int64_t>(count) - 1))};
  if (count == 0) {  // The upper bound comes before the lower, and must exist (RM 4.2).
    require(e, e.builder.CreateICmpSGT(low, discreteRange(e, *index.type->base).low), abi::Check::kRange, span);
  } else if (applicable == nullptr) {
    require(e, e.builder.CreateAnd(isWithin(e, bounds.high, limits), e.builder.CreateICmpSLE(low, bounds.high)),
            abi::Check::kRange, span);
  }
  return bounds;
}

Bounds coveringRange(Emitter& e, Bounds left, Bounds right) {
  auto& b = e.builder;
  return {b.CreateSelect(b.CreateICmpSLT(left.low, right.low), left.low, right.low),
          b.CreateSelect(b.CreateICmpSGT(left.high, right.high), left.high, right.high)};
}

class ArrayBuilder {
 public:
  ArrayBuilder(Emitter& e, const Target& target) : e_(e), target_(target), shape_(target.subtype->shape()) {}

  Place build(const tree::Expr& aggregate) {
    measure(aggregate, 0);
    array_ = allocateArray(e_, hasBoxes_ ? zeroing(e_, target_) : target_, bounds_, aggregate.span);
    if (array_.type().needsFinalization()) {
      fillOrUndo(aggregate);
    } else {
      fill(aggregate, 0, e_.wide(0));
    }
    return array_;
  }

 private:
  // Choices come in any order, so a byte for each component says whether it has been made.
  void fillOrUndo(const tree::Expr& aggregate) {
    Value* count = componentCount(e_, array_.bounds);
    madeFlags_ = allocateTemporary(e_, count, aggregate.span);
    e_.asBookkeeping(e_.zero(madeFlags_, count));
    const auto discardIfMade = [&](const Place& element, Value* index) {
      e_.when(e_.builder.CreateIsNotNull(e_.loadAt(e_.statusType, e_.at(madeFlags_, index))),
              [&] { discard(e_, element); });
    };
    undoingOnFailure(
        e_, [&] { fill(aggregate, 0, e_.wide(0)); }, [&] { forEachElement(e_, array_, discardIfMade, true); });
  }

  Bounds boundsOf(const tree::Expr& expr, unsigned dimension) {
    const tree::Subtype& index = *shape_.indexes[dimension];
    const Bounds* applicable = target_.bounds.empty() ? nullptr : &target_.bounds[dimension];
    if (const auto* literal = dyn_cast<tree::StringLiteral>(&expr)) {
      return positionalBounds(e_, literal->positions.size(), index, applicable, expr.span);
    }
    const auto& aggregate = cast<tree::ArrayAggregate>(expr);
    std::optional<Bounds> own;
    if (!aggregate.positional.empty())
      own = positionalBounds(e_, aggregate.positional.size(), index, applicable, expr.span);
    for (const tree::ArrayAggregate::Named& named : aggregate.named) {
      for (const tree::Subtype* choice : named.choices) {
        elaborateAnonymous(e_, *choice);
        const Bounds range = discreteRange(e_, *choice);
        own = own ? coveringRange(e_, range, *own) : range;
      }
    }
    const Bounds limits = aggregate.hasOthers && applicable != nullptr ? *applicable : discreteRange(e_, index);
    if (own && (aggregate.hasOthers || aggregate.positional.empty())) {
      require(e_, isNullOrWithin(e_, *own, limits), abi::Check::kRange, expr.span);
    }
    return aggregate.hasOthers || !own ? limits : *own;
  }

  void measure(const tree::Expr& expr, unsigned dimension) {
    const Bounds bounds = boundsOf(expr, dimension);
    if (dimension == bounds_.size()) {
      bounds_.push_back(bounds);
    } else {
      require(e_, boundsAreEqual(e_, bounds, bounds_[dimension]), abi::Check::kLength, expr.span);
    }
    const auto* aggregate = dyn_cast<tree::ArrayAggregate>(&expr);
    if (aggregate == nullptr) return;
    tree::Exprs values = aggregate->positional;
    for (const tree::ArrayAggregate::Named& named : aggregate->named) values.push_back(named.value);
    if (aggregate->hasOthers) values.push_back(aggregate->others);
    hasBoxes_ |= llvm::is_contained(values, nullptr);
    if (dimension + 1 == shape_.indexes.size()) return;
    for (const tree::Expr* value : values) measure(*value, dimension + 1);
  }

  // `row` counts the rows of this dimension that come before this one.
  void fill(const tree::Expr& expr, unsigned dimension, Value* row) {
    auto& b = e_.builder;
    const Bounds bounds = bounds_[dimension];
    Value* start = b.CreateMul(row, lengthOf(e_, bounds));
    if (llvm::Constant* data = constantRow(expr, dimension)) {
      const auto* literal = dyn_cast<tree::StringLiteral>(&expr);
      const std::size_t count =
          literal != nullptr ? literal->positions.size() : cast<tree::ArrayAggregate>(expr).positional.size();
      e_.copy(elementPlace(e_, array_, start).address, data, e_.bytes(count * shape_.component->shape().bits / 8));
      return;
    }
    const auto& aggregate = cast<tree::ArrayAggregate>(expr);
    const auto put = [&](const tree::Expr* value, Value* index) {
      Value* flatIndex = b.CreateAdd(start, b.CreateSub(index, bounds.low));
      if (dimension + 1 < bounds_.size()) {
        fill(*value, dimension + 1, flatIndex);
      } else {
        putComponent(value, flatIndex, expr.span);
      }
    };
    Value* next = bounds.low;
    for (const tree::Expr* value : aggregate.positional) {
      Value* index = next;
      next = b.CreateAdd(index, e_.wide(1));
      put(value, index);
    }
    BoundsList covered;
    for (const tree::ArrayAggregate::Named& named : aggregate.named) {
      for (const tree::Subtype* choice : named.choices) {
        const Bounds range = covered.emplace_back(discreteRange(e_, *choice));
        if (range.low == range.high) {
          put(named.value, range.low);
        } else {
          e_.forEach(range, [&](Value* index) { put(named.value, index); });
        }
      }
    }
    if (!aggregate.hasOthers) return;
    e_.forEach({next, bounds.high}, [&](Value* index) {
      Value* isOther = b.getTrue();
      for (const Bounds& range : covered) isOther = b.CreateAnd(b.CreateNot(isWithin(e_, index, range)), isOther);
      e_.when(isOther, [&] { put(aggregate.others, index); });
    });
  }

  // A table of literals is copied from constant data, which compiles far faster than a store for each.
  llvm::Constant* constantRow(const tree::Expr& expr, unsigned dimension) {
    const tree::Subtype& component = *shape_.component;
    if (const auto* literal = dyn_cast<tree::StringLiteral>(&expr)) {
      checkCharacters(e_, *literal, component);
      return stringData(e_, *literal, component.shape());
    }
    const auto& aggregate = cast<tree::ArrayAggregate>(expr);
    if (dimension + 1 < bounds_.size() || aggregate.hasOthers || aggregate.positional.empty() ||
        !component.shape().isScalar() || component.hasPredicates()) {
      return nullptr;
    }
    const std::optional<tree::Exact> first = component.knownFirst();
    const std::optional<tree::Exact> last = component.knownLast();
    std::vector<llvm::Constant*> values;
    for (const tree::Expr* value : aggregate.positional) {
      const auto* literal = dyn_cast<tree::Literal>(value);
      if (literal == nullptr || !first || !last || literal->value < *first || literal->value > *last) return nullptr;
      values.push_back(llvm::cast<llvm::Constant>(literalValue(e_, literal->value, component.shape())));
    }
    return e_.constantData(
        llvm::ConstantArray::get(llvm::ArrayType::get(values.front()->getType(), values.size()), values));
  }

  void putComponent(const tree::Expr* value, Value* flatIndex, Span span) {
    withTemporaries(e_, [&] {
      Target element =
          targetAt(elementPlace(e_, array_, flatIndex), elementParentage(e_, target_.parentage, array_, flatIndex));
      element.isZeroed = value == nullptr;
      innermostScope(e_).keepsSecondary = array_.type().mayContainTasks();
      construct(e_, element, value != nullptr ? value : array_.type().defaultValue, span);
      if (madeFlags_ != nullptr) e_.storeAt(e_.at(madeFlags_, flatIndex), 0, e_.builder.getInt8(1));
    });
  }

  Emitter& e_;
  const Target& target_;
  const tree::Shape& shape_;
  BoundsList bounds_;  // The aggregate's own, before any sliding.
  Place array_;
  Value* madeFlags_ = nullptr;
  bool hasBoxes_ = false;
};

}  // namespace

Place stringLiteralPlace(Emitter& e, const tree::StringLiteral& literal, llvm::ArrayRef<Bounds> applicable) {
  const tree::Shape& shape = literal.shape();
  checkCharacters(e, literal, *shape.component);
  const Bounds bounds = positionalBounds(e, literal.positions.size(), *shape.indexes[0],
                                         applicable.empty() ? nullptr : applicable.data(), literal.span);
  return {.address = stringData(e, literal, shape.component->shape()), .subtype = literal.subtype, .bounds = {bounds}};
}

Place constructArrayAggregate(Emitter& e, const Target& target, const tree::Expr& aggregate) {
  return ArrayBuilder(e, target).build(aggregate);
}

}  // namespace pada::lowering
