#include "frontend/semantics/tasking/interfaces.h"

#include "frontend/semantics/declarations/renamings.h"
#include "frontend/semantics/expressions/dispatching.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/types/conformance.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

// The profile of an operation of a progenitor, as seen with the object for its prefix.
std::optional<Profile> prefixedProfile(const Type& type, const Subprogram& operation) {
  if (operation.parameters.empty() || &operandType(*operation.parameters[0]->subtype) != &type) return std::nullopt;
  return Profile{llvm::ArrayRef(operation.parameters).drop_front(), operation.result};
}

bool implements(const Type& type, const Subprogram& member, const Subprogram& operation) {
  const std::optional<Profile> profile = prefixedProfile(type, operation);
  return member.key == operation.key && member.family == nullptr && profile &&
         conforms(*profile, profileOf(member), Conformance::kType);
}

void checkImplementation(Context& cx, const Type& type, const Subprogram& member, const Subprogram& operation) {
  checkConformance(cx, profileOf(member), *prefixedProfile(type, operation), Conformance::kSubtype, member.span,
                   operation);
  const Object& object = *operation.parameters[0];
  const bool isConstant =
      object.subtype->shape().isAnonymous ? object.subtype->shape().isToConstant : object.mode == Mode::kIn;
  if (isConstant != (member.role == Role::kFunction) && (isConstant || member.role == Role::kFunction)) {
    cx.illegal("wrong-first-parameter", member.span, "'{}' cannot implement an operation whose first parameter is a {}",
               member.name, isConstant ? "constant" : "variable")
        .note(object.span, "declared here");
  }
  if (operation.mustBeEntry && member.role != Role::kEntry) {
    cx.illegal("must-be-entry", member.span, "'{}' must be implemented by an entry", member.name);
  }
  if (operation.mustBeProtectedProcedure && member.role != Role::kProcedure) {
    cx.illegal("must-be-protected-procedure", member.span, "'{}' must be implemented by a protected procedure",
               member.name);
  }
}

}  // namespace

void checkAgainstMembers(Context& cx, const Type& type, const Subprogram& primitive) {
  for (const Entity* member : declaredAs(*type.shape().members, primitive.key)) {
    if (!isa<Subprogram>(member) || !implements(type, cast<Subprogram>(*member), primitive)) continue;
    cx.illegal("prefixed-homograph", primitive.span, "with a prefix, '{}' could not be told from an operation of {}",
               primitive.name, describe(type))
        .note(member->span, "declared here");
  }
}

const Subprogram* implementedOperation(const Type& type, const Subprogram& member) {
  const auto found = llvm::find_if(type.primitives, [&](const Subprogram* operation) {
    return !operation->ancestors.empty() && implements(type, member, *operation);
  });
  return found != type.primitives.end() ? *found : nullptr;
}

// An inherited operation gets a body that calls the entry or protected subprogram which implements it.
void implementInterfaces(Context& cx, Type& type) {
  for (const Entity* entity : type.shape().members->declared) {
    const auto* member = dyn_cast<Subprogram>(entity);
    const Subprogram* operation = member != nullptr ? implementedOperation(type, *member) : nullptr;
    if (operation == nullptr) continue;
    if (!operation->isInherited) {
      cx.illegal("implemented-twice", member->span, "'{}' is also overridden by a subprogram", member->name)
          .note(operation->span, "here");
      continue;
    }
    checkImplementation(cx, type, *member, *operation);
    auto* call = cx.expr<Call>(member->span, member->result != nullptr ? member->result : cx.standard.noValue->base);
    call->callee = {.subprogram = member,
                    .target = dereferenceIfAccess(cx, nameOf(cx, *operation->parameters[0], member->span))};
    for (const Object* parameter : llvm::drop_begin(operation->parameters)) {
      call->arguments.push_back(nameOf(cx, *parameter, member->span));
    }
    Subprogram& wrapper = *declarationToChange(cx.region(), *operation);
    wrapper.alias = nullptr;
    wrapper.isAbstract = false;
    forwardTo(cx, wrapper, call);
  }
}

bool isSynchronizedOperation(const Subprogram& procedure) {
  const Subprogram* operation = dispatchingOperationOf(procedure);
  if (operation == nullptr || operation->parameters.empty() ||
      &operandType(*operation->parameters[0]->subtype) != operation->controllingType) {
    return false;
  }
  const Type& type = *operation->controllingType;
  return (type.isInterface && type.isDeclaredLimited) || synchronizationOf(type) != Synchronization::kNone ||
         type.shape().isConcurrent();
}

}  // namespace pada::semantics
