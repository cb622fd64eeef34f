#include "frontend/semantics/statements/constructs.h"

namespace pada::semantics {
namespace {

using ConstructKind = Construct::Kind;

bool isBody(const Construct& construct) {
  return construct.kind == ConstructKind::kBody || construct.kind == ConstructKind::kPackageBody;
}

bool confinesJumps(const Construct& construct) { return isBody(construct) || construct.kind == ConstructKind::kAccept; }

}  // namespace

const Subprogram* enclosingProtectedOperation(const Context& cx) {
  for (const Subprogram* frame = cx.here->frame.subprogram; frame != nullptr; frame = frame->enclosing) {
    if (frame->concurrentType != nullptr) return frame->role == Role::kTaskBody ? nullptr : frame;
  }
  return nullptr;
}

Within::Within(Context& cx, Construct construct) : construct_(std::move(construct)), isInnermost_(cx.here->construct) {
  construct_.outer = std::exchange(cx.here->construct, &construct_);
}

const Construct* reachable(const Context& cx, llvm::function_ref<bool(const Construct&)> test) {
  for (const Construct* each = cx.here->construct; each != nullptr && !confinesJumps(*each); each = each->outer) {
    if (test(*each)) return each;
  }
  return nullptr;
}

Construct* enclosingCallable(Context& cx) {
  Construct* left = cx.here->construct;
  while (left != nullptr && !confinesJumps(*left)) left = left->outer;
  const bool isCallable = left != nullptr && left->subprogram != nullptr && left->subprogram->role != Role::kTaskBody;
  return isCallable ? left : nullptr;
}

const Construct* enclosingBody(const Context& cx) {
  const Construct* body = cx.here->construct;
  while (body != nullptr && !isBody(*body)) body = body->outer;
  return body;
}

llvm::SmallVector<const Construct*> constructsOfBody(const Context& cx) {
  llvm::SmallVector<const Construct*> constructs;
  for (const Construct* each = cx.here->construct; each != nullptr && !isBody(*each); each = each->outer) {
    constructs.push_back(each);
  }
  return constructs;
}

// No expression holds statements, so the search ends at the first sequence of them.
const Construct* enclosingExpression(const Context& cx, Construct::Kind kind) {
  for (const Construct* each = cx.here->construct; each != nullptr; each = each->outer) {
    if (each->kind == kind) return each;
    if (each->kind == ConstructKind::kSequence) break;
  }
  return nullptr;
}

// A contract of a protected operation is part of the definition, but is evaluated on an object.
const Type* typeBeingDefined(const Context& cx) {
  const Construct* definition = enclosingExpression(cx, ConstructKind::kTypeDefinition);
  if (definition == nullptr || enclosingExpression(cx, ConstructKind::kPrecondition) != nullptr ||
      enclosingExpression(cx, ConstructKind::kPostcondition) != nullptr) {
    return nullptr;
  }
  return definition->subtype->type;
}

}  // namespace pada::semantics
