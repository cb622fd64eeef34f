// The machine that code is generated for, and the modules made for it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace llvm {
class LLVMContext;
class Module;
class TargetMachine;
}  // namespace llvm

namespace pada::codegen {

// A failure outside the source text, such as a missing linker. Its text is for the user.
struct BuildError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class Processor : std::uint8_t {
  kHost,      // For code that runs in this process: every instruction that this processor has.
  kBaseline,  // For an executable that runs on any x86-64.
  kNative,    // For an executable that has this processor's instructions, and refuses to start without them.
};

// Takes a module from lowered IR to machine code: `verify`, `optimize`, `compile`.
class Target {
 public:
  explicit Target(Processor processor);
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;
  ~Target();

  // The module must not outlive the target.
  std::unique_ptr<llvm::Module> createModule(std::string_view name);

  // Ill-formed IR is an internal error.
  static void verify(const llvm::Module& module);
  // The module is a whole program: of its definitions only `main` stays visible.
  void optimize(llvm::Module& module);
  // In place of `optimize`, for a debugger's sake.
  void keepAsWritten(llvm::Module& module);
  // A position-independent ELF object file. In the rare case that an optimised module's frames turn out to need more
  // guards (stack/bounds.h), it starts again from the same module as `lowerAgain` makes it anew.
  std::string compile(llvm::Module& module, const std::function<std::unique_ptr<llvm::Module>()>& lowerAgain = {});

  static std::string print(const llvm::Module& module);

 private:
  void fitToProcessor(llvm::Module& module) const;
  std::optional<std::string> generate(llvm::Module& module);  // Nothing if its frames are not bounded.

  Processor processor_;
  std::unique_ptr<class StackBounds> bounds_;
  std::unique_ptr<llvm::LLVMContext> context_;
  std::unique_ptr<llvm::TargetMachine> machine_;
};

}  // namespace pada::codegen
