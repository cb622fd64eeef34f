#include "analysis/scanner.h"

#include <llvm/Support/SaveAndRestore.h>

#include "analysis/names.h"

namespace pada::analysis {

void Scanner::run() {
  if (routine_.type != nullptr && routine_.type->specific != nullptr) {
    builder_.dispatchOver(*routine_.type, id_);
    return;
  }
  switch (routine_.kind) {
    case RoutineKind::kEnvironment: scanEnvironment(); break;
    case RoutineKind::kSubprogram: scan(routine_.subprogram); break;
    case RoutineKind::kBarrier: scan(routine_.subprogram->barrier); break;
    case RoutineKind::kEntryCall: scanEntryCall(*routine_.subprogram); break;
    case RoutineKind::kDispatch: builder_.dispatchOver(*routine_.subprogram->controllingType, id_); break;
    case RoutineKind::kInitialization: scanInitialization(*routine_.type); break;
    case RoutineKind::kAdjustment:
    case RoutineKind::kFinalization: scanAdjustmentOrFinalization(*routine_.type); break;
    case RoutineKind::kEquality: scanEquality(*routine_.type); break;
    case RoutineKind::kService: scanService(*routine_.type); break;
    case RoutineKind::kPredicate: scan(routine_.predicate); break;
    case RoutineKind::kDefault: scan(routine_.value); break;
    case RoutineKind::kUnknown:
      access(LocationKind::kAnything, kUpdate);
      routine_.usesAtomicOrVolatile = true;
      break;
    // Other routines give these their edges.
    case RoutineKind::kIndirectCall:
    case RoutineKind::kAnyService:
    case RoutineKind::kCollections:
    case RoutineKind::kHooks: break;
  }
}

void Scanner::scan(tree::AnyNode node) {
  if (const auto* expr = tree::nodeAs<tree::Expr>(node)) {
    use(*expr, kRead);
  } else {
    tree::visit(node, *this);
  }
}

void Scanner::scanChildren(tree::AnyNode node) {
  tree::forEachChild(node, [&](const tree::Child& child) { scan(child.node); });
}

void Scanner::call(RoutineId callee, EdgeKind kind, Span span) {
  builder_.connect(id_, {.callee = callee, .kind = kind, .isRepeated = isInLoop_ || followsLabel_, .span = span});
}

void Scanner::access(std::optional<LocationId> location, Use use) {
  if (location) routine_.accesses.push_back({.location = *location, .use = use});
}

LocationId Scanner::declare(const tree::Object& object) {
  const LocationId location = locations_.of(object);
  locations_.edit(location).declaredBy = id_;
  return location;
}

void Scanner::declareParameters(const tree::Subprogram& subprogram) {
  for (const tree::Object* parameter : subprogram.parameters) {
    const LocationId location = declare(*parameter);
    locations_.edit(location).isEntryParameter =
        subprogram.role == tree::Role::kEntry && isPassedByReference(*parameter);
  }
}

void Scanner::scanContracts(const tree::Subprogram& subprogram) {
  for (const tree::Condition& condition : subprogram.preconditions) scan(condition.test);
  for (const tree::Object* old : subprogram.oldValues) scan(old);
  for (const tree::Condition& condition : subprogram.postconditions) scan(condition.test);
}

void Scanner::operator()(const tree::Subprogram& subprogram) {
  if (subprogram.role == tree::Role::kEntry) {
    servedEntry_ = &subprogram;
    if (subprogram.familyIndex != nullptr) declare(*subprogram.familyIndex);
  } else {
    declareParameters(subprogram);
    scanContracts(subprogram);
  }
  if (subprogram.isImported) {
    scanImport(subprogram);
  } else if (subprogram.body != nullptr) {
    scan(subprogram.body);
  }
  if (subprogram.role == tree::Role::kTaskBody) {
    access(LocationKind::kTasks, kUpdate);
    const llvm::SaveAndRestore repeated(isInLoop_, true);
    call(builder_.routine(RoutineKind::kHooks), EdgeKind::kCallback, {});
  }
}

void Scanner::scanEnvironment() {
  const tree::Program& program = builder_.program();
  for (const tree::Stmt* item : program.libraryItems) scan(item);
  followsLabel_ = false;
  call(builder_.routine(RoutineKind::kSubprogram, program.main->implementation()), EdgeKind::kDirect, {});
  isInLoop_ = true;
  call(builder_.routine(RoutineKind::kCollections), EdgeKind::kCallback, {});
  call(builder_.routine(RoutineKind::kHooks), EdgeKind::kCallback, {});
}

void Scanner::scanEntryCall(const tree::Subprogram& entry) {
  declareParameters(entry);
  scanContracts(entry);
  access(LocationKind::kTasks, kUpdate);
  if (entry.barrier == nullptr) return;
  call(builder_.routine(RoutineKind::kBarrier, entry), EdgeKind::kEntry, {});
  call(builder_.routine(RoutineKind::kSubprogram, entry), EdgeKind::kEntry, {});
  call(builder_.routine(RoutineKind::kService, *entry.concurrentType), EdgeKind::kService, {});
}

void Scanner::scanService(const tree::Type& type) {
  isInLoop_ = true;
  for (const tree::Subprogram* entry : type.shape().entries) {
    builder_.routine(RoutineKind::kEntryCall, *entry);  // It declares the parameters.
    access(LocationKind::kTasks, kUpdate);
    call(builder_.routine(RoutineKind::kBarrier, *entry), EdgeKind::kService, {});
    call(builder_.routine(RoutineKind::kSubprogram, *entry), EdgeKind::kService, {});
  }
}

}  // namespace pada::analysis
