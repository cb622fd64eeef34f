#include "frontend/semantics/tasking/task_attributes.h"

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/tasking/accepts.h"
#include "frontend/semantics/tasking/task_statements.h"
#include "frontend/semantics/types/views.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

constexpr Discrete kDefaultStorageSize = Discrete{2} << 20;

const Expr* countOf(Context& cx, const AttributeUse& use) {
  std::vector<const Callable*> entries;
  for (const Callable& callable : denote(cx, *use.attribute.prefix).callables) {
    if (callable.subprogram->role == Role::kEntry &&
        (callable.subprogram->family != nullptr) == static_cast<bool>(callable.member)) {
      entries.push_back(&callable);
    }
  }
  if (entries.size() != 1) {
    cx.error("bad-count-prefix", use.attribute.prefix->span, "the prefix of 'Count must denote one entry");
    return cx.invalid(use.span);
  }
  const Type& unit = *entries[0]->subprogram->concurrentType;
  const bool isInBody =
      unit.shape().is(TypeClass::kTask) ? acceptingTask(cx) == &unit : sees(cx, unit.shape().members, Part::kBody);
  if (!entries[0]->isInternal || !isInBody) {
    cx.illegal("misplaced-count", use.span, "'Count is allowed only in the body of the unit that has the entry");
  }
  auto* count = cx.expr<EntryCount>(use.span, cx.standard.universalInteger);
  count->entry = {.subprogram = entries[0]->subprogram, .target = entries[0]->target(), .isInternal = true};
  if (entries[0]->member) count->entry.member = entries[0]->member();
  recordBinding(cx, entries[0]->name, entries[0]->subprogram);
  return count;
}

Attribute* newTaskingAttribute(Context& cx, AttributeId id, const Subtype& result, const AttributeUse& use) {
  auto* attribute = cx.expr<Attribute>(use.span, &result);
  attribute->id = id;
  return attribute;
}

const Subtype& taskId(Context& cx, Span span) { return librarySubtype(cx, "ada.task_identification", "task_id", span); }

const Expr* callerOf(Context& cx, const AttributeUse& use) {
  const Denotation& prefix = denote(cx, *use.attribute.prefix);
  for (const Construct* construct = cx.here->construct; construct != nullptr; construct = construct->outer) {
    for (const Callable& callable : prefix.callables) {
      if (callable.subprogram != construct->subprogram || callable.subprogram->role != Role::kEntry) continue;
      recordBinding(cx, callable.name, callable.subprogram);
      Attribute* caller = newTaskingAttribute(cx, AttributeId::kCaller, taskId(cx, use.span), use);
      caller->prefixEntity = callable.subprogram;
      return caller;
    }
  }
  cx.certainError("misplaced-caller", use.span,
                  "'Caller is allowed only in a body or accept statement of the entry that it names");
  return cx.invalid(use.span);
}

const Expr* attributeOfTask(Context& cx, const AttributeUse& use) {
  const Denotation& prefix = denote(cx, *use.attribute.prefix);
  const std::string_view key = use.key();
  if (key == "identity" && isa_and_present<Exception>(prefix.entity)) {
    Attribute* identity = newTaskingAttribute(cx, AttributeId::kExceptionIdentity,
                                              librarySubtype(cx, "ada.exceptions", "exception_id", use.span), use);
    identity->prefixEntity = prefix.entity;
    return identity;
  }
  const Subtype& integer = *cx.standard.universalInteger;
  if (key == "storage_size" && prefix.subtype != nullptr && prefix.values.empty()) {
    const Shape& shape = viewOf(cx, *prefix.subtype->type);
    if (shape.isAccess()) return literal(cx, 0, integer, use.span);
    if (shape.is(TypeClass::kTask)) {
      return literal(cx, valueOf(shape.storageSize) != nullptr ? *valueOf(shape.storageSize) : kDefaultStorageSize,
                     integer, use.span);
    }
  }
  Attribute* attribute = nullptr;
  if (key == "identity") {
    attribute = newTaskingAttribute(cx, AttributeId::kTaskIdentity, taskId(cx, use.span), use);
  } else if (key == "storage_size") {
    attribute = newTaskingAttribute(cx, AttributeId::kStorageSize, integer, use);
  } else {
    const AttributeId id = key == "callable" ? AttributeId::kCallable : AttributeId::kTerminated;
    attribute = newTaskingAttribute(cx, id, *cx.standard.boolean, use);
  }
  attribute->prefix = resolveTask(cx, *use.attribute.prefix, true);
  return attribute;
}

}  // namespace

std::optional<Denotation> denoteTaskingAttribute(Context& cx, const AttributeUse& use) {
  const std::string_view key = use.key();
  if (key == "count") return Denotation{.values = {meaningOf(countOf(cx, use))}};
  if (key == "caller") return Denotation{.values = {meaningOf(callerOf(cx, use))}};
  if (key != "callable" && key != "terminated" && key != "identity" && key != "storage_size") return std::nullopt;
  return Denotation{.values = {meaningOf(attributeOfTask(cx, use))}};
}

}  // namespace pada::semantics
