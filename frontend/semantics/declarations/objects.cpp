#include "frontend/semantics/declarations/objects.h"

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/definitions.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/expressions.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// It hides outer declarations of its name from the start, but cannot be used yet.
template <typename T>
T& beginDeclaration(Context& cx, T& entity) {
  entity.isBeingDeclared = true;
  declare(cx, entity);
  return entity;
}

bool isImported(const syntax::Object& declaration) {
  return llvm::any_of(declaration.aspects, [](const syntax::Aspect& aspect) { return aspect.mark.key == "import"; });
}

void checkObject(Context& cx, const Object& object, const syntax::Object& declaration) {
  const Subtype& subtype = *object.subtype;
  const Span span = declaration.subtype->span;
  requireComplete(cx, subtype, span);
  if (subtype.type->isAbstract) {
    cx.illegal("abstract-object", span, "an object cannot be of the abstract type {}", describe(*subtype.type));
  }
  if (declaration.initial == nullptr && isIndefiniteView(cx, subtype)) {
    cx.illegal("unconstrained-object", span, "'{}' needs a constraint or an initial value, since {} is unconstrained",
               object.name, describe(*subtype.type));
  }
}

void declareObject(Context& cx, const syntax::Object& declaration, const syntax::Identifier& name) {
  CompleteContext fresh(cx);
  Entity* deferred = findCompleted(cx, name, [&](Entity& entity) {
    return declaration.isConstant && isa<Object>(entity) && cast<Object>(entity).isDeferred;
  });
  Object& object =
      deferred != nullptr ? cast<Object>(*deferred) : beginDeclaration(cx, newObject(cx, name, *cx.standard.error));
  const Subtype& subtype = resolveObjectSubtype(cx, *declaration.subtype, object.name);
  if (!isSameType(*subtype.type, *object.subtype->type)) {
    cx.error("deferred-constant-mismatch", declaration.subtype->span, "'{}' was declared with another type",
             object.name)
        .note(object.span, "here");
  }
  object.subtype = &subtype;
  object.isConstant = declaration.isConstant;
  object.isAliased = declaration.isAliased;
  object.isDeferred = declaration.isConstant && declaration.initial == nullptr && !isImported(declaration);
  if (object.isDeferred && (cx.region().kind != Region::Kind::kPackage || cx.part() != Part::kVisible)) {
    cx.error("constant-needs-value", name.span, "the constant '{}' needs a value", object.name);
    object.isDeferred = false;
  }
  if (declaration.initial != nullptr) {
    const Expr* value = resolve(cx, *declaration.initial, subtype);
    const Expr* overriding = object.isConstant ? overridingValue(cx, object, subtype) : nullptr;
    initialize(cx, object, overriding != nullptr ? overriding : value);
  }
  object.isBeingDeclared = false;
  if (!object.isDeferred) {
    checkObject(cx, object, declaration);
    emitObject(cx, object);
  }
  applyAspects(cx, object, declaration);
}

void renameObject(Context& cx, const syntax::Renaming& declaration) {
  Object& object = beginDeclaration(cx, newObject(cx, declaration.name.identifier, *cx.standard.error));
  const Expr* renamed = declaration.subtype != nullptr
                            ? resolve(cx, *declaration.renamed, resolveParameterSubtype(cx, *declaration.subtype))
                            : resolveAlone(cx, *declaration.renamed);
  if (!isObject(*renamed)) cx.illegal("renaming-not-object", renamed->span, "only an object can be renamed");
  makeRenaming(object, renamed);
  object.isBeingDeclared = false;
  emitObject(cx, object);
}

template <typename T>
void renameUnit(Context& cx, const syntax::Renaming& declaration, std::string_view wanted) {
  const Entity* renamed = resolveEntity(cx, *declaration.renamed, T::kKind, wanted);
  if (renamed == nullptr) return;
  T* renaming = cx.entity<T>(declaration.name.identifier);
  renaming->renamedUnit = renamed;
  declare(cx, *renaming);
}

}  // namespace

Object& newObject(Context& cx, const syntax::Identifier& name, const Subtype& subtype) {
  auto* object = cx.entity<Object>(name);
  object->subtype = &subtype;
  object->level = cx.here->frame.level;
  return *object;
}

Object& newRenaming(Context& cx, const syntax::Identifier& name, const Expr* renamed) {
  Object& object = newObject(cx, name, *renamed->subtype);
  makeRenaming(object, renamed);
  return object;
}

void makeRenaming(Object& object, const Expr* renamed) {
  object.renamed = renamed;
  object.subtype = renamed->subtype;
  object.isConstant = !isVariable(*renamed);
  object.isStatic = isa<Literal>(renamed);
  if (object.isStatic) object.initial = renamed;
  if (const auto* name = dyn_cast<ObjectName>(renamed)) {
    object.isAtomic = name->object->isAtomic;
    object.isVolatile = name->object->isVolatile;
  } else if (const auto* selected = dyn_cast<Selected>(renamed)) {
    object.isAtomic = selected->component->isAtomic;
    object.isVolatile = selected->component->isVolatile;
  } else if (const auto* indexed = dyn_cast<Indexed>(renamed)) {
    object.isAtomic = indexed->prefix->shape().atomicComponents;
    object.isVolatile = indexed->prefix->shape().volatileComponents;
  }
}

void initialize(Context& cx, Object& object, const Expr* value) {
  checkLimitedInitialization(cx, *value);
  object.initial = value;
  const Exact* known = valueOf(value);
  const Subtype& subtype = *object.subtype;
  object.isStatic = object.isConstant && known != nullptr && isStaticSubtype(subtype) &&
                    *known >= *subtype.knownFirst() && *known <= *subtype.knownLast();
}

void emitObject(Context& cx, const Object& object) { cx.emit<ObjectDeclaration>(object.span)->object = &object; }

const Subtype& resolveObjectSubtype(Context& cx, const syntax::Expr& indication, std::string_view name) {
  if (const auto* array = dyn_cast<syntax::ArrayDefinition>(&indication)) return anonymousArray(cx, *array, name);
  const Subtype& subtype = resolveIndication(cx, indication);
  if (subtype.shape().isAnonymous) cx.emit<TypeDeclaration>(subtype.type->span)->type = subtype.type;
  return subtype;
}

void declareObjects(Context& cx, const syntax::Object& declaration) {
  for (const syntax::Identifier& name : declaration.names) declareObject(cx, declaration, name);
}

void declareNumbers(Context& cx, const syntax::NamedNumber& declaration) {
  for (const syntax::Identifier& name : declaration.names) {
    Number& number = beginDeclaration(cx, *cx.entity<Number>(name));
    const Expr* value =
        resolveIn(cx, *declaration.value, "a number", [&](const Type& type) { return viewOf(cx, type).isNumeric(); });
    const Subtype& universal = value->shape().isInteger() ? *cx.standard.universalInteger : *cx.standard.universalReal;
    if (const Expr* overriding = overridingValue(cx, number, universal)) value = overriding;
    const std::optional<Exact> exact = requireStatic(cx, value, "the value of a named number");
    number.value = exact ? literal(cx, *exact, universal, value->span) : cx.invalid(value->span);
    number.isBeingDeclared = false;
  }
}

void declareExceptions(Context& cx, const syntax::Exception& declaration) {
  for (const syntax::Identifier& name : declaration.names) {
    auto* exception = cx.entity<Exception>(name);
    exception->expandedName = expandedNameOf(*exception);
    if (exception->expandedName == cx.program.assertionError->expandedName) {
      exception->renamedUnit = cx.program.assertionError;
    }
    declare(cx, *exception);
  }
}

void declareRenaming(Context& cx, const syntax::Renaming& declaration) {
  switch (declaration.what) {
    case syntax::Renamed::kObject: renameObject(cx, declaration); break;
    case syntax::Renamed::kException: renameUnit<Exception>(cx, declaration, "an exception"); break;
    case syntax::Renamed::kPackage: renameUnit<Package>(cx, declaration, "a package"); break;
    case syntax::Renamed::kGeneric: renameUnit<Generic>(cx, declaration, "a generic unit"); break;
  }
}

}  // namespace pada::semantics
