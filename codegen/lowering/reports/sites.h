// Positions in the source, in the forms that the runtime's reports need.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

// The address of an abi::Site.
Value* site(Emitter& e, Span span);
llvm::Constant* constantSite(Emitter& e, Span span);
// The same as metadata.
llvm::MDNode* positionNode(Emitter& e, Span span);
// "file:line", as exception messages have it.
std::string positionOf(Span span);

// From here on the function's reports give this site, which its caller passed, in place of their own.
void reportAtCallersSite(Emitter& e, Value* parameter);
// True of Pada.Call_Sites.Here, which as a default stands for the position of the call or object that takes it.
bool isCallSite(const tree::Expr* value);

bool isInLibrary(Emitter& e, Span span);
bool isLibrarySite(Emitter& e, const Value* value);

}  // namespace pada::lowering
