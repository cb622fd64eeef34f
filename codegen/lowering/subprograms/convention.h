// The calling convention: what a function takes and returns for a profile.
//
//   function F (Text : String; Count : in out Natural) return Integer;
//   {i32, status} F (self, link, text, first, last, &count)
//
// After `self` and `link` come the protected object, the storage for a composite result, and the master, chain and
// offered storage for a limited result, each only if there is one. The destiny of a result may come last
// (objects/collections.h). Elementary `out` parameters are copied through a temporary.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

enum class ResultMode : std::uint8_t { kNone, kInRegister, kInPlace, kOnSecondary };

ResultMode resultModeOf(const tree::Subprogram& subprogram);
// Such a result may be limited, so the caller also offers storage for it if it knows the size.
bool resultTakesParentage(const tree::Subprogram& subprogram);
bool isProtectedSubprogram(const tree::Subprogram& subprogram);
bool isPassedByValue(const tree::Object& parameter);
// Whether the caller also says if the actual is constrained.
bool passesConstrained(const tree::Object& parameter);
// The subprogram whose parameters and result a call has.
const tree::Subprogram& profileOf(const tree::Call& call);

llvm::FunctionType* signatureOf(Emitter& e, const tree::Subprogram& subprogram, bool withProtectedObject);
llvm::StructType* parameterBlockOf(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters);
void bindParameters(Emitter& e, llvm::ArrayRef<const tree::Object*> parameters, llvm::ArrayRef<Value*> values);
Value* statusOf(Emitter& e, Value* returned);

}  // namespace pada::lowering
