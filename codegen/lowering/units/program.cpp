// The whole program (RM 10.2): the environment task elaborates the library items in order, then calls the main one.
#include "codegen/lower.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/frames.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/emitter/stack_tests.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/reports/library_callers.h"
#include "codegen/lowering/subprograms/bodies.h"
#include "codegen/lowering/subprograms/calls.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/types/dispatching.h"
#include "codegen/lowering/units/declarations.h"

namespace pada::lowering {
namespace {

Value* elaborateAndRun(Emitter& e) {
  const tree::Subprogram& main = *e.program.main;
  inScope(e, Scope::Kind::kLibrary, [&] {
    Scope& library = innermostScope(e);
    library.master = e.argument(1);
    remember(e, {&e.program, Facet::kMaster}, library.master);
    for (const tree::Stmt* item : e.program.libraryItems) {
      lowerDeclarations(e, {item});
      if (library.chain != nullptr) activateTasks(e, std::exchange(library.chain, nullptr), item->span);
    }
    propagateFailure(e, callDirectly(e, main.implementation(), {}));
  });
  return nullptr;
}

void writeEntryPoint(Emitter& e, llvm::Function* environment) {
  auto& b = e.builder;
  const tree::Program& program = e.program;
  const bool hasAborters =
      e.module.getFunction("pada_tasks_abort") != nullptr || e.module.getFunction("pada_task_abort") != nullptr;
  const bool callsC = e.module.getFunction("pada_foreign_begin") != nullptr;
  llvm::Constant* descriptor = e.constantRecord(
      {environment, e.text(program.main->name), llvm::ConstantInt::getSigned(b.getInt32Ty(), program.mainPriority),
       b.getInt8(program.priorityQueuing ? 1 : 0), b.getInt8(program.detectBlocking ? 1 : 0),
       b.getInt8(hasAborters ? 0 : 1), b.getInt8(callsC ? 0 : 1), e.bytes(program.mainStorageSize)});
  auto* type = llvm::FunctionType::get(b.getInt32Ty(), {b.getInt32Ty(), e.pointerType}, false);
  auto* entryPoint = llvm::Function::Create(type, llvm::Function::ExternalLinkage, "main", e.module);
  b.SetInsertPoint(BasicBlock::Create(e.module.getContext(), "", entryPoint));
  b.CreateRet(PADA_RUNTIME(e, pada_start, descriptor, entryPoint->getArg(0), entryPoint->getArg(1)));
}

void lowerProgram(Emitter& e) {
  surveyAnonymousAllocators(e);
  llvm::Function* environment =
      defineFunction(e, {&e.program, Facet::kCode}, e.helperType(e.statusType, 2), "environment", nullptr, [&e] {
        becomeFrameOf(e, nullptr);
        e.frame->isSingleton = true;
        writeFunction(e, e.program.main->span, [&] { return elaborateAndRun(e); });
      });
  if (e.annotator != nullptr) environment->addFnAttr(codegen::kEnvironmentAttribute);
  while (writePendingFunctions(e)) fillDispatchTables(e);
  finishDispatchTables(e);
  if (e.annotator == nullptr) noteLibraryCallers(e);
  e.builder.SetCurrentDebugLocation({});
  writeEntryPoint(e, environment);
  if (e.debugInfo != nullptr) e.debugInfo->finish();
  keepNeededStackTests(e);
}

}  // namespace
}  // namespace pada::lowering

void pada::codegen::lower(analysis::Facts& facts, llvm::Module& module, Diagnostics& diagnostics,
                          LoweringOptions options) {
  lowering::Emitter e(facts, module, diagnostics, options);
  std::optional<lowering::Annotator> annotator;
  if (options.annotations != nullptr) e.annotator = &annotator.emplace(e, *options.annotations);
  std::optional<lowering::DebugInfo> debugInfo;
  if (options.hasDebugInfo) e.debugInfo = &debugInfo.emplace(e);
  lowering::lowerProgram(e);
}
