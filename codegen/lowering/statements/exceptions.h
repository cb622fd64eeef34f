// Raising and handling exceptions (RM 11).
//
//   begin                               if Step () failed: goto caught
//      Step;                            ...
//   exception                           caught: occurrence = self.occurrence
//      when E : Name_Error => ...               if occurrence.identity == &Name_Error: ...
//      when others => ...                       if occurrence.identity != &pada_abort_signal: ...
//   end;                                        propagate
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// The tasks of the chain, if there is one, are activated where the handlers apply.
void lowerHandled(Emitter& e, const tree::HandledStatements& handled, Value* chain = nullptr, Span span = {});
llvm::Constant* identityOf(Emitter& e, const tree::Exception& exception);
void raise(Emitter& e, const tree::Exception* exception, const tree::Expr* message, Span span);
void raiseBadValue(Emitter& e, const Place& text, Span span);
void raiseAssertionError(Emitter& e, const std::string& message, Span span);

}  // namespace pada::lowering
