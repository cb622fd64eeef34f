// Takes any bytes through the lexer, the parser and semantic analysis, and those that pass through the verifier, the
// analyses and lowering too. Whatever is wrong with them must end as a diagnostic.
#include <llvm/IR/Module.h>

#include "analysis/warnings.h"
#include "codegen/lower.h"
#include "codegen/target.h"
#include "frontend/analyze.h"
#include "frontend/diagnostics/terminal.h"
#include "frontend/tree/verify.h"
#include "tests/support/scratch_directory.h"

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace pada;
  static const testing::ScratchDirectory scratch;
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, {PADA_SOURCE_DIRECTORY "/examples/philosophers"},
                  PADA_SOURCE_DIRECTORY "/stdlib");
  library.addFile(scratch.write("input.pada", {bytes, size}));
  const tree::Program* program = library.hasSyntaxErrors() ? nullptr : analyze(library, {}, arena, diagnostics);
  if (diagnostics.errorCount() == 0) {
    for (const tree::Fault& fault : tree::verify(*program)) internalError(fault.span, fault.text);
    analysis::Facts facts(*program, [&](const SourceFile& file) { return library.isStandard(file); });
    analysis::reportWarnings(facts, diagnostics);
    facts.sharing();
    codegen::Target target(codegen::Processor::kBaseline);
    const auto module = target.createModule("input");
    codegen::lower(facts, *module, diagnostics, {.hasDebugInfo = size % 2 == 0, .library = &library});
    if (diagnostics.errorCount() == 0) codegen::Target::verify(*module);
  }
  std::ignore = renderForTerminal(diagnostics.messages());
  return 0;
}
