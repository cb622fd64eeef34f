// The path from source files to an object file or IR, which every command shares.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "checker/check.h"
#include "codegen/target.h"
#include "driver/command_line.h"
#include "frontend/diagnostics/message.h"

namespace pada::driver {

enum class Product : std::uint8_t { kObjectFile, kLlvmIr };

struct CompileOptions {
  codegen::Processor processor;
  Product product = Product::kObjectFile;
  bool isObserved = false;  // Every entry call must then go through the runtime.
  bool hasDebugInfo = false;
  bool isOptimized = true;
  checker::Check* check = nullptr;  // The program is compiled for this, and for nothing else.
};

struct CompiledProgram {
  std::string mainName;  // In lower case.
  std::string bytes;
};

struct Compilation {
  std::optional<CompiledProgram> program;  // None if there were errors.
  std::vector<Message> diagnostics;
};

// The diagnostics are also printed on standard error, as soon as they are known.
//
// With PADA_DUMP_IR set in the environment, it prints the IR to standard error just as lowering left it.
// PADA_DUMP_TREE does the same for the typed tree.
Compilation compile(const Sources& sources, const CompileOptions& options);

}  // namespace pada::driver
