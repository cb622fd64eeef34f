#include "tests/analysis/analysed.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/thread.h>

#include <stdexcept>

#include "frontend/diagnostics/terminal.h"
#include "frontend/limits.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

template <typename T>
const T& theOnly(std::vector<T*> candidates, std::string_view name) {
  std::erase_if(candidates, [&](const T* each) { return each->name != name; });
  if (candidates.size() != 1) throw std::runtime_error(fmt::format("{} are named {}", candidates.size(), name));
  return *candidates.front();
}

}  // namespace

Analysed::Analysed()
    : library_(arena_, diagnostics_, {PADA_SOURCE_DIRECTORY "/examples/philosophers"},
               PADA_SOURCE_DIRECTORY "/stdlib") {}

Analysed::Analysed(std::string_view source) : Analysed() {
  const ScratchDirectory scratch;
  if (!load(scratch.write("main.pada", source))) throw std::runtime_error(renderForTerminal(diagnostics_.messages()));
}

std::unique_ptr<Analysed> Analysed::ofFile(const std::filesystem::path& path) {
  std::unique_ptr<Analysed> analysed(new Analysed());
  if (!analysed->load(path)) return nullptr;
  return analysed;
}

bool Analysed::load(const std::string& path) {
  library_.addFile(path);
  if (!library_.hasSyntaxErrors()) program_ = analyze(library_, {}, arena_, diagnostics_);
  if (program_ == nullptr) return false;
  facts_ = std::make_unique<analysis::Facts>(*program_,
                                             [this](const SourceFile& file) { return library_.isStandard(file); });
  return true;
}

void Analysed::forEachOwnNode(llvm::function_ref<void(tree::AnyNode)> each) {
  bool isOwn = false;  // A node without a position is where the one before it is.
  const auto filter = [&](const tree::Visit& visit) {
    const Span span = tree::spanOf(visit.node);
    if (span.file != nullptr || visit.depth == 0) isOwn = facts_->isUsersOwn(span);
    if (isOwn && !visit.isRepeat) each(visit.node);
  };
  tree::walk(*program_, filter, [&](const SourceFile& file) { return !library_.isStandard(file); });
}

const tree::Subprogram& Analysed::subprogram(std::string_view name) {
  std::vector<tree::Subprogram*> candidates = all<tree::Subprogram>();
  std::erase_if(candidates, [](const tree::Subprogram* each) { return each->isInherited; });
  return theOnly(candidates, name);
}

const tree::Object& Analysed::object(std::string_view name) { return theOnly(all<tree::Object>(), name); }

Names Analysed::calleesOf(std::string_view name) {
  Names names;
  const std::vector<analysis::RoutineId> reached = graph().reachInTask(routine(name));
  for (const analysis::RoutineId id : llvm::drop_begin(reached)) {
    const analysis::Routine& callee = graph()[id];
    if (callee.kind == analysis::RoutineKind::kSubprogram && facts_->isUsersOwn(callee.subprogram->span))
      names.emplace(callee.subprogram->name);
  }
  return names;
}

Names Analysed::namesOf(llvm::ArrayRef<analysis::LocationId> locations) {
  Names names;
  for (const analysis::LocationId id : locations) names.insert(graph().locations().nameOf(id));
  return names;
}

std::string mainWith(std::string_view declarations, std::string_view statements, std::string_view context) {
  return fmt::format("{} procedure Main is {}\nbegin\n{}\nend Main;\n", context, declarations, statements);
}

void onCompilerStack(llvm::function_ref<void()> function) {
  llvm::thread(std::optional<unsigned>(limits::kCompilerStackBytes), function).join();
}

}  // namespace pada::testing
