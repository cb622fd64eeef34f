#include "frontend/semantics/tasking/requeues.h"

#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/dispatching.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/statements/constructs.h"
#include "frontend/semantics/tasking/interfaces.h"
#include "frontend/semantics/types/conformance.h"

namespace pada::semantics {
namespace {

bool isPartOfParameter(const Expr& object, const Construct& within) {
  if (const auto* selected = dyn_cast<Selected>(&object)) return isPartOfParameter(*selected->prefix, within);
  if (const auto* indexed = dyn_cast<Indexed>(&object)) return isPartOfParameter(*indexed->prefix, within);
  const auto* name = dyn_cast<ObjectName>(&object);
  return name != nullptr && name->object->isParameter && name->object->region->owner == within.subprogram;
}

void checkRequeueLevel(Context& cx, const Expr& target, const Construct& within) {
  unsigned limit = within.subprogram->level + 1;
  for (const Construct* outer : constructsOfBody(cx)) {
    if (outer->kind == Construct::Kind::kAccept) limit = outer->level;
  }
  if (levelOf(target) >= limit && !isPartOfParameter(target, within)) {
    cx.illegal("requeue-accessibility", target.span,
               "the target of a requeue must outlive the entry body or accept statement");
  }
}

// An entry, a renaming of one, or an operation of an interface that one may implement (RM 9.5.4).
bool standsForEntry(const Callable& callable) {
  const Subprogram& named = *callable.subprogram;
  if (named.role == Role::kEntry) return (named.family != nullptr) == static_cast<bool>(callable.member);
  if (callable.firstArgument) return isSynchronizedOperation(named) && !named.mustBeProtectedProcedure;
  return named.implementation().forwardsTo != nullptr && !named.implementation().isInherited;
}

}  // namespace

const Stmt* analyzeRequeue(Context& cx, const syntax::RequeueStmt& source) {
  auto* requeue = cx.stmt<Requeue>(source.span);
  requeue->withAbort = source.withAbort;
  const Construct* within = enclosingCallable(cx);
  const Denotation& target = denote(cx, *source.target);
  if (within == nullptr || (within->kind == Construct::Kind::kBody && within->subprogram->role != Role::kEntry)) {
    cx.certainError("misplaced-requeue", source.span,
                    "a requeue must be directly within an entry body or an accept statement");
    return requeue;
  }
  std::vector<const Callable*> matches;
  for (const Callable& callable : target.callables) {
    const Profile profile = profileOf(callable);
    if (standsForEntry(callable) && profile.result == nullptr &&
        (profile.parameters.empty() || conforms(profile, profileOf(*within->subprogram), Conformance::kType))) {
      matches.push_back(&callable);
    }
  }
  if (matches.size() != 1) {
    if (!target.isError) {
      cx.error("bad-requeue-target", source.target->span,
               matches.empty()
                   ? fmt::runtime("the target of a requeue must be an entry with no parameters or with those of '{}'")
                   : fmt::runtime("this target is ambiguous for a requeue from '{}'"),
               within->subprogram->name);
    }
    return requeue;
  }
  const Callable& chosen = *matches.front();
  if (const Profile profile = profileOf(chosen); !profile.parameters.empty()) {
    checkConformance(cx, profile, profileOf(*within->subprogram), Conformance::kSubtype, source.target->span,
                     *within->subprogram);
  }
  requeue->entry = buildCallee(cx, chosen, source.target->span);
  if (chosen.firstArgument) {
    requeue->entry = {.subprogram = dispatchingOperationOf(*chosen.subprogram),
                      .target = dereferenceIfAccess(cx, chosen.firstArgument())};
    if (!isVariable(*requeue->entry.target)) {
      cx.illegal("requeue-target-not-variable", source.target->span, "the target of a requeue must be a variable");
    }
  } else if (const Callee* renamed = chosen.subprogram->implementation().forwardsTo) {
    requeue->entry = *renamed;
  }
  checkRequeueLevel(cx, *requeue->entry.target, *within);
  return requeue;
}

}  // namespace pada::semantics
