// The constructs around the place being analysed, for the rules that say what may stand where.
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/context.h"

namespace pada::semantics {

struct Construct {
  enum class Kind : std::uint8_t {
    // These hold statements.
    kBody,
    kPackageBody,
    kAccept,
    kExtendedReturn,
    kAbortablePart,
    kLoop,
    kHandler,
    kSequence,
    // These hold only expressions.
    kTypeDefinition,
    kComponentDefault,
    kPrecondition,
    kPostcondition,
    kBarrier,
    kAssignedValue,
    kUnevaluated,  // A part of an expression that a static condition skips (RM 4.9(32.1)).
  };
  Kind kind = Kind::kSequence;
  const Subprogram* subprogram = nullptr;  // Whose body, contract or barrier it is, or the entry accepted.
  const Subtype* subtype = nullptr;        // That is being defined, or of the variable that is assigned.
  const Loop* loop = nullptr;
  std::vector<const Label*> labels;                 // The name of a loop, or those that a sequence holds.
  std::vector<const Object*>* oldValues = nullptr;  // Where a postcondition puts them.
  unsigned level = 0;                               // Of accessibility, within an accept statement.
  bool hasReturn = false;
  Construct* outer = nullptr;
};

// While it lasts, the construct encloses the place being analysed.
class Within {
 public:
  Within(Context& cx, Construct construct);

 private:
  Construct construct_;
  llvm::SaveAndRestore<Construct*> isInnermost_;
};

// The innermost construct that passes the test, unless a body or accept statement lies between.
const Construct* reachable(const Context& cx, llvm::function_ref<bool(const Construct&)> test);
// The innermost construct that a return or requeue statement would leave, or null.
Construct* enclosingCallable(Context& cx);
// That of a subprogram, entry, task or package. Null if there is none.
const Construct* enclosingBody(const Context& cx);
// Those within the enclosing body, innermost first.
llvm::SmallVector<const Construct*> constructsOfBody(const Context& cx);
// The innermost construct of a kind that holds only expressions, or null.
const Construct* enclosingExpression(const Context& cx, Construct::Kind kind);
// The type within whose definition its own components cannot be read, since there is no object yet. Null if none.
const Type* typeBeingDefined(const Context& cx);

const Subprogram* enclosingProtectedOperation(const Context& cx);

}  // namespace pada::semantics
