#include "codegen/lowering/tasking/activation.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/reports/sites.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"

namespace pada::lowering {
namespace {

struct Activator {
  const tree::Package* package = nullptr;
};

}  // namespace

const tree::Package*& activatingPackage(Emitter& e) { return e.functionState<Activator>().package; }

Value* activationChain(Emitter& e, Scope& scope) {
  if (activatingPackage(e) == nullptr) {
    if (scope.chain == nullptr) scope.chain = newChain(e, scope);
    return scope.chain;
  }
  const Key key{activatingPackage(e), Facet::kChain};
  if (recall(e, key) == nullptr) remember(e, key, newChain(e, scope));
  return recall(e, key);
}

void activateTasks(Emitter& e, Value* chain, Span span) {
  noteCall(e);
  propagateFailure(e, PADA_RUNTIME(e, pada_tasks_activate, e.self(), chain, site(e, span)));
}

Value* chainOfPackage(Emitter& e, const tree::Package& package) { return recall(e, {&package, Facet::kChain}); }

}  // namespace pada::lowering
