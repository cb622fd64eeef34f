#include "frontend/semantics/generics/actuals.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/renamings.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/expressions/names.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/operators.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/formals.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

using syntax::TypeForm;

struct Formal {
  const syntax::Decl* declaration = nullptr;
  const syntax::Identifier* name = nullptr;  // Null for a use clause or pragma.
  const syntax::Expr* actual = nullptr;
};

// Of one that is not an object.
const syntax::Identifier* nameOfFormal(const syntax::Decl& formal) {
  if (const auto* type = dyn_cast<syntax::Type>(&formal)) return &type->name;
  if (const auto* subprogram = dyn_cast<syntax::Subprogram>(&formal)) return &subprogram->name.identifier;
  if (const auto* package = dyn_cast<syntax::Instance>(&formal)) return &package->name.identifier;
  return nullptr;
}

std::vector<Formal> formalsOf(const syntax::Generic& generic) {
  std::vector<Formal> formals;
  for (const syntax::Decl* each : generic.formals) {
    if (const auto* objects = dyn_cast<syntax::Object>(each)) {
      for (const syntax::Identifier& name : objects->names) formals.push_back({.declaration = each, .name = &name});
    } else {
      formals.push_back({.declaration = each, .name = nameOfFormal(*each)});
    }
  }
  return formals;
}

bool associateActuals(Context& cx, std::vector<Formal>& formals, const syntax::Instance& instance) {
  for (const auto& [choices, value] : instance.actuals) {
    const syntax::Expr* choice = choices.empty() ? nullptr : choices.front();
    const bool coversRest = isa<syntax::Box>(value) && (choice == nullptr || isa<syntax::Others>(choice));
    std::string key;
    if (choice != nullptr) {
      key = lowerCase(isa<syntax::String>(choice) ? cast<syntax::String>(choice)->bytes
                                                  : llvm::StringRef(choice->span.text()).trim('"').str());
    }
    bool isPlaced = coversRest;
    for (Formal& formal : formals) {
      if (formal.name == nullptr || formal.actual != nullptr ||
          (!coversRest && choice != nullptr && formal.name->key != key)) {
        continue;
      }
      formal.actual = value;
      isPlaced = true;
      if (!coversRest) break;
    }
    if (isPlaced) continue;
    cx.error("unmatched-generic-actual", choice != nullptr ? choice->span : value->span,
             "this matches no formal of '{}' that still needs an actual", instance.generic->span.text());
    return false;
  }
  return true;
}

// What the actual for a formal type must be, if it is not.
const char* unmetRequirement(Context& cx, const syntax::Type& formal, const Subtype& actual) {
  const Shape& shape = viewOf(cx, *actual.type);
  const auto unless = [](bool holds, const char* requirement) { return holds ? nullptr : requirement; };
  switch (formal.form) {
    case TypeForm::kFormalDiscrete: return unless(shape.isDiscrete(), "a discrete type");
    case TypeForm::kSigned: return unless(shape.is(TypeClass::kSigned), "a signed integer type");
    case TypeForm::kModular: return unless(shape.is(TypeClass::kModular), "a modular type");
    case TypeForm::kFloat: return unless(shape.is(TypeClass::kFloat), "a floating point type");
    case TypeForm::kFixed:
      return unless(shape.is(TypeClass::kFixed) && shape.isDecimal == (formal.digits != nullptr),
                    formal.digits != nullptr ? "a decimal type" : "an ordinary fixed point type");
    case TypeForm::kAccess: return unless(shape.isAccess(), "an access type");
    case TypeForm::kDerived:
      if (actual.type->isAbstract && !formal.isAbstract) return "a type that is not abstract";
      return unless(!formal.isPrivateExtension || formal.discriminants.unknown || actual.type->specific == nullptr,
                    "a specific type");
    case TypeForm::kInterface: return unless(actual.type->isInterface, "an interface");
    case TypeForm::kArray:
      return unless(shape.is(TypeClass::kArray) &&
                        shape.indexes.size() == cast<syntax::ArrayDefinition>(formal.definition)->indexes.size(),
                    "an array type with as many dimensions");
    case TypeForm::kPrivate:
      if (formal.isTagged && !isTaggedView(cx, *actual.type)) return "a tagged type";
      if (actual.type->isAbstract && !formal.isAbstract) return "a type that is not abstract";
      if (!formal.isLimited && isLimitedView(cx, *actual.type)) return "a type that is not limited";
      if (const std::vector<syntax::Parameter>& groups = formal.discriminants.known; !groups.empty()) {
        std::size_t count = 0;
        for (const syntax::Parameter& group : groups) count += group.names.size();
        return unless(visibleDiscriminants(cx, *actual.type).size() == count && actual.constraint() == nullptr,
                      "unconstrained, and have as many discriminants");
      }
      return unless(formal.discriminants.unknown || !isIndefiniteView(cx, actual), "a constrained subtype");
    default: return nullptr;
  }
}

class Binder {
 public:
  Binder(Context& cx, Place& inner, const syntax::Instance& instance) : cx_(cx), inner_(inner), instance_(instance) {}

  bool bind(const Formal& formal) {
    if (formal.name == nullptr || (isa_and_present<syntax::Box>(formal.actual))) {
      const llvm::SaveAndRestore there(cx_.here, &inner_);
      if (const auto* objects = dyn_cast<syntax::Object>(formal.declaration)) {
        declareFormalObject(cx_, *objects, *formal.name);
      } else {
        declareFormal(cx_, *formal.declaration);
      }
      return true;
    }
    const std::size_t errors = cx_.errorCount();
    if (const auto* object = dyn_cast<syntax::Object>(formal.declaration)) bindObject(formal, *object);
    if (const auto* subprogram = dyn_cast<syntax::Subprogram>(formal.declaration)) {
      bindFormalSubprogram(formal, *subprogram);
    }
    const bool needsActual = isa<syntax::Type>(formal.declaration) || isa<syntax::Instance>(formal.declaration);
    if (needsActual && formal.actual == nullptr) {
      reportMissing(formal);
    } else if (const auto* type = dyn_cast<syntax::Type>(formal.declaration)) {
      if (!bindType(formal, *type)) return false;
    } else if (needsActual && !bindPackage(formal)) {
      return false;
    }
    return cx_.errorCount() == errors;
  }

 private:
  template <typename Action>
  decltype(auto) inside(Action action) {
    const llvm::SaveAndRestore there(cx_.here, &inner_);
    return action();
  }

  void reportMissing(const Formal& formal) {
    cx_.error("missing-generic-actual", instance_.generic->span, "the instance lacks an actual for '{}'",
              formal.name->span.text())
        .note(formal.name->span, "declared here");
  }

  void bindObject(const Formal& formal, const syntax::Object& declaration) {
    if (formal.actual == nullptr && declaration.initial == nullptr) return reportMissing(formal);
    const Subtype& subtype =
        inside([&]() -> const Subtype& { return resolveParameterSubtype(cx_, *declaration.subtype); });
    const Expr* value = formal.actual != nullptr ? resolve(cx_, *formal.actual, subtype)
                                                 : inside([&] { return resolve(cx_, *declaration.initial, subtype); });
    const bool isIn = declaration.mode == syntax::Mode::kIn;
    if (!isIn && !isVariable(*value)) {
      cx_.illegal("actual-not-variable", value->span, "the actual for '{}' must be a variable",
                  formal.name->span.text());
    }
    if (!isIn && subtype.type->specific != nullptr) value = convert(cx_, value, subtype, value->span);
    const llvm::SaveAndRestore there(cx_.here, &inner_);
    Object& object = isIn ? newObject(cx_, *formal.name, subtype) : newRenaming(cx_, *formal.name, value);
    object.isConstant = isIn;
    object.isAliased = subtype.type->isTagged;
    if (isIn) initialize(cx_, object, value);
    declareUnchecked(cx_.region(), object);
    emitObject(cx_, object);
  }

  bool bindType(const Formal& formal, const syntax::Type& declaration) {
    const Subtype& actual = resolveMark(cx_, *formal.actual);
    if (isError(*actual.type)) return false;
    if (declaration.form != TypeForm::kIncomplete) requireComplete(cx_, actual, formal.actual->span);
    if (const char* requirement = unmetRequirement(cx_, declaration, actual)) {
      cx_.illegal("actual-type-mismatch", formal.actual->span, "the actual for '{}' must be {}",
                  formal.name->span.text(), requirement)
          .note(formal.name->span, "declared here");
      if (!cx_.isInstance()) return false;
    }
    const llvm::SaveAndRestore there(cx_.here, &inner_);
    auto* name = cx_.entity<SubtypeName>(*formal.name);
    name->subtype = &actual;
    declareUnchecked(cx_.region(), *name);
    if (declaration.form == TypeForm::kDerived) {
      // If the ancestor is such a formal too, the operations are still those of its own ancestor.
      const Subtype& ancestor = resolveMark(cx_, *declaration.definition);
      const Subtype* root = ancestors_.lookup(denote(cx_, *declaration.definition).entity);
      ancestors_[name] = root != nullptr && !ancestor.type->isTagged ? root : &ancestor;
      declareOperations(*ancestors_[name], actual, *formal.actual);
    }
    for (const syntax::Expr* progenitor : declaration.progenitors) {
      declareOperations(resolveMark(cx_, *progenitor), actual, *formal.actual);
    }
    checkStructure(declaration, actual, *formal.actual);
    return true;
  }

  // The subtypes that a formal's definition names may be other formals, so they are compared within the instance.
  void checkStructure(const syntax::Type& declaration, const Subtype& actual, const syntax::Expr& where) {
    const auto require = [&](bool holds, std::string_view what) {
      if (!holds) {
        cx_.error("actual-type-mismatch", where.span, "the actual for '{}' must {}", declaration.name.span.text(), what)
            .note(declaration.name.span, "declared here");
      }
    };
    const Shape& shape = actual.shape();
    if (declaration.form == TypeForm::kArray && shape.is(TypeClass::kArray)) {
      const auto& definition = cast<syntax::ArrayDefinition>(*declaration.definition);
      const Subtype& component = resolveIndication(cx_, *definition.component, true);
      require(matches(component, *shape.component),
              fmt::format("have the component subtype '{}'", definition.component->span.text()));
      for (const auto [index, found] : llvm::zip(definition.indexes, shape.indexes)) {
        const auto* open = dyn_cast<syntax::ScalarConstraint>(index);
        require((open != nullptr) == actual.isUnconstrainedArray(),
                open != nullptr ? "be unconstrained" : "be constrained");
        const Type& type = *resolveDiscreteRange(cx_, open != nullptr ? *open->mark : *index, nullptr).type;
        require(isSameType(type, *found->type), fmt::format("have an index of type {}", describe(type)));
      }
    } else if (declaration.form == TypeForm::kAccess && isa<syntax::AccessDefinition>(declaration.definition)) {
      const auto* access = cast<syntax::AccessDefinition>(declaration.definition);
      const Shape& wanted = anonymousAccess(cx_, *access).shape();
      const bool designatesAlike =
          wanted.typeClass == shape.typeClass &&
          (wanted.designated != nullptr
               ? matches(*wanted.designated, *shape.designated)
               : conforms(profileOf(*wanted.profile), profileOf(*shape.profile), Conformance::kMode));
      require(designatesAlike && wanted.isToConstant == shape.isToConstant &&
                  wanted.isToProtected == shape.isToProtected && (shape.isGeneral || !access->isAll),
              fmt::format("be like '{}'", access->span.text()));
    } else if (declaration.form == TypeForm::kDerived && !declaration.discriminants.unknown) {
      require(!actual.isIndefinite() || resolveMark(cx_, *declaration.definition).isIndefinite(), "be constrained");
    }
  }

  // Within an instance the formals of the enclosing generic have been replaced, and only the types need agree.
  bool matches(const Subtype& formal, const Subtype& actual) const {
    return isNested_ ? isSameType(*formal.type, *actual.type) : staticallyMatch(formal, actual);
  }

  // A formal derived type has its ancestor's operations, but those of a tagged one run the actual's (RM 12.5.1).
  void declareOperations(const Subtype& ancestor, const Subtype& actual, const syntax::Expr& where) {
    const Type& type = actual.type->specificType();
    if (!type.descendsFrom(*ancestor.type) && actual.type != ancestor.type) {
      cx_.error("actual-not-descendant", where.span, "{} does not descend from {}", describe(type),
                describe(*ancestor.type));
      return;
    }
    for (const Subprogram* operation : ancestor.type->primitives) {
      if (!isInheritable(*operation, *ancestor.type)) continue;
      Subprogram& copy = inheritedCopy(cx_, *operation, *ancestor.type, actual);
      for (const Subprogram* primitive : type.primitives) {
        if (ancestor.type->isTagged && overridesOrIs(*primitive, *operation)) copy.alias = primitive;
      }
      copy.isAbstract = false;
      const auto isTwin = [&](const Entity* other) {
        return isa<Subprogram>(other) && cast<Subprogram>(other)->alias == copy.alias &&
               areHomographs(cast<Subprogram>(*other), copy);
      };
      if (llvm::none_of(declaredAs(cx_.region(), copy.key), isTwin)) declareUnchecked(cx_.region(), copy);
    }
  }

  void bindFormalSubprogram(const Formal& formal, const syntax::Subprogram& declaration) {
    Subprogram& subprogram =
        inside([&]() -> Subprogram& { return newSubprogram(cx_, *formal.name, declaration.profile); });
    if (formal.actual != nullptr) {
      bindSubprogram(cx_, subprogram, *formal.actual, false);
    } else if (declaration.form == syntax::SubprogramForm::kNull) {
      giveEmptyBody(cx_, subprogram);
    } else if (declaration.expression == nullptr) {
      reportMissing(formal);
    } else if (!isa<syntax::Box>(declaration.expression)) {
      inside([&] { bindSubprogram(cx_, subprogram, *declaration.expression, false); });
    } else if (const syntax::Name& name = impliedName(cx_, &instance_, &declaration,
                                                      {.key = formal.name->key, .span = instance_.generic->span});
               isOperatorSymbol(formal.name->key) || cx_.isInstance() || !lookUp(cx_, formal.name->key).empty()) {
      bindSubprogram(cx_, subprogram, name, false);
    } else {
      reportMissing(formal);
    }
    declareUnchecked(*subprogram.region, subprogram);
  }

  bool bindPackage(const Formal& formal) {
    const Entity* actual = resolveEntity(cx_, *formal.actual, EntityKind::kPackage, "a package");
    if (actual == nullptr) return false;
    const llvm::SaveAndRestore there(cx_.here, &inner_);
    const Entity* generic = resolveEntity(cx_, *cast<syntax::Instance>(formal.declaration)->generic,
                                          EntityKind::kGeneric, "a generic unit");
    const Generic* origin = cast<Package>(actual)->instanceOf;
    if (generic != nullptr && (origin == nullptr || origin->span != generic->span)) {
      cx_.error("actual-not-instance", formal.actual->span, "'{}' is not an instance of '{}'", actual->name,
                generic->name);
    }
    auto* renaming = cx_.entity<Package>(*formal.name);
    renaming->renamedUnit = actual;
    declareUnchecked(cx_.region(), *renaming);
    return true;
  }

  Context& cx_;
  Place& inner_;
  const syntax::Instance& instance_;
  llvm::DenseMap<const Entity*, const Subtype*> ancestors_;  // Of the formal derived types so far.
  bool isNested_ = cx_.isInstance();
};

}  // namespace

bool bindActuals(Context& cx, Place& inner, const Template& generic, const syntax::Instance& instance, bool isFormal) {
  std::vector<Formal> formals = formalsOf(*generic.declaration);
  if (!associateActuals(cx, formals, instance)) return false;
  for (const syntax::Association& actual : instance.actuals) {
    if (isFormal || !isa<syntax::Box>(actual.value)) continue;
    cx.certainError("misplaced-box", actual.value->span, "'<>' can stand for an actual only in a formal package");
    return false;
  }
  Binder binder(cx, inner, instance);
  bool isSound = true;
  // The formals of a formal package may have aspects.
  DeferredAspects unused;
  const llvm::SaveAndRestore deferred(inner.deferredAspects, &unused);
  for (const Formal& formal : formals) isSound = isSound && binder.bind(formal);
  return isSound;
}

}  // namespace pada::semantics
