// Every example and language test, held against the verifier, the dump and the IR that lowering makes of it.
#include <gmock/gmock.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>

#include <map>

#include "analysis/effects.h"
#include "analysis/warnings.h"
#include "codegen/lower.h"
#include "codegen/target.h"
#include "frontend/diagnostics/terminal.h"
#include "frontend/tree/dump.h"
#include "frontend/tree/verify.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

using analysis::EventKind;
using analysis::RoutineId;
using analysis::RoutineKind;

void forEachProgram(const std::string& folder, std::size_t atLeast, llvm::function_ref<void(Analysed&)> check) {
  std::set<std::filesystem::path> paths;
  for (const auto& file : std::filesystem::recursive_directory_iterator(PADA_SOURCE_DIRECTORY "/" + folder)) {
    if (file.path().extension() == ".pada") paths.insert(file.path());
  }
  std::size_t count = 0;
  for (const std::filesystem::path& path : paths) {
    SCOPED_TRACE(path.string());
    if (const std::unique_ptr<Analysed> analysed = Analysed::ofFile(path)) {
      check(*analysed);
      ++count;
    }
  }
  EXPECT_GE(count, atLeast);
}

void forEachProgram(llvm::function_ref<void(Analysed&)> check) {
  forEachProgram("examples", 30, check);
  forEachProgram("tests/language", 180, check);
}

std::string qualifiedName(const tree::Subprogram& subprogram) {
  std::string name = subprogram.enclosing != nullptr ? qualifiedName(*subprogram.enclosing) + "." : "";
  if (subprogram.role == tree::Role::kProcedure || subprogram.role == tree::Role::kFunction) {
    if (subprogram.concurrentType != nullptr) name += fmt::format("{}.", subprogram.concurrentType->name);
  }
  return name + std::string(subprogram.name);
}

// That of the function which lowering makes of the routine. Empty if it is lowered in line.
std::string loweredName(const analysis::Routine& routine) {
  const tree::Subprogram* subprogram = routine.subprogram;
  const bool isOfSpecificType = routine.type != nullptr && routine.type->specific == nullptr;
  if (routine.kind == RoutineKind::kEnvironment) return "environment";
  if (routine.kind == RoutineKind::kBarrier)
    return fmt::format("{}.{}.barrier", subprogram->concurrentType->name, subprogram->name);
  if (routine.kind == RoutineKind::kFinalization && isOfSpecificType)
    return fmt::format("{}.finalize", routine.type->name);
  if (routine.kind == RoutineKind::kAdjustment && isOfSpecificType) return fmt::format("{}.adjust", routine.type->name);
  if (routine.kind != RoutineKind::kSubprogram) return "";
  if (subprogram->role == tree::Role::kEntry)
    return fmt::format("{}.{}", subprogram->concurrentType->name, subprogram->name);
  return qualifiedName(*subprogram);
}

// Without the number that tells homonyms apart. Empty for the runtime's functions, and for lowering's own helpers.
std::string adaName(const llvm::Function& function) {
  llvm::StringRef name = function.getName();
  if (!name.consume_front("ada.")) return "";
  if (const auto [stem, last] = name.rsplit('.'); !last.empty() && llvm::all_of(last, llvm::isDigit)) name = stem;
  const Names helpers{"equal", "inherited", "locking", "size", "target", "unattached"};
  return helpers.contains(name.rsplit('.').second.str()) ? "" : name.str();
}

// What the IR of the functions of one name may do, by the call graph.
struct Allowed {
  Names callees;
  std::set<EventKind> events;
};

std::map<std::string, Allowed> allowedByGraph(const analysis::CallGraph& graph) {
  std::map<std::string, Allowed> allowed;
  for (RoutineId id = 0; id < graph.size(); ++id) {
    const std::string name = loweredName(graph[id]);
    if (name.empty()) continue;
    Allowed& own = allowed[name];
    const auto isInLine = [&](const analysis::Edge& edge) {
      const analysis::Routine& callee = graph[edge.callee];
      if (callee.kind == RoutineKind::kUnknown) return false;
      const std::string calleeName = loweredName(callee);
      own.callees.insert(calleeName);
      // The parts of an object that is never completed are finalized one by one, and not as a whole.
      return calleeName.empty() || callee.kind == RoutineKind::kFinalization;
    };
    for (const RoutineId part : graph.reach(id, isInLine)) {
      for (const analysis::Event& event : graph[part].events) own.events.insert(event.kind);
    }
  }
  return allowed;
}

std::size_t compareWithIr(const llvm::Module& module, const analysis::CallGraph& graph) {
  const std::map<std::string, EventKind> runtimeEvents{{"pada_accept", EventKind::kAccept},
                                                       {"pada_delay", EventKind::kDelay},
                                                       {"pada_async_delay", EventKind::kDelay},
                                                       {"pada_protected_wait", EventKind::kEntryCall},
                                                       {"pada_task_create", EventKind::kTaskCreation},
                                                       {"pada_task_current", EventKind::kCurrentTask},
                                                       {"pada_tasks_abort", EventKind::kAbort}};
  const std::map<std::string, Allowed> allowed = allowedByGraph(graph);
  std::size_t compared = 0;
  for (const llvm::Function& function : module) {
    const std::string name = adaName(function);
    if (name.empty()) continue;
    const auto own = allowed.find(name);
    if (own == allowed.end()) {
      // Lowering gives every type of a class these two, even if it has nothing for them to do.
      const bool isLifecycle = name.ends_with(".adjust") || name.ends_with(".finalize");
      EXPECT_TRUE(isLifecycle) << name << " is lowered, and is not in the call graph";
      continue;
    }
    for (const llvm::Instruction& instruction : llvm::instructions(function)) {
      // A finalizer counts as called by whoever hands it to the runtime.
      const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (call == nullptr) continue;
      for (const llvm::Value* operand : call->operand_values()) {
        const auto* callee = llvm::dyn_cast<llvm::Function>(operand);
        if (callee == nullptr) continue;
        if (const auto event = runtimeEvents.find(callee->getName().str()); event != runtimeEvents.end()) {
          EXPECT_TRUE(own->second.events.contains(event->second)) << name << " calls " << event->first;
        }
        const std::string calleeName = adaName(*callee);
        if (calleeName.empty() || (operand != call->getCalledOperand() && !calleeName.ends_with(".finalize"))) continue;
        EXPECT_TRUE(own->second.callees.contains(calleeName)) << name << " calls " << calleeName;
        ++compared;
      }
    }
  }
  return compared;
}

TEST(Corpus, HasNoFaults) {
  forEachProgram([](Analysed& analysed) {
    for (const tree::Fault& fault : tree::verify(analysed.program()))
      ADD_FAILURE() << fault.text << ": " << fault.span.text();
  });
}

TEST(Corpus, DumpHasALineForEachVisit) {
  forEachProgram("examples", 30, [](Analysed& analysed) {
    std::ptrdiff_t visits = 0;
    tree::walk(analysed.program(), [&](const tree::Visit&) { ++visits; }, [](const SourceFile&) { return true; });
    EXPECT_EQ(std::ranges::count(tree::dump(analysed.program()), '\n'), visits);
  });
}

TEST(Corpus, EveryCallInTheIrIsInTheCallGraph) {
  std::size_t compared = 0;
  forEachProgram([&](Analysed& analysed) {
    codegen::Target target(codegen::Processor::kBaseline);
    const std::unique_ptr<llvm::Module> module = target.createModule("program");
    Diagnostics diagnostics;
    codegen::lower(analysed.facts(), *module, diagnostics, {.library = &analysed.library()});
    if (diagnostics.errorCount() == 0) compared += compareWithIr(*module, analysed.graph());
  });
  EXPECT_GT(compared, 10'000);
}

TEST(Corpus, EveryImportOfTheLibraryIsClassified) {
  forEachProgram([](Analysed& analysed) {
    const analysis::CallGraph& graph = analysed.graph();
    for (RoutineId id = 0; id < graph.size(); ++id) {
      const tree::Subprogram* import = graph[id].frame();
      if (import == nullptr || !import->isImported || analysed.facts().isUsersOwn(import->span)) continue;
      for (const analysis::Edge& edge : graph[id].edges)
        EXPECT_NE(graph[edge.callee].kind, RoutineKind::kUnknown) << import->externalName;
    }
  });
}

TEST(Corpus, ExamplesGetNoWarnings) {
  forEachProgram("examples", 30, [](Analysed& analysed) {
    Diagnostics diagnostics;
    analysis::reportWarnings(analysed.facts(), diagnostics);
    EXPECT_EQ(renderForTerminal(diagnostics.messages()), "");
  });
}

}  // namespace
}  // namespace pada::testing
