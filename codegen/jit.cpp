// Loads an object file with ORC's JITLink, on the calling thread.
#include "codegen/jit.h"

#include <fmt/format.h>
#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ExecutionUtils.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/Support/BuryPointer.h>

#include <set>
#include <string>

#include "codegen/target.h"

namespace pada::codegen {
namespace {

template <typename T>
T valueOf(llvm::Expected<T> result) {
  if (!result) throw BuildError("cannot load the program: " + llvm::toString(result.takeError()));
  return std::move(*result);
}

struct Loader {
  llvm::orc::ExecutionSession session{valueOf(llvm::orc::SelfExecutorProcessControl::Create())};
  llvm::orc::ObjectLinkingLayer linker{session};
  std::set<std::string> missingSymbols;
  std::string otherFailure;

  void record(llvm::Error error) {
    llvm::handleAllErrors(
        std::move(error),
        [&](const llvm::orc::SymbolsNotFound& missing) {
          for (const auto& symbol : missing.getSymbols()) missingSymbols.insert((*symbol).str());
        },
        [&](const llvm::ErrorInfoBase& other) {
          if (otherFailure.empty()) otherFailure = other.message();
        });
  }
};

}  // namespace

MainFunction loadProgram(std::string_view object) {
  auto* loader = new Loader;
  llvm::BuryPointer(loader);
  loader->session.setErrorReporter([loader](llvm::Error error) { loader->record(std::move(error)); });
  llvm::orc::JITDylib& program = loader->session.createBareJITDylib("program");
  program.addGenerator(valueOf(llvm::orc::DynamicLibrarySearchGenerator::GetForCurrentProcess('\0')));
  loader->record(loader->linker.add(program, llvm::MemoryBuffer::getMemBufferCopy(object, "program")));

  auto main = loader->session.lookup({&program}, "main");
  if (main) return main->getAddress().toPtr<MainFunction>();
  loader->record(main.takeError());
  if (loader->missingSymbols.empty()) throw BuildError("cannot load the program: " + loader->otherFailure);
  throw BuildError(fmt::format("the program imports '{}', which neither the runtime nor the C library defines",
                               fmt::join(loader->missingSymbols, "', '")));
}

}  // namespace pada::codegen
