#include "frontend/semantics/declarations/aspects.h"

#include <llvm/ADT/StringSwitch.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/SaveAndRestore.h>

#include <array>

#include "frontend/semantics/declarations/completions.h"
#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/expressions/attributes.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/types/scalar_types.h"
#include "frontend/semantics/types/value_sets.h"
#include "frontend/semantics/types/views.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

using syntax::Aspect;

// These change nothing that a Pada program can observe, or only a layout that Pada chooses for itself.
constexpr auto kAspectsWithoutEffect = std::to_array<std::string_view>({
    "inline",
    "inline_always",
    "no_inline",
    "pure",
    "pure_function",
    "preelaborate",
    "preelaborable_initialization",
    "elaborate_body",
    "export",
    "link_name",
    "alignment",
    "object_size",
    "value_size",
    "independent",
    "independent_components",
    "discard_names",
    "external_tag",
    "iterator_element",
    "unreferenced",
    "unmodified",
    "warnings",
    "obsolescent",
    "spark_mode",
    "global",
    "depends",
    "refined_global",
    "refined_depends",
    "abstract_state",
    "refined_state",
    "initializes",
    "ghost",
    "annotate",
    "volatile_function",
    "relative_deadline",
    "dispatching_domain",
    "exclusive_functions",
    "machine_radix",
    "remote_types",
    "secondary_stack_size",
});

constexpr auto kUnsupportedAspects = std::to_array<std::string_view>({
    "type_invariant",
    "invariant",
    "storage_pool",
    "default_storage_pool",
    "read",
    "write",
    "input",
    "output",
    "stream_size",
    "attach_handler",
    "interrupt_handler",
    "unchecked_union",
    "contract_cases",
    "max_entry_queue_length",
    "max_queue_length",
    "predicate_failure",
});

// The type of a subtype or an object.
Type* typeOf(const Entity& entity) {
  const Subtype* subtype = subtypeOf(entity);
  return subtype != nullptr ? typeToChange(*subtype->type->region, *subtype->type) : nullptr;
}

// An untagged derived type shares it with its parent.
Shape& shapeOf(const Type& type) {
  const Type& definer = *type.shape().definer;
  return typeToChange(*definer.region, definer)->ownShape;
}

void misplaced(Context& cx, const Entity& entity, const Aspect& aspect) {
  cx.error("inapplicable-aspect", aspect.mark.span, "'{}' does not apply to '{}'", aspect.mark.span.text(),
           entity.name);
}

bool isOn(Context& cx, const Aspect& aspect) {
  if (aspect.value == nullptr) return true;
  return requireStatic(cx, resolve(cx, *aspect.value, *cx.standard.boolean), "the value of this aspect").value_or(0) ==
         1;
}

std::string_view nameGiven(const Aspect& aspect) {
  const auto* name = dyn_cast<syntax::Name>(aspect.value);
  return name != nullptr ? name->identifier.key : "";
}

void applySharing(Context& cx, Entity& entity, const Aspect& aspect) {
  if (!isOn(cx, aspect)) return;
  const bool isAtomic = aspect.mark.key.starts_with("atomic");
  const auto mark = [&](auto& shared) {
    shared.isAtomic |= isAtomic;
    shared.isVolatile |= !isAtomic;
  };
  Type* type = typeOf(entity);
  if (aspect.mark.key.ends_with("components")) {
    if (type == nullptr || !type->shape().is(TypeClass::kArray)) return misplaced(cx, entity, aspect);
    shapeOf(*type).atomicComponents |= isAtomic;
    shapeOf(*type).volatileComponents |= !isAtomic;
  } else if (auto* object = dyn_cast<Object>(&entity)) {
    mark(*object);
  } else if (auto* component = dyn_cast<Component>(&entity)) {
    mark(*component);
  } else if (type != nullptr) {
    mark(*type);
  } else {
    misplaced(cx, entity, aspect);
  }
}

Intrinsic intrinsicNamed(std::string_view key) {
  return llvm::StringSwitch<Intrinsic>(key)
      .Case("unchecked_conversion", Intrinsic::kUncheckedConversion)
      .Case("unchecked_deallocation", Intrinsic::kUncheckedDeallocation)
      .Case("shift_left", Intrinsic::kShiftLeft)
      .Case("shift_right", Intrinsic::kShiftRight)
      .Case("shift_right_arithmetic", Intrinsic::kShiftRightArithmetic)
      .Case("rotate_left", Intrinsic::kRotateLeft)
      .Case("rotate_right", Intrinsic::kRotateRight)
      .Case("atomic_exchange", Intrinsic::kAtomicExchange)
      .Case("atomic_compare_and_exchange", Intrinsic::kAtomicCompareAndExchange)
      .Case("atomic_wrapping_add", Intrinsic::kAtomicWrappingAdd)
      .Case("here", Intrinsic::kCallSite)
      .Default(Intrinsic::kNone);
}

void applyImport(Context& cx, Entity& entity, const Aspect& aspect) {
  if (!isOn(cx, aspect)) return;
  if (auto* subprogram = dyn_cast<Subprogram>(&entity)) {
    subprogram->isImported = subprogram->isCompleted = true;
    if (subprogram->externalName.empty()) subprogram->externalName = subprogram->key;
    if (subprogram->result != nullptr && !subprogram->result->shape().isElementary() &&
        !isError(*subprogram->result->type) && intrinsicNamed(entity.key) == Intrinsic::kNone && !isInGeneric(cx)) {
      cx.unsupported("unsupported-import-result", aspect.mark.span, "importing a function whose result is composite");
    }
  } else if (auto* object = dyn_cast<Object>(&entity)) {
    object->isImported = true;
    if (std::exchange(object->isDeferred, false)) emitObject(cx, *object);
    if (object->externalName.empty()) object->externalName = object->key;
  } else {
    misplaced(cx, entity, aspect);
  }
}

void applyConvention(Context& cx, Entity& entity, const Aspect& aspect) {
  auto* subprogram = dyn_cast<Subprogram>(&entity);
  if (subprogram == nullptr) return;
  const std::string_view name = nameGiven(aspect);
  subprogram->convention = llvm::StringSwitch<Convention>(name)
                               .Case("runtime", Convention::kRuntime)
                               .Case("intrinsic", Convention::kIntrinsic)
                               .Default(Convention::kC);
  if (name != "intrinsic") return;
  subprogram->intrinsic = intrinsicNamed(entity.key);
  if (subprogram->intrinsic == Intrinsic::kNone) {
    cx.unsupported("unsupported-intrinsic", aspect.value->span, fmt::format("the intrinsic '{}'", entity.name));
  }
}

void applyExternalName(Context& cx, Entity& entity, const Aspect& aspect) {
  const auto* string = dyn_cast<syntax::String>(aspect.value);
  if (string == nullptr) {
    cx.unsupported("unsupported-external-name", aspect.value->span, "an external name that is not a string literal");
  } else if (auto* subprogram = dyn_cast<Subprogram>(&entity)) {
    subprogram->externalName = string->bytes;
  } else if (auto* object = dyn_cast<Object>(&entity)) {
    object->externalName = string->bytes;
  }
}

void analyzeContract(Context& cx, Subprogram& subprogram, const syntax::Expr& source, bool isPost) {
  const Inside inside(cx, *subprogram.inner);
  const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forExpressionOf(subprogram));
  const Construct::Kind kind = isPost ? Construct::Kind::kPostcondition : Construct::Kind::kPrecondition;
  const Within within(cx, {.kind = kind, .subprogram = &subprogram, .oldValues = &subprogram.oldValues});
  const Expr* test = resolveCondition(cx, source);
  if ((cx.here->policies.ignoredAssertions & (isPost ? kPost : kPre)) != 0) return;
  const SourceFile& file = *source.span.file;
  const std::string message =
      fmt::format("failed {}condition from {}:{}", isPost ? "post" : "pre",
                  llvm::sys::path::filename(file.path()).str(), file.lineOf(source.span.offset));
  std::vector<Condition>& conditions = isPost ? subprogram.postconditions : subprogram.preconditions;
  conditions.push_back({.test = test, .message = message});
}

void applyContract(Context& cx, Entity& entity, const Aspect& aspect) {
  auto* subprogram = dyn_cast<Subprogram>(&entity);
  if (subprogram == nullptr || subprogram->inner == nullptr) return misplaced(cx, entity, aspect);
  const bool isPost = aspect.mark.key.starts_with("post");
  cx.here->deferredAspects->emplace_back([&cx, subprogram, isPost, value = aspect.value, policies = cx.here->policies] {
    const llvm::SaveAndRestore policy(cx.here->policies, policies);
    analyzeContract(cx, *subprogram, *value, isPost);
  });
}

void applyPredicate(Context& cx, Entity& entity, const Aspect& aspect) {
  auto* name = dyn_cast<SubtypeName>(&entity);
  Subtype* subtype = name != nullptr ? subtypeToChange(*name->region, *name->subtype) : nullptr;
  if (subtype == nullptr) return misplaced(cx, entity, aspect);
  auto* predicate = cx.arena.make<Predicate>();
  predicate->isChecked = (cx.here->policies.ignoredAssertions & kPredicate) == 0;
  predicate->isStatic = aspect.mark.key == "static_predicate";
  auto* unchecked = cx.arena.make<Subtype>(*name->subtype);
  const auto analyze = [&cx, name, predicate, unchecked, value = aspect.value] {
    const Inside inside(cx, newRegion(cx, Region::Kind::kLocal, nullptr));
    Object& instance = newObject(cx, {.key = name->key, .span = name->span}, *unchecked->type->base);
    instance.isConstant = true;
    declareUnchecked(cx.region(), instance);
    predicate->instance = &instance;
    predicate->condition = resolveCondition(cx, *value);
    if (!predicate->isStatic || !unchecked->shape().isDiscrete()) return;
    predicate->values = valuesSatisfying(*predicate->condition, instance);
    if (!predicate->values && !isError(predicate->condition->type())) {
      cx.error("predicate-not-static", value->span, "this is not a static predicate");
    }
  };
  if (predicate->isStatic) {
    analyze();
  } else {
    cx.here->deferredAspects->emplace_back(analyze);
  }
  subtype->predicates.push_back(predicate);
}

void applyDefault(Context& cx, Entity& entity, const Aspect& aspect) {
  Type* type = isa<SubtypeName>(entity) ? typeOf(entity) : nullptr;
  const bool isOfComponents = aspect.mark.key == "default_component_value";
  if (type == nullptr || !(isOfComponents ? type->shape().is(TypeClass::kArray) : type->shape().isScalar())) {
    return misplaced(cx, entity, aspect);
  }
  type->defaultValue = resolve(cx, *aspect.value, isOfComponents ? *type->shape().component : *type->first);
  requireStatic(cx, type->defaultValue, "a default value");
}

void applyScheduling(Context& cx, Entity& entity, const Aspect& aspect) {
  const std::string_view key = aspect.mark.key;
  const bool isPriority = key.ends_with("priority");
  const Type* type = typeOf(entity);
  const Expr* value = nullptr;
  if (aspect.value != nullptr) {
    value = isPriority ? resolve(cx, *aspect.value, *cx.standard.integer) : resolveInteger(cx, *aspect.value);
    if (isPriority) value = convert(cx, value, librarySubtype(cx, "system", "any_priority", value->span), value->span);
  } else {
    value = boundOf(cx, librarySubtype(cx, "system", "any_priority", aspect.mark.span), AttributeId::kLast,
                    aspect.mark.span);
  }
  if (const auto* main = dyn_cast<Subprogram>(&entity)) {
    if (isPriority) cx.units.priorities[main] = value;
    if (key == "storage_size") cx.units.storageSizes[main] = value;
  } else if (type != nullptr && (type->shape().is(TypeClass::kTask) || (isPriority && type->shape().isConcurrent()))) {
    Shape& shape = shapeOf(*type);
    if (isPriority) shape.priority = value;
    if (key == "cpu") shape.cpu = value;
    if (key == "storage_size") shape.storageSize = value;
  } else if (type == nullptr || key != "storage_size" || !type->shape().isAccess()) {
    misplaced(cx, entity, aspect);
  }
}

void applyAddress(Context& cx, Entity& entity, const Aspect& aspect) {
  auto* object = dyn_cast<Object>(&entity);
  if (object == nullptr) {
    cx.unsupported("unsupported-address-clause", aspect.mark.span, "an address for anything but an object");
    return;
  }
  object->address = resolve(cx, *aspect.value, librarySubtype(cx, "system", "address", aspect.mark.span));
  object->isStatic = false;
}

void applySizeOrSmall(Context& cx, Entity& entity, const Aspect& aspect) {
  const std::optional<Exact> value = requireStatic(cx, resolveAlone(cx, *aspect.value), "the value of this aspect");
  Type* type = isa<SubtypeName>(entity) ? typeOf(entity) : nullptr;
  if (!value || type == nullptr) return;
  Shape& shape = shapeOf(*type);
  if (aspect.mark.key == "size") {
    type->specifiedSize = value->toDiscrete();
    const bool isMachineSize = *value == 16 || *value == 32 || *value == 64;
    if (shape.definer == type && (shape.isDiscrete() || shape.is(TypeClass::kFixed)) && isMachineSize) {
      shape.bits = std::max(shape.bits, static_cast<unsigned>(value->toDiscrete()));
    }
  } else if (shape.is(TypeClass::kFixed) && shape.definer == type && *value > 0 && *value <= shape.delta) {
    shape.small = *value;
    chooseFixedPointSize(cx, *type);
  } else {
    cx.error("bad-small", aspect.value->span,
             "a small must be that of a new fixed point type, positive, and no greater than its delta");
  }
}

void applyLayout(Context& /*cx*/, Entity& entity, const Aspect& /*aspect*/) {
  if (const Type* type = typeOf(entity)) shapeOf(*type).hasLayoutRequest = true;
}

void applyNoReturn(Context& cx, Entity& entity, const Aspect& aspect) {
  Entity& unit = isa<Generic>(entity) && entity.renamedUnit == nullptr ? *cast<Generic>(entity).source->unit : entity;
  if (auto* subprogram = dyn_cast<Subprogram>(&unit)) subprogram->neverReturns = isOn(cx, aspect);
}

void applyNaming(Context& cx, Entity& entity, const Aspect& aspect) {
  if (!isa<SubtypeName>(entity) || nameGiven(aspect).empty()) return misplaced(cx, entity, aspect);
  const std::string_view key = aspect.mark.key;
  Type& type = *typeOf(entity);
  if (!type.namingAspects) type.namingAspects.emplace();
  if (key == "implicit_dereference") type.namingAspects->implicitDereference = nameGiven(aspect);
  if (key == "constant_indexing") type.namingAspects->constantIndexing = nameGiven(aspect);
  if (key == "variable_indexing") type.namingAspects->variableIndexing = nameGiven(aspect);
  if (key == "default_iterator") type.namingAspects->defaultIterator = nameGiven(aspect);
}

void applySynchronization(Context& cx, Entity& entity, const Aspect& aspect) {
  auto* procedure = dyn_cast<Subprogram>(&entity);
  const Type* type = procedure != nullptr ? procedure->controllingType : nullptr;
  if (type == nullptr || procedure->result != nullptr ||
      (synchronizationOf(*type) == Synchronization::kNone && !type->shape().isConcurrent())) {
    return misplaced(cx, entity, aspect);
  }
  procedure->mustBeEntry = nameGiven(aspect) == "by_entry";
  procedure->mustBeProtectedProcedure = nameGiven(aspect) == "by_protected_procedure";
  const auto differs = [&](const Subprogram* inherited) {
    return (inherited->mustBeEntry && !procedure->mustBeEntry) ||
           (inherited->mustBeProtectedProcedure && !procedure->mustBeProtectedProcedure);
  };
  if (llvm::any_of(procedure->ancestors, differs)) {
    cx.error("synchronization-not-inherited", aspect.value->span,
             "this must be the kind of synchronization that is inherited");
  }
  if (procedure->mustBeEntry && type->shape().isConcurrent()) {
    cx.error("synchronization-not-entry", aspect.value->span, "'{}' is not an entry", procedure->name);
  }
  if (procedure->mustBeProtectedProcedure && synchronizationOf(*type) == Synchronization::kTask) {
    cx.error("task-with-protected-procedure", aspect.value->span, "a task cannot have a protected procedure");
  }
}

void applyEnumerationCodes(Context& cx, const Type& type, const syntax::Aggregate& aggregate) {
  Shape& shape = shapeOf(type);
  if (shape.definer != &type || aggregate.associations.size() != shape.literals.size()) {
    cx.unsupported("unsupported-enumeration-codes", aggregate.span,
                   "codes for anything but each literal of a new enumeration type");
    return;
  }
  shape.codes.resize(shape.literals.size());
  for (std::size_t i = 0; i < shape.codes.size(); ++i) {
    const auto& [choices, value] = aggregate.associations[i];
    const Exact position =
        choices.empty() ? Exact(i) : requireStatic(cx, resolve(cx, *choices[0], *type.base), "a choice").value_or(0);
    shape.codes[static_cast<std::size_t>(position.toDiscrete())] =
        requireStatic(cx, resolveInteger(cx, *value), "a code").value_or(0).toDiscrete();
  }
  Discrete next = 0;
  if (llvm::all_of(shape.codes, [&](Discrete code) { return code == next++; })) shape.codes.clear();
}

}  // namespace

bool applyAspect(Context& cx, Entity& entity, const Aspect& aspect) {
  using Handler = void (*)(Context&, Entity&, const Aspect&);
  const std::string_view key = aspect.mark.key;
  if (llvm::is_contained(kUnsupportedAspects, key) || aspect.isClassWide) {
    cx.unsupported("unsupported-aspect", aspect.mark.span,
                   fmt::format("aspect {}{}", aspect.mark.span.text(), aspect.isClassWide ? "'Class" : ""));
    return true;
  }
  const Handler handler =
      llvm::StringSwitch<Handler>(key)
          .Cases("atomic", "volatile", "atomic_components", "volatile_components", applySharing)
          .Case("import", applyImport)
          .Case("convention", applyConvention)
          .Case("external_name", applyExternalName)
          .Cases("pre", "post", "precondition", "postcondition", applyContract)
          .Cases("static_predicate", "dynamic_predicate", "predicate", applyPredicate)
          .Cases("default_value", "default_component_value", applyDefault)
          .Cases("priority", "interrupt_priority", "storage_size", "cpu", applyScheduling)
          .Case("address", applyAddress)
          .Case("no_return", applyNoReturn)
          .Cases("pack", "component_size", "bit_order", "scalar_storage_order", applyLayout)
          .Cases("size", "small", applySizeOrSmall)
          .Cases("implicit_dereference", "constant_indexing", "variable_indexing", "default_iterator", applyNaming)
          .Case("synchronization", applySynchronization)
          .Default(nullptr);
  if (handler == nullptr) return llvm::is_contained(kAspectsWithoutEffect, key);
  const bool isSwitch = llvm::is_contained<Handler>({applySharing, applyImport, applyLayout, applyNoReturn}, handler);
  if (aspect.value == nullptr && !isSwitch && key != "interrupt_priority") {
    cx.error("aspect-needs-value", aspect.mark.span, "'{}' needs a value", aspect.mark.span.text());
  } else {
    handler(cx, entity, aspect);
  }
  return true;
}

void applyAspects(Context& cx, Entity& entity, const syntax::Decl& declaration) {
  for (const Aspect& aspect : declaration.aspects) {
    if (!applyAspect(cx, entity, aspect)) {
      cx.warning("unknown-aspect", aspect.mark.span, "unknown aspect '{}' is ignored", aspect.mark.span.text());
    }
  }
}

void applyRepresentation(Context& cx, const syntax::Representation& clause) {
  const auto* attribute = dyn_cast<syntax::Attribute>(clause.target);
  const syntax::Expr& name = attribute != nullptr ? *attribute->prefix : *clause.target;
  const Denotation& target = denote(cx, name);
  if (target.isError) return;
  const Entity* named = target.entity;
  if (named == nullptr && !target.callables.empty()) named = target.callables[0].subprogram;
  Entity* entity = named != nullptr ? declarationToChange(cx.region(), *named) : nullptr;
  if (entity == nullptr) {
    cx.error("clause-not-local", name.span, "'{}' must be declared in the same list of declarations as this clause",
             name.span.text());
  } else if (attribute != nullptr) {
    if (!applyAspect(cx, *entity, {.mark = attribute->designator, .value = clause.value})) {
      cx.error("attribute-not-specifiable", attribute->designator.span, "'{} cannot be specified",
               attribute->designator.span.text());
    }
  } else if (target.subtype == nullptr) {
    cx.error("not-a-type", name.span, "'{}' is not a type", name.span.text());
  } else if (isa_and_present<syntax::Aggregate>(clause.value)) {
    applyEnumerationCodes(cx, *target.subtype->type, cast<syntax::Aggregate>(*clause.value));
  } else {
    shapeOf(*target.subtype->type).hasLayoutRequest = true;
  }
}

}  // namespace pada::semantics
