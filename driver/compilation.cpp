// Runs the phases in order, on a stack that holds the highest tree that the parser admits.
#include "driver/compilation.h"

#include <llvm/IR/Module.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "analysis/warnings.h"
#include "codegen/lower.h"
#include "driver/compiler_stack.h"
#include "driver/installation.h"
#include "frontend/diagnostics/terminal.h"
#include "frontend/tree/dump.h"
#include "frontend/tree/verify.h"

namespace pada::driver {
namespace {

bool wantsColor() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

// The sanitizer builds verify every tree, and any build verifies one that it is asked to print.
void inspectTree(const tree::Program& program, const analysis::FilePredicate& isStandard) {
  const bool isAskedFor = std::getenv("PADA_DUMP_TREE") != nullptr;
  if (isAskedFor) std::fputs(tree::dump(program, isStandard).c_str(), stderr);
  if (!isAskedFor && !kIsSanitized) return;
  for (const tree::Fault& fault : tree::verify(program)) internalError(fault.span, fault.text);
}

Compilation runPhases(const Sources& sources, const CompileOptions& options) {
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, sources.includeDirectories, standardLibraryDirectory());
  for (const std::string& file : sources.files) library.addFile(file);
  library.substitute(sources.substitutions);
  checker::Check* check = options.check;
  AnalysisOptions settings = sources.analysis;
  if (check != nullptr) {
    settings.definitions.push_back({.name = "Pada.Verify.Checking", .value = "True", .isBuiltIn = true});
  }
  const tree::Program* program = library.hasSyntaxErrors() ? nullptr : analyze(library, settings, arena, diagnostics);
  if (diagnostics.errorCount() == 0) library.reportUnusedSubstitutions();

  std::optional<analysis::Facts> facts;
  codegen::Target target(options.processor);
  const auto lower = [&] {
    std::unique_ptr<llvm::Module> lowered = target.createModule(program->main->key);
    codegen::lower(*facts, *lowered, diagnostics,
                   {.isObserved = options.isObserved,
                    .hasDebugInfo = options.hasDebugInfo,
                    .willBeOptimized = options.isOptimized,
                    .annotations = check != nullptr ? &check->annotations() : nullptr,
                    .library = &library});
    return lowered;
  };
  std::unique_ptr<llvm::Module> module;
  if (diagnostics.errorCount() == 0) {
    PADA_CHECK(program != nullptr, "a source without errors has a tree");
    const analysis::FilePredicate isStandard = [&](const SourceFile& file) { return library.isStandard(file); };
    inspectTree(*program, isStandard);
    facts.emplace(*program, isStandard);
    analysis::reportWarnings(*facts, diagnostics);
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
