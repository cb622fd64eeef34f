// Lists of declarations, packages, and the rule that what is declared gets completed (RM 3.11, 7.1, 7.2).
#include "frontend/semantics/semantics.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {
namespace {

// The task or protected type that the entity itself declares.
const Type* concurrentTypeOf(const Entity& entity) {
  const Subtype* subtype = isa<SubtypeName>(entity) ? cast<SubtypeName>(entity).subtype
                           : isa<Object>(entity)    ? cast<Object>(entity).subtype
                                                    : nullptr;
  const Region* members = subtype != nullptr ? subtype->shape().members : nullptr;
  return members != nullptr && members->owner == &entity ? subtype->type : nullptr;
}

const Type* typeDeclaredBy(const Entity& entity) {
  const auto* name = dyn_cast<SubtypeName>(&entity);
  return name != nullptr && name->subtype == name->subtype->type->first && name->subtype->type->region == entity.region
             ? name->subtype->type
             : concurrentTypeOf(entity);
}

void checkSpecification(Context& cx, const Region& region) {
  for (const Entity* entity : region.declared) {
    const Type* type = typeDeclaredBy(*entity);
    if (type != nullptr && type->partialView && type->partialView->awaitsFullView) {
      cx.error("missing-full-view", entity->span, "the private type '{}' needs a full declaration in the private part",
               entity->name);
      edit(*type).partialView->awaitsFullView = false;
      type->shape().typeClass = TypeClass::kError;
    }
    if (type != nullptr) checkAbstractOperations(cx, *type);
    if (isa<Object>(entity) && cast<Object>(entity)->isDeferred)
      cx.error("constant-needs-value", entity->span, "the constant '{}' needs a value", entity->name);
  }
}

void declarePackage(Context& cx, const syntax::Package& declaration) {
  Package* package = takeLimitedView(cx);
  if (package == nullptr) {
    package = cx.entity<Package>(declaration.name.identifier);
    package->inner = &newRegion(cx, Region::Kind::kPackage, package);
    declare(cx, *package);
  }
  auto* step = cx.emit<PackageDeclaration>(declaration.span);
  step->package = package;
  const llvm::SaveAndRestore items(cx.now.items, &step->declarations);
  analyzePackageParts(cx, *package, declaration);
}

void declarePackageBody(Context& cx, const syntax::PackageBody& source) {
  const syntax::Identifier& name = source.name.identifier;
  Entity* declared = findCompleted(cx, name, [](Entity& entity) {
    return entity.renamedUnit == nullptr && (isa<Package>(entity) || isa<Generic>(entity));
  });
  if (auto* generic = declared != nullptr ? dyn_cast<Generic>(declared) : nullptr) {
    analyzeGenericBody(cx, *generic, source);
  } else if (declared == nullptr) {
    cx.error("body-without-package", name.span, "there is no declaration of package '{}' for this body",
             name.span.text());
  } else if (cast<Package>(declared)->hasBody) {
    cx.error("duplicate-package-body", name.span, "package '{}' already has a body", declared->name);
  } else {
    analyzePackageBody(cx, *dyn_cast<Package>(declared), source, *cx.emit<PackageBody>(source.span));
  }
}

}  // namespace

void analyzeDeclaration(Context& cx, const syntax::Decl& declaration) {
  using Kind = syntax::DeclKind;
  const Replaced fresh(cx.denotations);
  if (syntax::isStub(declaration)) {
    analyzeSubunit(cx, declaration);
    return;
  }
  switch (declaration.kind) {
    case Kind::kPragma:
      if (const Stmt* check = analyzePragma(cx, cast<syntax::Pragma>(declaration))) cx.now.items->push_back(check);
      break;
    case Kind::kUse: analyzeUse(cx, cast<syntax::Use>(declaration), cx.region().uses); break;
    case Kind::kObject: declareObjects(cx, cast<syntax::Object>(declaration)); break;
    case Kind::kNumber: declareNumbers(cx, cast<syntax::NamedNumber>(declaration)); break;
    case Kind::kException: declareExceptions(cx, cast<syntax::Exception>(declaration)); break;
    case Kind::kType: declareType(cx, cast<syntax::Type>(declaration)); break;
    case Kind::kSubtype: declareSubtype(cx, cast<syntax::Subtype>(declaration)); break;
    case Kind::kSubprogram: declareSubprogram(cx, cast<syntax::Subprogram>(declaration)); break;
    case Kind::kPackage: declarePackage(cx, cast<syntax::Package>(declaration)); break;
    case Kind::kPackageBody: declarePackageBody(cx, cast<syntax::PackageBody>(declaration)); break;
    case Kind::kGeneric: declareGeneric(cx, cast<syntax::Generic>(declaration)); break;
    case Kind::kInstance: declareInstance(cx, cast<syntax::Instance>(declaration)); break;
    case Kind::kRenaming: declareRenaming(cx, cast<syntax::Renaming>(declaration)); break;
    case Kind::kConcurrent: declareConcurrent(cx, cast<syntax::Concurrent>(declaration)); break;
    case Kind::kConcurrentBody: analyzeConcurrentBody(cx, cast<syntax::ConcurrentBody>(declaration)); break;
    case Kind::kRepresentation: applyRepresentation(cx, cast<syntax::Representation>(declaration)); break;
    case Kind::kEntry:
      cx.error("misplaced-entry", declaration.span,
               "an entry must be declared in the declaration of a task or protected unit");
      break;
    case Kind::kEntryBody:
      cx.error("misplaced-entry-body", declaration.span, "an entry body must stand in a protected body");
      break;
    case Kind::kWith: cx.error("misplaced-with", declaration.span, "a with clause must come before its unit"); break;
  }
}

void analyzeDeclarations(Context& cx, const syntax::Decls& declarations) {
  withDeferredAspects(cx, [&] {
    for (const syntax::Decl* declaration : declarations) analyzeDeclaration(cx, *declaration);
  });
}

void withDeferredAspects(Context& cx, llvm::function_ref<void()> declarations) {
  std::vector<std::function<void()>> deferred;
  const llvm::SaveAndRestore list(cx.now.deferredAspects, &deferred);
  declarations();
  for (const std::function<void()>& analyze : deferred) {
    const Replaced fresh(cx.denotations);
    analyze();
  }
}

void analyzePackageParts(Context& cx, Package& package, const syntax::Package& declaration) {
  const Inside inside(cx, *package.inner);
  const llvm::SaveAndRestore policies(cx.now.policies);
  if (package.instanceOf == nullptr) applyAspects(cx, package, declaration);
  analyzeDeclarations(cx, declaration.visiblePart);
  cx.now.open.back().part = Part::kPrivate;
  // The private part of a child unit sees those of its ancestors.
  if (!cx.isInstance() && cx.now.unit->entity->span == package.span) {
    for (OpenRegion& open : cx.now.open) open.part = Part::kPrivate;
  }
  analyzeDeclarations(cx, declaration.privatePart);
  for (const Entity* entity : package.inner->declared) {
    if (const Type* type = typeDeclaredBy(*entity); type != nullptr && type->isTagged)
      overrideWhatBecameVisible(cx, edit(*type));
  }
  checkSpecification(cx, *package.inner);
  package.inner->policies = cx.now.policies;
}

void analyzePackageBody(Context& cx, Package& package, const syntax::PackageBody& source, PackageBody& body) {
  package.hasBody = true;
  body.package = &package;
  const Inside inside(cx, *package.inner, Part::kBody);
  const Within within(cx, {Construct::Kind::kPackageBody});
  const Policies declared = package.inner->policies;
  const llvm::SaveAndRestore policies(cx.now.policies,
                                      {cx.now.policies.suppressed | declared.suppressed,
                                       cx.now.policies.ignoredAssertions | declared.ignoredAssertions});
  body.body.span = source.span;
  analyzeBody(cx, source.body, body.body);
}

bool requiresBody(const Entity& entity) {
  if (entity.renamedUnit != nullptr) return false;
  if (const auto* subprogram = dyn_cast<Subprogram>(&entity)) {
    const bool isTaskEntry =
        subprogram->role == Role::kEntry && subprogram->concurrentType->shape().is(TypeClass::kTask);
    return !subprogram->isCompleted && !subprogram->isAbstract && !isTaskEntry;
  }
  if (const auto* generic = dyn_cast<Generic>(&entity))
    return generic->source->body == nullptr && requiresBody(*generic->source->unit);
  if (const auto* package = dyn_cast<Package>(&entity)) {
    return !package->hasBody && package->instanceOf == nullptr &&
           llvm::any_of(package->inner->declared,
                        [](const Entity* each) { return !each->isLibraryUnit && requiresBody(*each); });
  }
  const Type* type = typeDeclaredBy(entity);
  return type != nullptr &&
         (type->isIncomplete || (concurrentTypeOf(entity) != nullptr && !type->shape().members->hasBody));
}

Entity* findCompleted(Context& cx, const syntax::Identifier& name, llvm::function_ref<bool(Entity&)> isCandidate) {
  const Entity* recorded = recordedBinding(cx, name).value_or(nullptr);
  for (Entity* entity : declaredAs(cx.region(), name.key)) {
    if (!isCandidate(*entity) || (recorded != nullptr && recorded->span != entity->span)) continue;
    recordBinding(cx, &name, entity);
    return entity;
  }
  return nullptr;
}

void checkCompletions(Context& cx, const Region& region) {
  for (const Entity* entity : region.declared) {
    if (entity->isLibraryUnit) continue;
    const Type* type = typeDeclaredBy(*entity);
    if (type != nullptr && (region.kind != Region::Kind::kPackage || entity->part == Part::kBody))
      checkAbstractOperations(cx, *type);
    if (!requiresBody(*entity)) continue;
    cx.illegal("missing-completion", entity->span, "'{}' lacks its {}", entity->name,
               type != nullptr && type->isIncomplete ? "full declaration" : "body");
  }
}

}  // namespace pada::semantics
