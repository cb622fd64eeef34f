// Runs the phases in order, on a stack that holds the highest tree that the parser admits.
#include "driver/compilation.h"

#include <llvm/IR/Module.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "codegen/lower.h"
#include "driver/compiler_stack.h"
#include "driver/installation.h"
#include "frontend/tree/statements.h"

namespace pada::driver {
namespace {

bool wantsColor() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

std::optional<CompiledProgram> runPhases(const Sources& sources, const CompileOptions& options) {
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, sources.includeDirectories, standardLibraryDirectory());
  for (const std::string& file : sources.files) library.addFile(file);
  library.substitute(sources.substitutions);
  checker::Check* check = options.check;
  AnalysisOptions analysis = sources.analysis;
  if (check != nullptr) analysis.definitions.push_back({"Pada.Verify.Checking", "True", true});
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
  std::fputs(diagnostics.render(wantsColor()).c_str(), stderr);
  if (diagnostics.errorCount() > 0) return std::nullopt;

  if (std::getenv("PADA_DUMP_IR") != nullptr) std::fputs(codegen::Target::print(*module).c_str(), stderr);
  codegen::Target::verify(*module);
  if (check != nullptr) {
    check->instrument(*module);
  } else if (!options.isOptimized) {
    target.keepAsWritten(*module);
  } else {
    target.optimize(*module);
  }
  return CompiledProgram{std::string(program->main->key), options.product == Product::kLlvmIr
                                                              ? codegen::Target::print(*module)
                                                              : target.compile(*module, lower)};
}

}  // namespace

std::optional<CompiledProgram> compile(const Sources& sources, const CompileOptions& options) {
  std::optional<CompiledProgram> program;
  callOnCompilerStack([&] { program = runPhases(sources, options); });
  return program;
}

}  // namespace pada::driver
