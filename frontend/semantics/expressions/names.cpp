#include "frontend/semantics/expressions/names.h"

#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/conversions.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/expressions/selection.h"
#include "frontend/semantics/expressions/user_indexing.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/suggestions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

Meaning characterLiteral(Context& cx, const syntax::Name& name) {
  const auto positionIn = [&name](const Shape& shape) -> std::optional<Discrete> {
    if (shape.literals.empty() && shape.isCharacter && name.character < shape.count) return name.character;
    const auto found =
        llvm::find_if(shape.literals, [&](const Subprogram* each) { return each->key == name.identifier.key; });
    return found != shape.literals.end() ? std::optional((*found)->position) : std::nullopt;
  };
  // The literal need not be visible (RM 4.2). If it is, that meaning wins.
  const auto buildLiteral = [&cx, &name, positionIn](const Subtype& expected) {
    return literal(cx, *positionIn(expected.shape()), *expected.type->base, name.span);
  };
  const auto hasLiteral = [&cx, positionIn](const Type& type) { return positionIn(viewOf(cx, type)).has_value(); };
  return {.type = cx.standard.anyCharacter, .build = buildLiteral, .fits = hasLiteral, .rank = -1};
}

const Expr* objectValue(Context& cx, const Object& object, Span span) {
  return object.isStatic ? literal(cx, cast<Literal>(object.initial)->value, *object.subtype, span)
                         : nameOf(cx, object, span);
}

const Expr* componentValue(Context& cx, const Component& component, Span span) {
  if (typeBeingDefined(cx) != component.owner) {
    return select(cx, currentInstance(cx, *component.owner, span), component, span);
  }
  if (!component.isDiscriminant) {
    cx.error("component-in-own-type", span, "component '{}' cannot be used in the declaration of its own type",
             component.name);
    return cx.invalid(span);
  }
  auto* name = cx.expr<DiscriminantName>(span, component.subtype);
  name->discriminant = &component;
  return name;
}

bool isInsideType(const Context& cx, const Type& type) {
  return llvm::any_of(cx.here->scope.open, [&](const OpenRegion& open) { return open.region->type == &type; });
}

Denotation denoteEntity(Context& cx, const Entity& entity, Span span) {
  if (entity.isBeingDeclared) {
    cx.error("used-in-own-declaration", span, "'{}' cannot be used before the end of its declaration", entity.name);
    return erroneous();
  }
  Denotation result{.entity = &ultimate(entity)};
  if (const auto* object = dyn_cast<Object>(&entity)) {
    const Construct* barrier = enclosingExpression(cx, Construct::Kind::kBarrier);
    if (barrier != nullptr && llvm::is_contained(barrier->subprogram->parameters, object)) {
      cx.certainError(
          "barrier-uses-parameter", span,
          "a barrier cannot read the parameter '{}'; test it in the body, and requeue if the caller must wait",
          entity.name);
      return erroneous();
    }
    result.values = {meaningOf(objectValue(cx, *object, span))};
  } else if (const auto* number = dyn_cast<Number>(&entity)) {
    const Exact* value = valueOf(number->value);
    result.values = {
        meaningOf(value != nullptr ? literal(cx, *value, *number->value->subtype, span) : cx.invalid(span))};
  } else if (const auto* component = dyn_cast<Component>(&entity)) {
    result.values = {meaningOf(componentValue(cx, *component, span))};
  } else if (const auto* name = dyn_cast<SubtypeName>(&entity)) {
    result.subtype = name->subtype;
    if (isError(*name->subtype->type)) return erroneous();
    const Type& type = *name->subtype->type;
    if (name->subtype == type.first && isInsideType(cx, type)) {
      result.values = {meaningOf(currentInstance(cx, type, span))};
    }
  }
  return result;
}

Callable designatedSubprogram(const Meaning& access) {
  return {.subprogram = access.type->shape().profile, .access = [&access] { return build(access); }};
}

bool isPositional(const syntax::Associations& arguments) {
  return llvm::all_of(arguments, [](const syntax::Association& argument) { return argument.choices.empty(); });
}

const Type& withoutAccess(const Context& cx, const Type& type) {
  const Shape& shape = viewOf(cx, type);
  return shape.is(TypeClass::kAccess) ? *shape.designated->type : type;
}

bool rangeFits(Context& cx, const syntax::Expr& range, const Type& index) {
  const auto* bounds = dyn_cast<syntax::Range>(&range);
  return bounds == nullptr || (fits(cx, *bounds->low, index) && fits(cx, *bounds->high, index));
}

// The only meaning of the prefix needs no test of its indexes: building it gives the more exact error.
void addArrayPart(Context& cx, Denotation& result, const Meaning& prefix, const syntax::Apply& name,
                  bool isOnlyMeaning) {
  const Type& type = withoutAccess(cx, *prefix.type);
  const Shape& shape = viewOf(cx, type);
  if (!shape.is(TypeClass::kArray) || shape.indexes.size() != name.arguments.size() || !isPositional(name.arguments)) {
    return;
  }
  const syntax::Expr& first = *name.arguments[0].value;
  if (shape.indexes.size() == 1 && isRange(cx, first)) {
    if (!isOnlyMeaning && !rangeFits(cx, first, *shape.indexes[0]->type)) return;
    const auto buildSlice = [&cx, &prefix, &name, &type, &first](const Subtype&) {
      auto* slice = cx.expr<Slice>(name.span, type.base);
      slice->prefix = dereferenceIfAccess(cx, build(prefix));
      slice->range = &resolveDiscreteRange(cx, first, type.shape().indexes[0]->type);
      return slice;
    };
    result.values.push_back({.type = &type, .build = buildSlice});
    return;
  }
  for (const auto [argument, index] : llvm::zip(name.arguments, shape.indexes)) {
    if (!isOnlyMeaning && (isRange(cx, *argument.value) || !fits(cx, *argument.value, *index->type))) return;
  }
  const auto buildComponent = [&cx, &prefix, &name, &shape](const Subtype&) {
    auto* indexed = cx.expr<Indexed>(name.span, shape.component);
    indexed->prefix = dereferenceIfAccess(cx, build(prefix));
    for (const auto [argument, index] : llvm::zip(name.arguments, shape.indexes)) {
      indexed->indexes.push_back(resolve(cx, *argument.value, *index));
    }
    return indexed;
  };
  result.values.push_back({.type = shape.component->type, .build = buildComponent});
}

void addFamilyMember(Context& cx, Denotation& result, Callable family, const syntax::Apply& name) {
  if (name.arguments.size() != 1 || !isPositional(name.arguments)) return;
  family.member = [&cx, &name, index = family.subprogram->family] {
    return resolve(cx, *name.arguments[0].value, *index);
  };
  result.callables.push_back(std::move(family));
  addCalls(cx, result, result.callables.back(), {}, name.span);
}

std::optional<Denotation> denoteOperatorCall(Context& cx, const syntax::Apply& name) {
  const auto* direct = dyn_cast<syntax::Name>(name.prefix);
  const auto* expanded = dyn_cast<syntax::Selected>(name.prefix);
  if (direct == nullptr && expanded == nullptr) return std::nullopt;
  const syntax::Identifier& symbol = direct != nullptr ? direct->identifier : expanded->selector;
  if (!isOperatorSymbol(symbol.key) || (expanded != nullptr && !lookUpExpanded(cx, *expanded, false))) {
    return std::nullopt;
  }
  return denoteOperation(cx, symbol, lookUpOperator(cx, symbol, expanded), name.arguments, expanded != nullptr,
                         name.span);
}

Denotation denoteConversion(Context& cx, const Subtype& target, const syntax::Apply& name) {
  if (name.arguments.size() != 1 || !isPositional(name.arguments)) {
    cx.error("bad-conversion-operands", name.span, "a conversion to {} takes one expression", describe(*target.type));
    return erroneous();
  }
  const auto buildConversion = [&cx, &target, &name](const Subtype&) {
    return resolveConversion(cx, target, *name.arguments[0].value, name.span);
  };
  return {.values = {{.type = target.type, .build = buildConversion}}};
}

void reportBadApply(Context& cx, const Denotation& prefix, llvm::ArrayRef<Callable> callables,
                    const syntax::Apply& name) {
  if (!callables.empty()) {
    reportNoMatch(cx, callables, name.arguments, name.span);
  } else if (isa_and_present<Generic>(prefix.entity)) {
    cx.error("generic-not-instantiated", name.prefix->span, "'{}' is generic, and must be instantiated first",
             prefix.entity->name);
  } else if (prefix.values.size() == 1 && viewOf(cx, withoutAccess(cx, *prefix.values[0].type)).is(TypeClass::kArray)) {
    const std::size_t count = withoutAccess(cx, *prefix.values[0].type).shape().indexes.size();
    cx.error("wrong-index-count", name.span, "'{}' takes {} positional index{}", name.prefix->span.text(), count,
             count == 1 ? "" : "es");
  } else {
    cx.error("not-indexable", name.prefix->span, "'{}' is not an array, a subprogram or an entry",
             name.prefix->span.text());
  }
}

}  // namespace

Denotation denoteEntities(Context& cx, const syntax::Identifier& name, llvm::ArrayRef<const Entity*> entities,
                          Span span) {
  if (entities.size() == 1 && !isa<Subprogram>(entities.front())) {
    recordBinding(cx, &name, entities.front());
    return denoteEntity(cx, *entities.front(), span);
  }
  Denotation result;
  for (const Entity* entity : entities) {
    if (!isa<Subprogram>(entity)) {
      Diagnostic& error =
          cx.error("use-conflict", span, "'{}' is hidden, because several use clauses offer it", entity->name);
      for (const Entity* each : entities) error.note(each->span, "one is declared here");
      return erroneous();
    }
    result.callables.push_back(callableOf(cx, cast<Subprogram>(*entity), &name, span));
  }
  addCalls(cx, result, result.callables, {}, span);
  return result;
}

Denotation denoteName(Context& cx, const syntax::Name& name) {
  const Entities entities = lookUpAsRecorded(cx, name.identifier, [&] { return lookUp(cx, name.identifier.key); });
  if (entities.empty() && name.character < 0) {
    if (isOperatorSymbol(name.identifier.key)) return {};
    reportUndeclared(cx, name.identifier);
    return erroneous();
  }
  Denotation result = denoteEntities(cx, name.identifier, entities, name.span);
  if (name.character >= 0) result.values.push_back(characterLiteral(cx, name));
  return result;
}

Denotation denoteDereference(Context& cx, const syntax::Dereference& name) {
  const Denotation& prefix = denote(cx, *name.prefix);
  if (prefix.isError) return erroneous();
  Denotation result;
  for (const Meaning& access : prefix.values) {
    const Shape& shape = viewOf(cx, *access.type);
    if (shape.is(TypeClass::kSubprogramAccess)) result.callables.push_back(designatedSubprogram(access));
    if (!shape.is(TypeClass::kAccess)) continue;
    const auto buildDesignated = [&cx, &access, &name](const Subtype&) {
      return dereference(cx, build(access), name.span);
    };
    result.values.push_back({.type = shape.designated->type, .build = buildDesignated});
  }
  addCalls(cx, result, result.callables, {}, name.span);
  if (!result.values.empty() || !result.callables.empty()) return result;
  cx.error("not-an-access-value", name.prefix->span, "expected an access value before '.all', found {}",
           describeTypeOf(cx, *name.prefix));
  return erroneous();
}

Denotation denoteApply(Context& cx, const syntax::Apply& name) {
  if (const auto* attribute = dyn_cast<syntax::Attribute>(name.prefix);
      attribute != nullptr && takesArguments(cx, *attribute)) {
    AttributeUse use{.attribute = *attribute, .span = name.span};
    for (const syntax::Association& argument : name.arguments) use.arguments.push_back(argument.value);
    return denoteAttribute(cx, use);
  }
  if (std::optional<Denotation> call = denoteOperatorCall(cx, name)) return std::move(*call);
  const Denotation& prefix = denote(cx, *name.prefix);
  if (prefix.isError) return erroneous();
  if (prefix.subtype != nullptr) return denoteConversion(cx, resolveMark(cx, *name.prefix), name);

  Denotation result;
  std::vector<Callable> callables = prefix.callables;
  for (const Callable& callable : prefix.callables) {
    if (callable.subprogram->family != nullptr && !callable.member) addFamilyMember(cx, result, callable, name);
  }
  for (const Meaning& meaning : prefix.values) {
    addArrayPart(cx, result, meaning, name, prefix.values.size() == 1 && prefix.callables.empty());
    if (viewOf(cx, *meaning.type).is(TypeClass::kSubprogramAccess)) callables.push_back(designatedSubprogram(meaning));
    const NamingAspects aspects = namingAspectsOf(withoutAccess(cx, *meaning.type));
    if (!aspects.constantIndexing.empty() || !aspects.variableIndexing.empty()) {
      llvm::append_range(result.values,
                         denoteIndexing(cx, dereferenceIfAccess(cx, build(meaning)), name.arguments, name.span).values);
    }
  }
  addCalls(cx, result, callables, name.arguments, name.span);
  if (result.values.size() > 1 && llvm::any_of(name.arguments, [&](const syntax::Association& argument) {
        return !isRange(cx, *argument.value) && denote(cx, *argument.value).isError;
      })) {
    return erroneous();
  }
  if (!result.values.empty() || !result.callables.empty()) return result;
  reportBadApply(cx, prefix, callables, name);
  return erroneous();
}

const Entity* resolveEntity(Context& cx, const syntax::Expr& name, EntityKind kind, std::string_view wanted) {
  const Denotation& denotation = denote(cx, name);
  if (denotation.entity != nullptr && denotation.entity->kind == kind) return denotation.entity;
  if (denotation.isError) return nullptr;
  Diagnostic& error = cx.error("wrong-entity-kind", name.span, "'{}' is not {}", name.span.text(), wanted);
  if (denotation.entity != nullptr) error.note(denotation.entity->span, "declared here");
  return nullptr;
}

}  // namespace pada::semantics
