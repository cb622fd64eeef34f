// The calls that the tree does not spell out: predicates, defaults, the operations of controlled types (RM 7.6) and
// the "=" of components (RM 4.5.2). A routine of a type uses its operand on behalf of its caller, which records that.
#include <llvm/ADT/STLExtras.h>

#include "analysis/scanner.h"

namespace pada::analysis {

void Scanner::checkSubtype(const tree::Subtype& subtype, Span span) {
  if (const tree::Subtype* designated = subtype.shape().designated;
      designated != nullptr && subtype.constraint() != nullptr)
    access(locations_.designated(*designated->type), kRead);
  for (const tree::Subtype* each = &subtype; each != nullptr; each = each->parent) {
    for (const tree::Predicate* predicate : each->predicates) {
      if (predicate->values) continue;
      builder_.connect(
          id_, {.callee = builder_.routine(*predicate), .kind = EdgeKind::kImplicit, .isRepeated = true, .span = span});
    }
  }
}

// Those of its ancestors and of its components' types may depend on its own, and are then checked for each object.
void Scanner::checkDiscriminants(const tree::Type& type, Span span) {
  const auto checkOwn = [&](const tree::Type& owner) {
    for (const tree::Type* each = &owner; each != nullptr; each = each->parent()) {
      for (const tree::Component* discriminant : each->ownDiscriminants) checkSubtype(*discriminant->subtype, span);
    }
  };
  checkOwn(type.specificType());
  if (type.discriminants().empty()) return;
  forEachComponent(type.specificType(), [&](const tree::Component& component) {
    const tree::Subtype* designated = component.subtype->shape().designated;
    checkOwn(designated != nullptr ? *designated->type : *component.subtype->type);
  });
}

void Scanner::evaluateDefault(const tree::Expr& value, Span span) {
  if (!isa<tree::Literal, tree::Null>(value)) call(builder_.defaultRoutine(value), EdgeKind::kImplicit, span);
}

void Scanner::initialize(const tree::Type& type, Span span) {
  if (type.shape().isElementary()) return;  // A Default_Value is static.
  if (types_.mayContainTasks(type)) note(EventKind::kTaskCreation, span);
  call(builder_.routine(RoutineKind::kInitialization, type), EdgeKind::kImplicit, span);
}

void Scanner::initializeComponent(const tree::Component& component, Span span) {
  checkSubtype(*component.subtype, span);
  if (component.defaultValue == nullptr) {
    initialize(*component.subtype->type, span);
  } else {
    evaluateDefault(*component.defaultValue, span);
    adjust(*component.subtype->type, span);
  }
}

void Scanner::adjust(const tree::Type& type, Span span) {
  if (types_.needsFinalization(type) && !type.isLimited())
    call(builder_.routine(RoutineKind::kAdjustment, type), EdgeKind::kImplicit, span);
}

// One object can be finalized more than once (RM 7.6.1).
void Scanner::finalize(const tree::Type& type, Span span) {
  if (!types_.needsFinalization(type)) return;
  builder_.connect(id_, {.callee = builder_.routine(RoutineKind::kFinalization, type),
                         .kind = EdgeKind::kImplicit,
                         .isRepeated = true,
                         .span = span});
}

void Scanner::compare(const tree::Type& type, Span span) {
  if (!type.shape().isElementary()) call(builder_.routine(RoutineKind::kEquality, type), EdgeKind::kImplicit, span);
}

void Scanner::callOnInstance(const tree::Subprogram& operation, const tree::Type& type) {
  call(builder_.routine(RoutineKind::kSubprogram, operation), EdgeKind::kImplicit, {});
  for (const tree::Object* parameter : operation.parameters)
    locations_.addDenoted(locations_.of(*parameter), locations_.instance(type));
}

void Scanner::callControlled(std::string_view key, const tree::Type& type) {
  const tree::Type* root = &type;
  while (root != nullptr && !root->isControlledRoot) root = root->parent();
  if (root == nullptr) return;
  for (const tree::Subprogram* primitive : root->primitives) {
    const tree::Subprogram* operation = primitive->key == key ? implementationIn(type, *primitive) : nullptr;
    if (operation != nullptr && !operation->isNull) callOnInstance(*operation, type);
  }
}

void Scanner::scanInitialization(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (shape.is(tree::TypeClass::kArray)) {
    isInLoop_ = true;
    checkSubtype(*shape.component, {});
    initialize(*shape.component->type, {});
    return;
  }
  checkDiscriminants(type, {});
  for (const tree::Component* discriminant : type.discriminants()) initializeComponent(*discriminant, {});
  forEachComponent(type, [&](const tree::Component& component) { initializeComponent(component, {}); });
  for (const tree::Expr* aspect : {shape.priority, shape.storageSize, shape.cpu}) {
    if (aspect != nullptr) evaluateDefault(*aspect, {});
  }
  callControlled("initialize", type);
  if (&definerOf(type) != &type) callControlled("initialize", definerOf(type));
  if (shape.taskBody != nullptr) {
    access(LocationKind::kTasks, kUpdate);
    call(builder_.routine(RoutineKind::kSubprogram, *shape.taskBody), EdgeKind::kActivation, {});
  }
}

void Scanner::scanAdjustmentOrFinalization(const tree::Type& type) {
  const bool finalizes = routine_.kind == RoutineKind::kFinalization;
  const tree::Shape& shape = type.shape();
  const auto handOn = [&](const tree::Subtype& part) {
    if (finalizes) {
      finalize(*part.type, {});
    } else {
      adjust(*part.type, {});
    }
  };
  callControlled(finalizes ? "finalize" : "adjust", type);
  // Its queued callers get Program_Error (RM 9.4).
  if (!shape.entries.empty()) access(LocationKind::kTasks, kUpdate);
  forEachComponent(type, [&](const tree::Component& component) { handOn(*component.subtype); });
  if (shape.is(tree::TypeClass::kArray)) {
    isInLoop_ = true;
    handOn(*shape.component);
  }
}

void Scanner::scanEquality(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (shape.is(tree::TypeClass::kArray)) {
    isInLoop_ = true;
    compare(*shape.component->type, {});
  } else if (type.equality != nullptr && !type.equality->implementation().isAbstract) {
    callOnInstance(type.equality->implementation(), type);
  } else {
    if (const tree::Type* parent = type.extended()) compare(*parent, {});
    for (const tree::Component* component : shape.components) compare(*component->subtype->type, {});
  }
}

}  // namespace pada::analysis
