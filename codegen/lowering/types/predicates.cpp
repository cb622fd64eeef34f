#include "codegen/lowering/types/predicates.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/objects/places.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/statements/cases.h"
#include "codegen/lowering/statements/exceptions.h"

namespace pada::lowering {
namespace {

Value* meetsPredicate(Emitter& e, const Place& place, const tree::Predicate& predicate) {
  if (predicate.values) return isAmong(e, load(e, place), *predicate.values);
  rememberPlace(e, predicate.instance, place);
  return condition(e, *predicate.condition);
}

}  // namespace

Place holdingForPredicate(Emitter& e, Value* value, const tree::Subtype& subtype) {
  Place copy{e.slotFor(value->getType()), subtype.type->base};
  store(e, copy, value);
  return copy;
}

Value* meetsPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype) {
  Value* holds = subtype.parent != nullptr ? meetsPredicates(e, place, *subtype.parent) : e.builder.getTrue();
  for (const tree::Predicate* predicate : subtype.predicates) {
    holds = e.choose(holds, [&] { return meetsPredicate(e, place, *predicate); }, [&] { return e.builder.getFalse(); });
  }
  return holds;
}

void checkPredicates(Emitter& e, const Place& place, const tree::Subtype& subtype, Span span) {
  if (subtype.parent != nullptr) checkPredicates(e, place, *subtype.parent, span);
  for (const tree::Predicate* predicate : subtype.predicates) {
    if (!predicate->isChecked) continue;
    e.whenRarely(e.builder.CreateNot(meetsPredicate(e, place, *predicate)), [&] {
      raiseAssertionError(
          e, fmt::format("{}_Predicate failed at {}", predicate->isStatic ? "Static" : "Dynamic", positionOf(span)),
          span);
    });
  }
}

void checkDefaultPredicates(Emitter& e, const Place& object, Span span) {
  if (object.type().hasSubcomponentDefaults()) checkPredicates(e, object, *object.subtype, span);
}

}  // namespace pada::lowering
