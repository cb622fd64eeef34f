// The typed tree as text, for people: a line for each node, indented under its parent.
//
//   statement: Assignment @4:7
//     target: ObjectName Count@2:4 : Integer @4:7
//     value: Literal 0 : Integer @4:16
//
// `Name@line:column` is what a name denotes, and after the colon comes the type. A line at the margin names its file.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <string>

#include "frontend/tree/statements.h"

namespace pada::tree {

// It leaves out the declarations and subprograms in those files for which `isLeftOut` is true.
std::string dump(const Program& program, llvm::function_ref<bool(const SourceFile&)> isLeftOut = nullptr);

}  // namespace pada::tree
