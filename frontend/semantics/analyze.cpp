// The order of work: the declarations that were given, then the bodies that they need, then those of instances.
#include "frontend/analyze.h"

#include "frontend/semantics/declarations/definitions.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/implied_syntax.h"
#include "frontend/semantics/generics/instances.h"
#include "frontend/semantics/scopes/standard.h"
#include "frontend/semantics/units/elaboration.h"
#include "frontend/semantics/units/library_units.h"
#include "frontend/semantics/units/main_procedure.h"

namespace pada::semantics {
namespace {

void drain(std::deque<std::function<void()>>& work) {
  for (; !work.empty(); work.pop_front()) work.front()();
}

// False after an error.
bool analyzeProgram(Context& cx, const AnalysisOptions& options) {
  CompleteContext outermost(cx);
  declareStandard(cx);
  LibraryUnit* main = loadGivenUnits(cx, options);
  do {
    drain(cx.units.pendingBodies);
    // An instance of a generic that has errors would only repeat them.
    if (cx.errorCount() == 0) drain(cx.instances.pendingBodies);
  } while (!cx.units.pendingBodies.empty());
  if (cx.errorCount() == 0) checkOverrides(cx);
  if (cx.errorCount() == 0 && main == nullptr) {
    cx.error("no-main", {}, "there is no main procedure: a library procedure without parameters");
  }
  if (cx.errorCount() > 0) return false;
  setMainProcedure(cx, *main);
  orderElaboration(cx, *main);
  return cx.errorCount() == 0;
}

}  // namespace
}  // namespace pada::semantics

namespace pada {

const tree::Program* analyze(Library& library, const AnalysisOptions& options, Arena& arena, Diagnostics& diagnostics) {
  using namespace semantics;
  LibraryUnits units;
  Instances instances;
  Definitions definitions;
  for (const AnalysisOptions::Definition& given : options.definitions) {
    definitions.overrides.push_back({.definition = &given});
  }
  ImpliedSyntax impliedSyntax;
  semantics::Place inStandard;
  Context cx{.library = library,
             .arena = arena,
             .diagnostics = diagnostics,
             .program = *arena.make<Program>(),
             .units = units,
             .instances = instances,
             .definitions = definitions,
             .impliedSyntax = impliedSyntax,
             .here = &inStandard};
  if (analyzeProgram(cx, options)) return &cx.program;
  PADA_CHECK(diagnostics.errorCount() > 0, "a program that is rejected has an error to show for it");
  return nullptr;
}

}  // namespace pada
