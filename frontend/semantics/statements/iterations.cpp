#include "frontend/semantics/statements/iterations.h"

#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/container_shortcuts.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/expressions/user_indexing.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// The interface of Ada.Iterator_Interfaces that a type implements.
const Type* iteratorInterfaceOf(const Type& type, std::string_view name) {
  const Type& specific = type.specificType();
  const auto* package = dyn_cast_if_present<Package>(specific.region->owner);
  if (specific.name == name && package != nullptr && package->instanceOf != nullptr &&
      package->instanceOf->key == "iterator_interfaces") {
    return &specific;
  }
  const Type* found = specific.parent() != nullptr ? iteratorInterfaceOf(*specific.parent(), name) : nullptr;
  for (const Type* progenitor : specific.progenitors) {
    if (found == nullptr) found = iteratorInterfaceOf(*progenitor, name);
  }
  return found;
}

const Expr* hold(Context& cx, Iteration& iteration, const Expr* value, Span span) {
  iteration.setUp.push_back(&newRenaming(cx, {.key = "held", .span = span}, value));
  return nameOf(cx, *iteration.setUp.back(), span);
}

const Expr* startCursor(Context& cx, Iteration& iteration, const Expr* first, Span span) {
  Object& cursor = newObject(cx, {.key = "cursor", .span = span}, *first->type().base);
  cursor.initial = first;
  iteration.setUp.push_back(&cursor);
  return nameOf(cx, cursor, span);
}

const Expr* iterateWith(Context& cx, Iteration& iteration, const Expr* value, Span span) {
  const Type* interface =
      iteratorInterfaceOf(value->type(), iteration.reverse ? "Reversible_Iterator" : "Forward_Iterator");
  if (interface == nullptr) {
    if (!isError(value->type())) {
      cx.error("not-an-iterator", span, "expected a range or {} iterator, found {}",
               iteration.reverse ? "a reversible" : "an", describe(value->type()));
    }
    return cx.invalid(span);
  }
  const Expr* iterator = hold(cx, iteration, convert(cx, value, *interface->classWide->base, span), span);
  const Region& operations = *interface->region;
  const Expr* cursor = startCursor(
      cx, iteration, callByName(cx, operations, iteration.reverse ? "last" : "first", {iterator}, span), span);
  iteration.hasElement = callByName(cx, *operations.parent, "has_element", {cursor}, span);
  iteration.next = callByName(cx, operations, iteration.reverse ? "previous" : "next", {iterator, cursor}, span);
  return cursor;
}

const Expr* iterateOverContainer(Context& cx, Iteration& iteration, const Expr* value, Span span) {
  const std::string_view defaultIterator = namingAspectsOf(value->type()).defaultIterator;
  if (defaultIterator.empty()) {
    if (!isError(value->type())) {
      cx.error("not-a-container", span, "expected an array or a container, found {}", describe(value->type()));
    }
    return cx.invalid(span);
  }
  const Expr* container = hold(cx, iteration, value, span);
  const Type& type = container->type().specificType();
  const Region& operations = *type.region;
  const Expr* cursor = nullptr;
  // The library's own containers are walked with no iterator object, and so with no dispatching. One hold on the
  // container stands for the iterator's and for those of all the references.
  const Region* shortcuts = shortcutsOf(cx, operations);
  if (shortcuts != nullptr) {
    const Expr* specific = convert(cx, container, *type.base, span);
    hold(cx, iteration, callByName(cx, *shortcuts, "hold_for_loop", {specific}, span), span);
    iteration.hold = iteration.setUp.back();
    cursor = startCursor(cx, iteration,
                         callByName(cx, operations, iteration.reverse ? "last" : "first", {container}, span), span);
    iteration.hasElement = callByName(cx, operations, "has_element", {cursor}, span);
    iteration.next = callByName(cx, operations, iteration.reverse ? "previous" : "next", {cursor}, span);
  } else {
    cursor = iterateWith(cx, iteration, callByName(cx, operations, defaultIterator, {container}, span), span);
  }
  if (isError(cursor->type())) return cursor;
  Denotation element = denoteIndexing(cx, container, {{.choices = {}, .value = prebind(cx, cursor)}}, span);
  addImplicitDereferences(cx, element, span);
  const Expr* name =
      resolveAmong(cx, element, span, "a container that can be indexed by a cursor", [](const Type&) { return true; });
  const auto* held = dyn_cast<Dereference>(name);
  if (shortcuts == nullptr || held == nullptr || held->unheldAccess == nullptr) return name;
  auto* unheld = cx.expr<Dereference>(held->span, held->subtype);
  unheld->access = held->unheldAccess;
  return unheld;
}

}  // namespace

Iteration analyzeIteration(Context& cx, const syntax::Iteration& source) {
  Iteration iteration;
  iteration.reverse = source.reverse;
  const Span span = source.domain->span;
  Object& parameter = newObject(cx, source.parameter, *cx.standard.error);
  parameter.isConstant = true;
  if (!source.overElements && isRange(cx, *source.domain)) {
    parameter.subtype = iteration.range = &resolveDiscreteRange(cx, *source.domain, nullptr);
    parameter.isLoopParameter = true;
  } else if (const Expr* domain = dereferenceIfAccess(cx, resolveAlone(cx, *source.domain)); !source.overElements) {
    makeRenaming(parameter, iterateWith(cx, iteration, domain, span));
    parameter.isConstant = true;
  } else if (viewOf(cx, domain->type()).is(TypeClass::kArray)) {
    const Shape& array = domain->shape();
    iteration.array = domain;
    parameter.subtype = array.component;
    parameter.isConstant = !isVariable(*domain);
    parameter.isAliased = array.aliasedComponents;
    parameter.isAtomic = array.atomicComponents;
    parameter.isVolatile = array.volatileComponents;
    parameter.level = levelOf(*domain);
  } else {
    makeRenaming(parameter, iterateOverContainer(cx, iteration, domain, span));
  }
  if (source.subtype != nullptr &&
      !isSameType(*resolveIndication(cx, *source.subtype).type, *parameter.subtype->type)) {
    cx.error("element-type-mismatch", source.subtype->span, "the elements are of type {}",
             describe(*parameter.subtype->type));
  }
  declare(cx, parameter);
  iteration.parameter = &parameter;
  return iteration;
}

}  // namespace pada::semantics
