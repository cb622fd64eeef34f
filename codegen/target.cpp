// Drives LLVM's optimiser and code generator. Running and building share this path, down to the object file.
#include "codegen/target.h"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Passes/StandardInstrumentations.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>

#include "codegen/function_size.h"
#include "codegen/native_instructions.h"
#include "codegen/poll_thinning.h"
#include "codegen/stack/bounds.h"
#include "codegen/stack/small_stacks.h"
#include "frontend/diagnostics/diagnostics.h"
#include "support/check.h"

namespace pada::codegen {
namespace {

std::string featuresOf(Processor processor) {
  if (processor == Processor::kBaseline) return "";
  if (processor == Processor::kNative) return nativeFeatures();
  llvm::SubtargetFeatures features;
  for (const auto& feature : llvm::sys::getHostCPUFeatures()) features.AddFeature(feature.first(), feature.second);
  return features.getString();
}

}  // namespace

Target::Target(Processor processor)
    : processor_(processor), bounds_(std::make_unique<StackBounds>()), context_(std::make_unique<llvm::LLVMContext>()) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::InitializeNativeTargetAsmParser();
  const std::string triple = llvm::sys::getProcessTriple();
  std::string error;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, error);
  if (target == nullptr) internalError({}, error);

  llvm::TargetOptions options;
  // A fused multiply and add rounds once, so results would depend on the processor.
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  options.UseInitArray = true;
  options.LoopAlignment = 32;
  const bool isHost = processor == Processor::kHost;
  // The runtime lies in the low 4 GiB of the pada process, far from loaded code, so its GOT entries must stay in use.
  options.MCOptions.X86RelaxRelocations = !isHost;
  machine_.reset(target->createTargetMachine(triple, isHost ? llvm::sys::getHostCPUName() : "x86-64",
                                             featuresOf(processor), options, llvm::Reloc::PIC_, llvm::CodeModel::Small,
                                             llvm::CodeGenOptLevel::Default));
}

Target::~Target() = default;

std::unique_ptr<llvm::Module> Target::createModule(std::string_view name) {
  auto module = std::make_unique<llvm::Module>(name, *context_);
  module->setTargetTriple(machine_->getTargetTriple().str());
  module->setDataLayout(machine_->createDataLayout());
  module->setPICLevel(llvm::PICLevel::BigPIC);
  return module;
}

void Target::verify(const llvm::Module& module) {
  std::string faults;
  llvm::raw_string_ostream stream(faults);
  if (!llvm::verifyModule(module, &stream)) return;
  for (const llvm::Function& function : module) {
    if (!function.isDeclaration() && llvm::verifyFunction(function)) {
      internalError({}, fmt::format("ill-formed IR in '{}': {}", function.getName().str(), faults));
    }
  }
  internalError({}, fmt::format("ill-formed IR: {}", faults));
}

// Tuning chooses among the instructions that are allowed, and allows no others.
void Target::fitToProcessor(llvm::Module& module) const {
  if (processor_ == Processor::kHost) return;
  const llvm::StringRef tuning = processor_ == Processor::kNative ? llvm::sys::getHostCPUName() : "x86-64-v2";
  for (llvm::Function& function : module) {
    if (!function.isDeclaration()) function.addFnAttr("tune-cpu", tuning);
  }
  if (processor_ == Processor::kNative) requireNativeInstructions(module);
}

void Target::optimize(llvm::Module& module) {
  fitToProcessor(module);
  for (llvm::GlobalValue& value : module.global_values()) {
    if (!value.isDeclaration() && value.hasExternalLinkage() && value.getName() != "main") {
      value.setLinkage(llvm::GlobalValue::InternalLinkage);
    }
  }

  bounds_->reserveGuards(module);
  boundFunctionSizes(module);
  llvm::PipelineTuningOptions tuning;
  tuning.SLPVectorization = true;
  tuning.CallGraphProfile = false;
  llvm::PassInstrumentationCallbacks callbacks;
  llvm::OptNoneInstrumentation skipsUnoptimized(false);
  skipsUnoptimized.registerCallbacks(callbacks);
  llvm::PassBuilder builder(machine_.get(), tuning, std::nullopt, &callbacks);
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager callGraph;
  llvm::ModuleAnalysisManager modules;
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(callGraph);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, callGraph, modules);
  builder.registerOptimizerLastEPCallback([](llvm::ModulePassManager& passes, llvm::OptimizationLevel) {
    passes.addPass(llvm::createModuleToFunctionPassAdaptor(PollThinning()));
    passes.addPass(llvm::createModuleToFunctionPassAdaptor(llvm::SimplifyCFGPass()));
  });
  builder.buildPerModuleDefaultPipeline(llvm::OptimizationLevel::O2).run(module, modules);
}

void Target::keepAsWritten(llvm::Module& module) {
  fitToProcessor(module);
  machine_->setOptLevel(llvm::CodeGenOptLevel::None);
  for (llvm::Function& function : module) function.addFnAttr("frame-pointer", "all");
}

std::string Target::compile(llvm::Module& module, const std::function<std::unique_ptr<llvm::Module>()>& lowerAgain) {
  std::optional<std::string> object = generate(module);
  while (!object) {
    if (bounds_->isOfOptimizedModule()) {
      const std::unique_ptr<llvm::Module> fresh = lowerAgain();
      optimize(*fresh);
      object = generate(*fresh);
    } else {
      object = generate(module);
    }
  }
  return *std::move(object);
}

std::optional<std::string> Target::generate(llvm::Module& module) {
  bounds_->addGuards(module);
  if (needsFastCodeGenerator(module)) machine_->setOptLevel(llvm::CodeGenOptLevel::None);
  llvm::SmallString<0> object;
  llvm::raw_svector_ostream stream(object);
  llvm::legacy::PassManager passes;
  const bool isRefused = machine_->addPassesToEmitFile(passes, stream, nullptr, llvm::CodeGenFileType::ObjectFile);
  PADA_CHECK(!isRefused, "the target can write object files");
  bool isBounded = false;
  measureFrames(module, passes, [&](const FrameSizes& sizes) {
    isBounded = bounds_->settle(module, sizes);
    if (bounds_->isOfOptimizedModule()) shrinkStacks(module, sizes);
  });
  passes.run(module);
  if (!isBounded) return std::nullopt;
  return std::string(object);
}

std::string Target::print(const llvm::Module& module) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  module.print(stream, nullptr);
  return text;
}

}  // namespace pada::codegen
