// Compilation units, their context clauses, and the choice of the main procedure (RM 10.1, 10.2).
#include "frontend/semantics/holds.h"
#include "frontend/semantics/semantics.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {
namespace {

using State = LibraryUnit::State;

void reportMissingUnit(Context& cx, const std::string& name, Span where);

// A limited view (RM 10.1.1) is the package itself, made early with its types incomplete. Analysis completes them.
Package* limitedViewOf(Context& cx, const syntax::Expr& name) {
  const std::string key = fullName(name);
  const syntax::Unit* source = cx.library.findDeclaration(key);
  const auto* declaration = source != nullptr ? dyn_cast<syntax::Package>(source->item) : nullptr;
  if (source == nullptr) reportMissingUnit(cx, key, name.span);
  if (source != nullptr && declaration == nullptr)
    cx.error("limited-with-not-package", name.span, "only a package has a limited view");
  if (declaration == nullptr) return nullptr;
  const Package* parent =
      declaration->name.parent != nullptr ? limitedViewOf(cx, *declaration->name.parent) : cx.standard.package;
  if (parent == nullptr) return nullptr;

  const auto known = cx.units.find(key);
  Package*& view = cx.limitedViews[key];
  if (known != cx.units.end() && known->second->entity != nullptr) view = dyn_cast<Package>(known->second->entity);
  if (view == nullptr) {
    const Inside inParent(cx, *parent->inner);
    view = cx.entity<Package>(declaration->name.identifier);
    view->isLibraryUnit = true;
    view->inner = &newRegion(cx, Region::Kind::kPackage, view);
    declareUnchecked(*parent->inner, *view);
    const Inside inside(cx, *view->inner);
    for (const syntax::Decl* item : declaration->visiblePart) {
      const auto* type = dyn_cast<syntax::Type>(item);
      const auto* concurrent = dyn_cast<syntax::Concurrent>(item);
      if (type == nullptr && (concurrent == nullptr || !concurrent->isType)) continue;
      edit(*beginType(cx, type != nullptr ? type->name : concurrent->name).subtype->type).isIncomplete = true;
    }
    cx.pendingBodies.emplace_back([&cx, key, where = name.span] { loadUnit(cx, key, where); });
  }
  cx.now.withed.insert(view);
  return view;
}

// A private child is for the descendants of its parent (RM 10.1.2).
void checkPrivacy(Context& cx, const LibraryUnit& withed, Span where) {
  const std::string own = fullName(*cx.now.unit->source) + ".";
  for (const LibraryUnit* unit = &withed; unit->parent != nullptr; unit = unit->parent) {
    if (!unit->source->isPrivate || own.starts_with(unit->parent->name + ".") || cx.library.isStandard(*where.file))
      continue;
    cx.error("private-unit", where, "'{}' is private to '{}'", where.text(), unit->parent->entity->name);
  }
}

void addWith(Context& cx, const syntax::With& clause) {
  for (const syntax::Expr* name : clause.units) {
    if (clause.isLimited) {
      cx.now.unit->lacksContext |= limitedViewOf(cx, *name) == nullptr;
      continue;
    }
    LibraryUnit* unit = loadUnit(cx, fullName(*name), name->span);
    if (unit != nullptr && unit->analysis == State::kStarted) {
      cx.error("circular-with", name->span, "'{}' depends on itself through this with clause", name->span.text());
      unit = nullptr;
    }
    cx.now.unit->lacksContext |= unit == nullptr || unit->entity == nullptr;
    if (unit != nullptr) cx.now.unit->needs.push_back(unit);
    if (unit != nullptr && !cx.isInstance()) checkPrivacy(cx, *unit, name->span);
    for (; unit != nullptr; unit = unit->parent) cx.now.withed.insert(unit->entity);
  }
}

// A configuration pragma holds for the rest of its file.
void analyzeContext(Context& cx, const syntax::Unit& source) {
  for (const syntax::Decl* item : source.context) {
    const Replaced fresh(cx.denotations);
    if (const auto* with = dyn_cast<syntax::With>(item)) addWith(cx, *with);
    if (const auto* use = dyn_cast<syntax::Use>(item)) analyzeUse(cx, *use, cx.now.contextUses);
    if (const auto* pragma = dyn_cast<syntax::Pragma>(item); pragma != nullptr && pragma->name.key != "import")
      analyzePragma(cx, *pragma);
  }
}

void applyConfiguration(Context& cx, const syntax::Unit& source) {
  for (const syntax::Decl* item : source.context) {
    const auto* pragma = dyn_cast<syntax::Pragma>(item);
    if (pragma == nullptr ||
        (source.item != nullptr && pragma->name.key != "assertion_policy" && pragma->name.key != "suppress"))
      continue;
    cx.now.policies = cx.filePolicies.lookup(pragma->span.file);
    analyzePragma(cx, *pragma);
    cx.filePolicies[pragma->span.file] = std::exchange(cx.now.policies, {});
  }
}

void openParent(Context& cx, const LibraryUnit& unit) {
  const Entity& parent = ultimate(*unit.parent->entity);
  const Package& package = cast<Package>((isa<Generic>(parent) ? *cast<Generic>(parent).source->unit : parent));
  if (package.formals != nullptr) cx.now.open.push_back({package.formals});
  cx.now.open.push_back({package.inner});
}

void analyzeUnit(Context& cx, LibraryUnit& unit, Setting setting) {
  unit.analysis = State::kStarted;
  const Replaced there(cx.now, std::move(setting));
  const Replaced fresh(cx.denotations);
  cx.now.unit = &unit;
  cx.now.items = &unit.items;
  if (const auto found = cx.filePolicies.find(unit.source->item->span.file); found != cx.filePolicies.end())
    cx.now.policies = found->second;
  analyzeContext(cx, *unit.source);
  if (unit.parent != nullptr) openParent(cx, unit);
  unit.home = &cx.region();
  const auto revealPrivateParts = [&] {
    for (OpenRegion& open : cx.now.open) open.part = Part::kPrivate;
  };
  if (unit.source->isPrivate) revealPrivateParts();  // To its descendants too.
  unit.setting = cx.now;
  if (syntax::isProperBody(*unit.source->item)) revealPrivateParts();
  withDeferredAspects(cx, [&] { analyzeDeclaration(cx, *unit.source->item); });
  unit.setting.withed.insert(unit.entity);
  unit.analysis = State::kDone;
}

void analyzeBodyOf(Context& cx, LibraryUnit& declaration) {
  const syntax::Unit* source = cx.library.findBody(declaration.name);
  if (cx.library.hasSyntaxErrors() || declaration.entity == nullptr || source == declaration.source) return;
  if (source == nullptr) {
    if (requiresBody(*declaration.entity))
      cx.error("missing-unit-body", declaration.entity->span, "'{}' needs a body, and none was found",
               declaration.entity->name);
    return;
  }
  auto* body = cx.arena.make<LibraryUnit>();
  body->source = source;
  body->entity = declaration.entity;
  body->needs = {&declaration};
  body->lacksContext = declaration.lacksContext;
  declaration.body = body;
  analyzeUnit(cx, *body, declaration.setting);
  if (isa<Subprogram>(declaration.entity) && requiresBody(*declaration.entity)) {
    cx.error("unit-body-mismatch", syntax::unitNameOf(*source->item)->identifier.span,
             "this body does not match its declaration")
        .note(declaration.entity->span, "declared here");
  }
}

void reportMissingUnit(Context& cx, const std::string& name, Span where) {
  const std::string spelt = lowerCase(where.text()) == name ? std::string(where.text()) : name;
  const std::string_view root = std::string_view(name).substr(0, name.find('.'));
  const std::string nearest = cx.library.standardUnitNear(name);
  if (!nearest.empty()) {
    cx.error("misspelt-unit", where, "there is no unit '{}'; did you mean '{}'?", spelt, nearest);
  } else if (root == "ada" || root == "system" || root == "interfaces" || root == "gnat" || root == "sequential_io" ||
             root == "direct_io") {
    cx.diagnostics.unsupported("unsupported-unit", where, fmt::format("the library unit {}", spelt));
  } else {
    cx.error("unit-not-found", where, "unit '{}' was not found in the files given, beside them, or in an -I directory",
             spelt);
  }
}

bool canBeParent(const LibraryUnit* unit) {
  if (unit == nullptr || unit->entity == nullptr || unit->analysis != State::kDone) return false;
  const Entity& entity = ultimate(*unit->entity);
  return isa<Package>(entity) || (isa<Generic>(entity) && isa<Package>(cast<Generic>(entity).source->unit));
}

bool canBeMain(const LibraryUnit* unit) {
  const auto* procedure = unit != nullptr && unit->entity != nullptr ? dyn_cast<Subprogram>(unit->entity) : nullptr;
  return procedure != nullptr && procedure->role == Role::kProcedure && procedure->parameters.empty();
}

LibraryUnit* loadGivenUnits(Context& cx, const AnalysisOptions& options) {
  for (const syntax::Unit* source : cx.library.givenUnits()) applyConfiguration(cx, *source);
  LibraryUnit* main = nullptr;
  for (const syntax::Unit* source : cx.library.givenUnits()) {
    if (source->item == nullptr || source->separateFrom != nullptr) continue;
    LibraryUnit* unit = loadUnit(cx, fullName(*source), syntax::spanOf(*syntax::unitNameOf(*source->item)));
    if (canBeMain(unit)) main = unit;
  }
  if (options.mainName.empty()) return main;
  const std::string name = lowerCase(options.mainName);
  main = cx.library.findBody(name) != nullptr || cx.library.findDeclaration(name) != nullptr ? loadUnit(cx, name, {})
                                                                                             : nullptr;
  if (canBeMain(main)) return main;
  cx.error("main-not-found", {}, "--main {}: there is no library procedure of this name without parameters",
           options.mainName);
  return nullptr;
}

void drain(std::deque<std::function<void()>>& work) {
  for (; !work.empty(); work.pop_front()) work.front()();
}

}  // namespace

LibraryUnit* loadUnit(Context& cx, const std::string& name, Span where) {
  if (const auto known = cx.units.find(name); known != cx.units.end() && known->second != nullptr) return known->second;
  const syntax::Unit* source = cx.library.findDeclaration(name);
  if (const syntax::Unit* body = source == nullptr ? cx.library.findBody(name) : nullptr) source = body;
  if (cx.library.hasSyntaxErrors()) return nullptr;
  if (source == nullptr) {
    reportMissingUnit(cx, name, where);
    return nullptr;
  }
  auto* unit = cx.arena.make<LibraryUnit>();
  unit->name = name;
  unit->source = source;
  Setting setting;
  setting.open = {{cx.standard.package->inner}};
  if (const syntax::Expr* parent = syntax::unitNameOf(*source->item)->parent) {
    unit->parent = loadUnit(cx, fullName(*parent), parent->span);
    if (!canBeParent(unit->parent)) {
      if (unit->parent != nullptr)
        cx.error("bad-parent-unit", parent->span, "the parent of a unit must be a package that does not depend on it");
      return nullptr;
    }
    setting = unit->parent->setting;
    setting.policies = {};
    unit->needs = {unit->parent};
    unit->lacksContext = unit->parent->lacksContext;
  }
  cx.units[name] = unit;
  cx.pendingBodies.emplace_back([&cx, unit] { analyzeBodyOf(cx, *unit); });
  analyzeUnit(cx, *unit, std::move(setting));
  return unit;
}

const Subtype& librarySubtype(Context& cx, const std::string& unit, std::string_view key, Span where) {
  LibraryUnit* loaded = loadUnit(cx, unit, where);
  const auto* package = loaded != nullptr && loaded->entity != nullptr ? dyn_cast<Package>(loaded->entity) : nullptr;
  if (package == nullptr || package->inner == nullptr || declaredAs(*package->inner, key).empty()) {
    if (loaded != nullptr) cx.error("needs-standard-unit", where, "this needs the standard library's own '{}'", unit);
    return *cx.standard.error;
  }
  if (loaded->analysis == State::kDone && !llvm::is_contained(cx.now.unit->needs, loaded))
    cx.now.unit->needs.push_back(loaded);
  return *cast<SubtypeName>(declaredAs(*package->inner, key).front())->subtype;
}

Package* takeLimitedView(Context& cx) {
  LibraryUnit& unit = *cx.now.unit;
  const auto view = cx.limitedViews.find(unit.name);
  if (unit.entity != nullptr || view == cx.limitedViews.end()) return nullptr;
  unit.entity = view->second;
  cx.now.withed.insert(unit.entity);
  return view->second;
}

void analyzeSubunit(Context& cx, const syntax::Decl& stub) {
  const syntax::Identifier name = syntax::unitNameOf(stub)->identifier;
  std::string full;
  for (const OpenRegion& open : llvm::drop_begin(cx.now.open)) {
    const Entity* owner = open.region->owner;
    if (open.region->kind == Region::Kind::kFormals || owner == nullptr) continue;
    // An instance holds the subunits of its generic.
    full += fmt::format("{}.", isa<Package>(owner) && cast<Package>(owner)->instanceOf != nullptr
                                   ? cast<Package>(owner)->instanceOf->key
                                   : owner->key);
  }
  const syntax::Unit* source = cx.library.findSubunit(full + std::string(name.key));
  if (cx.library.hasSyntaxErrors()) return;
  if (source == nullptr || source->item->kind != stub.kind) {
    cx.error("subunit-not-found", name.span, "the subunit for '{}' was not found", name.span.text());
    return;
  }
  const llvm::SaveAndRestore withed(cx.now.withed);
  const llvm::SaveAndRestore uses(cx.now.contextUses);
  if (!cx.isInstance()) {
    const Replaced atLibraryLevel(cx.now.open, {cx.now.open.front()});
    analyzeContext(cx, *source);
  }
  analyzeDeclaration(cx, *source->item);
}

// The stack is made before anything is elaborated.
static void noteMainStorageSize(Context& cx) {
  const Expr* stated = cx.storageSizes.lookup(cx.program.main);
  if (stated == nullptr) return;
  const std::optional<Exact> size = requireStatic(cx, stated, "the Storage_Size of the main procedure");
  if (!size) return;
  if (*size < 0) {
    cx.error("negative-storage-size", stated->span, "the Storage_Size of the main procedure cannot be negative");
    return;
  }
  cx.program.mainStorageSize = static_cast<std::uint64_t>(std::clamp(*size, Exact(1), Exact(INT64_MAX)).toDiscrete());
}

}  // namespace pada::semantics

namespace pada {

const tree::Program* analyze(Library& library, const AnalysisOptions& options, Arena& arena, Diagnostics& diagnostics) {
  semantics::Context cx{library, arena, diagnostics, *arena.make<tree::Program>()};
  for (const AnalysisOptions::Definition& definition : options.definitions) cx.overrides.push_back({&definition});
  declareStandard(cx);
  semantics::LibraryUnit* main = semantics::loadGivenUnits(cx, options);
  do {
    semantics::drain(cx.pendingBodies);
    // An instance of a generic that has errors would only repeat them.
    if (diagnostics.errorCount() == 0) semantics::drain(cx.pendingInstances);
  } while (!cx.pendingBodies.empty());
  if (diagnostics.errorCount() == 0) checkOverrides(cx);
  if (diagnostics.errorCount() == 0 && main == nullptr)
    cx.error("no-main", {}, "there is no main procedure: a library procedure without parameters");
  if (diagnostics.errorCount() > 0) return nullptr;
  cx.program.main = dyn_cast<tree::Subprogram>(main->entity);
  if (const tree::Exact* priority = semantics::valueOf(cx.priorities.lookup(cx.program.main)))
    cx.program.mainPriority = static_cast<int>(priority->toDiscrete());
  semantics::noteMainStorageSize(cx);
  orderElaboration(cx, *main);
  dropNeedlessHolds(cx);
  return &cx.program;
}

}  // namespace pada
