// Runs the phases in order, on a stack that holds the highest tree that the parser admits.
#include "driver/compilation.h"

#include <llvm/IR/Module.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "codegen/lower.h"
#include "driver/compiler_stack.h"
#include "driver/installation.h"
#include "frontend/diagnostics/terminal.h"
#include "frontend/tree/statements.h"

namespace pada::driver {
namespace {

bool wantsColor() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

Compilation runPhases(const Sources& sources, const CompileOptions& options) {
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, sources.includeDirectories, standardLibraryDirectory());
  for (const std::string& file : sources.files) library.addFile(file);
  library.substitute(sources.substitutions);
  checker::Check* check = options.check;
  AnalysisOptions analysis = sources.analysis;
  if (check != nullptr) {
    analysis.definitions.push_back({.name = "Pada.Verify.Checking", .value = "True", .isBuiltIn = true});
  }
  const tree::Program* program = library.hasSyntaxErrors() ? nullptr : analyze(library, analysis, arena, diagnostics);
  if (diagnostics.errorCount() == 0) library.reportUnusedSubstitutions();

  codegen::Target target(options.processor);
  const auto lower = [&] {
    std::unique_ptr<llvm::Module> lowered = target.createModule(program->main->key);
    codegen::lower(*program, *lowered, diagnostics,
                   {.isObserved = options.isObserved,
                    .hasDebugInfo = options.hasDebugInfo,
                    .willBeOptimized = options.isOptimized,
                    .annotations = check != nullptr ? &check->annotations() : nullptr,
                    .library = &library});
    return lowered;
  };
  std::unique_ptr<llvm::Module> module;
  if (diagnostics.errorCount() == 0) {
    if (program == nullptr) internalError({}, "analysis failed without an error");
    module = lower();
  }
  Compilation compilation{.diagnostics = diagnostics.messages()};
  std::fputs(renderForTerminal(compilation.diagnostics, wantsColor()).c_str(), stderr);
  if (diagnostics.errorCount() > 0) return compilation;

  if (std::getenv("PADA_DUMP_IR") != nullptr) std::fputs(codegen::Target::print(*module).c_str(), stderr);
  codegen::Target::verify(*module);
  if (check != nullptr) {
    check->instrument(*module);
  } else if (!options.isOptimized) {
    target.keepAsWritten(*module);
  } else {
    target.optimize(*module);
  }
  std::string bytes =
      options.product == Product::kLlvmIr ? codegen::Target::print(*module) : target.compile(*module, lower);
  compilation.program = CompiledProgram{.mainName = std::string(program->main->key), .bytes = std::move(bytes)};
  return compilation;
}

}  // namespace

Compilation compile(const Sources& sources, const CompileOptions& options) {
  Compilation compilation;
  callOnCompilerStack([&] { compilation = runPhases(sources, options); });
  return compilation;
}

}  // namespace pada::driver
