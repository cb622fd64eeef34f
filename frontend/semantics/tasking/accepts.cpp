#include "frontend/semantics/tasking/accepts.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/replay.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/suggestions.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/statements/statements.h"
#include "frontend/semantics/types/conformance.h"

namespace pada::semantics {
namespace {

const Subprogram* findAccepted(Context& cx, const syntax::AcceptStmt& source, const Type& task,
                               const Subprogram& repeated) {
  const syntax::Identifier& name = source.entry->identifier;
  const Subprogram* nearest = nullptr;
  for (const Entity* entity : lookUpAsRecorded(cx, name, [&] { return lookUp(cx, name.key); })) {
    const auto* entry = dyn_cast<Subprogram>(entity);
    if (entry == nullptr || entry->role != Role::kEntry || entry->concurrentType != &task) continue;
    nearest = entry;
    if (!areHomographs(*entry, repeated)) continue;
    recordBinding(cx, &name, entry);
    return entry;
  }
  if (nearest != nullptr) {
    cx.error("accept-profile-mismatch", name.span, "no entry '{}' has these parameters", nearest->name)
        .note(nearest->span, "one is declared here");
  } else {
    const std::vector<const Entity*> entries(task.shape().entries.begin(), task.shape().entries.end());
    cx.error("unknown-entry", name.span, "'{}' is not an entry of task '{}'{}", name.span.text(), task.name,
             didYouMean(name.key, entries));
  }
  return nullptr;
}

}  // namespace

const Type* acceptingTask(const Context& cx) {
  const Construct* body = enclosingBody(cx);
  const bool isTaskBody = body != nullptr && body->subprogram != nullptr && body->subprogram->role == Role::kTaskBody;
  return isTaskBody ? body->subprogram->concurrentType : nullptr;
}

Accept analyzeAccept(Context& cx, const syntax::AcceptStmt& source) {
  Accept accept;
  const Type* task = acceptingTask(cx);
  if (task == nullptr) {
    cx.certainError("misplaced-accept", source.span,
                    "an accept statement must be directly within the body of its task, not in a nested unit");
  }
  const Subprogram& repeated = newSubprogram(cx, source.entry->identifier, source.profile);
  const Subprogram* entry = task != nullptr ? findAccepted(cx, source, *task, repeated) : nullptr;
  if (entry != nullptr) {
    checkConformance(cx, profileOf(repeated), profileOf(*entry), Conformance::kFull, repeated.span, *entry);
    accept.entry = {.subprogram = entry, .target = currentInstance(cx, *task, source.span), .isInternal = true};
    repeated.inner->owner = entry;
    if ((entry->family != nullptr) != (source.index != nullptr)) {
      cx.error("family-index-mismatch", repeated.span, "'{}' is {}", entry->name,
               entry->family != nullptr ? "an entry family, and needs an index" : "not an entry family");
    } else if (source.index != nullptr) {
      accept.entry.member = resolve(cx, *source.index, *entry->family);
    }
    for (const Construct* outer : constructsOfBody(cx)) {
      if (outer->subprogram == entry) {
        cx.error("nested-accept", source.span,
                 "an accept statement for '{}' cannot be inside another for the same entry", entry->name);
      }
      if (outer->kind == Construct::Kind::kAbortablePart) {
        cx.error("accept-in-asynchronous-select", source.span,
                 "an accept statement cannot be inside an asynchronous select");
      }
    }
  }
  accept.parameters = repeated.parameters;
  if (source.handled.statements.empty()) return accept;
  const Inside inside(cx, *repeated.inner);
  const llvm::SaveAndRestore frame(cx.here->frame, cx.here->frame.forBlock());
  const Subprogram* accepted = entry != nullptr ? entry : &repeated;
  const Within within(cx, {.kind = Construct::Kind::kAccept, .subprogram = accepted, .level = cx.here->frame.level});
  accept.body = analyzeHandled(cx, source.handled);
  return accept;
}

}  // namespace pada::semantics
