// The pada command.
#include <fmt/core.h>

#include "codegen/jit.h"
#include "codegen/output.h"
#include "driver/checking/check.h"
#include "driver/command_line.h"
#include "driver/compare/compare.h"
#include "driver/compilation.h"
#include "driver/failure.h"
#include "driver/installation.h"
#include "driver/measuring/measurements.h"
#include "driver/output_file.h"
#include "driver/sudden_ends.h"
#include "runtime/process.h"

namespace pada::driver {
namespace {

using codegen::BuildError;
using codegen::Processor;

int execute(ExitStatus status) {
  flushStandardOutput();
  return status;
}

int execute(const UsageError& error) {
  writeStandardError(fmt::format("pada: error: {}\nSee '{} --help'.\n", error.text, error.helpCommand));
  return fail({commandError("bad-usage", error.text)}, error.json);
}

int start(codegen::MainFunction programMain, std::vector<std::string>& arguments) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  leaveSuddenEndsToProgram();
  return programMain(static_cast<int>(arguments.size()), pointers.data());
}

int execute(RunCommand command) {
  if (command.replay) return replayTrace(command);
  const auto program =
      compile(command.sources, {.processor = Processor::kHost, .isObserved = command.isObserved()}).program;
  if (!program) return kBadSourceOrUsage;
  const codegen::MainFunction programMain = codegen::loadProgram(program->bytes);
  command.arguments.insert(command.arguments.begin(), program->mainName);
  const auto runProgram = [&] { return start(programMain, command.arguments); };
  return command.isObserved() ? runMeasured(command, program->mainName, runProgram) : runProgram();
}

int execute(const CheckCommand& command) { return checkProgram(command); }

int execute(const CompareCommand& command) { return compareDesigns(command); }

int execute(const BuildCommand& command) {
  if (command.output == "-" && !command.emitLlvm) throw BuildError("'-o -' is only for --emit-llvm");
  const Product product = command.emitLlvm ? Product::kLlvmIr : Product::kObjectFile;
  const Processor processor = command.cpu == BuildCommand::Cpu::kNative ? Processor::kNative : Processor::kBaseline;
  const auto program = compile(command.sources, {.processor = processor,
                                                 .product = product,
                                                 .hasDebugInfo = !command.emitLlvm,
                                                 .isOptimized = !command.debug})
                           .program;
  if (!program) return kBadSourceOrUsage;

  std::string output = command.output;
  if (output.empty()) output = program->mainName + (command.emitLlvm ? ".ll" : "");
  refuseToOverwriteSource(output, "-o", command.sources);
  if (!command.emitLlvm) {
    codegen::linkExecutable(output, program->bytes, runtimeArchives());
  } else if (output != "-") {
    codegen::writeTextFile(output, program->bytes);
  } else {
    writeStandardOutput(program->bytes);
  }
  return kSuccess;
}

}  // namespace
}  // namespace pada::driver

int main(int argumentCount, char** arguments) {
  using namespace pada::driver;
  pada::runtime::reserveStandardDescriptors();
  prepareForSuddenEnds();
  const Command command = parseCommandLine({arguments + 1, arguments + argumentCount});
  if (wantsJson(command)) prepareJsonForLackOfMemory();
  try {
    return std::visit([](const auto& request) { return execute(request); }, command);
  } catch (const BuildError& error) {
    reportError(error.what());
    return fail({commandError("command-failed", error.what())}, wantsJson(command));
  }
}
