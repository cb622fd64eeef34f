// The master of an allocated object, which awaits its tasks and finalizes it (RM 3.10.2, 7.6.1, 9.3).
//
//   The access type is                          The master is that of
//   named, or a stand-alone object's            its declaration
//   a component's                               the declaration of the array, record or protected type
//   a parameter's                               the statement or expression with the call
//   a discriminant's                            the object with the discriminant
//   a result's                                  what the caller makes of the result, so the caller passes it
//
// The last three are the destiny of the value: the construct that takes it says what that is, with a `Destiny`.
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include <functional>

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"

namespace pada::lowering {

// It is asked only when a master is needed, since a scope has none until then.
using MasterFinder = std::function<Value*()>;

// While it lasts, it says which master answers for what the expressions being lowered allocate through parameters,
// discriminants and results of anonymous access types. With none, that is the innermost master.
using Destiny = llvm::SaveAndRestore<MasterFinder>;

[[nodiscard]] Destiny destineToScope(Emitter& e, Scope& scope);
[[nodiscard]] Destiny destineToCollection(Emitter& e, const tree::Shape& access);
[[nodiscard]] Destiny destineToResult(Emitter& e);
// The present destiny stays if there is one.
[[nodiscard]] Destiny destineTemporary(Emitter& e);
[[nodiscard]] Destiny suspendDestiny(Emitter& e);
Value* destinedMaster(Emitter& e);

void surveyAnonymousAllocators(Emitter& e);
bool takesDestiny(Emitter& e, const tree::Subprogram& subprogram);  // As its last parameter.
void bindResultDestiny(Emitter& e, Value* master);
void declareCollections(Emitter& e, const tree::Type& type);  // Its own, or those of its components' types.
// That of the return object of an extended return statement.
void declareResultCollection(Emitter& e, const tree::Shape& shape);

}  // namespace pada::lowering
