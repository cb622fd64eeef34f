#include "frontend/semantics/units/main_procedure.h"

#include "frontend/analyze.h"
#include "frontend/library.h"
#include "frontend/semantics/expressions/folding.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/units/context_clauses.h"
#include "frontend/semantics/units/library_units.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {
namespace {

bool canBeMain(const LibraryUnit* unit) {
  const auto* procedure = unit != nullptr ? dyn_cast_if_present<Subprogram>(unit->entity) : nullptr;
  return procedure != nullptr && procedure->role == Role::kProcedure && procedure->parameters.empty();
}

// The stack is made before anything is elaborated.
void noteMainStorageSize(Context& cx) {
  const Expr* stated = cx.units.storageSizes.lookup(cx.program.main);
  if (stated == nullptr) return;
  const std::optional<Exact> size = requireStatic(cx, stated, "the Storage_Size of the main procedure");
  if (!size) return;
  if (*size < 0) {
    cx.error("negative-storage-size", stated->span, "the Storage_Size of the main procedure cannot be negative");
    return;
  }
  cx.program.mainStorageSize = static_cast<std::uint64_t>(std::clamp(*size, Exact(1), Exact(INT64_MAX)).toDiscrete());
}

}  // namespace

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
  const bool exists = cx.library.findBody(name) != nullptr || cx.library.findDeclaration(name) != nullptr;
  main = exists ? loadUnit(cx, name, {}) : nullptr;
  if (canBeMain(main)) return main;
  cx.error("main-not-found", {}, "--main {}: there is no library procedure of this name without parameters",
           options.mainName);
  return nullptr;
}

void setMainProcedure(Context& cx, const LibraryUnit& main) {
  cx.program.main = cast<Subprogram>(main.entity);
  if (const Exact* priority = valueOf(cx.units.priorities.lookup(cx.program.main))) {
    cx.program.mainPriority = static_cast<int>(priority->toDiscrete());
  }
  noteMainStorageSize(cx);
}

}  // namespace pada::semantics
