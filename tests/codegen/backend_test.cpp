// The back end, on IR written by hand.
#include <gmock/gmock.h>
#include <llvm/AsmParser/Parser.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/SourceMgr.h>

#include "codegen/jit.h"
#include "codegen/output.h"
#include "codegen/target.h"
#include "tests/support/process.h"
#include "tests/support/scratch_directory.h"

namespace pada::codegen {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;

// Returns the cube root of 1000 times its argument count, plus 2.
constexpr const char* kCubeRoot = R"(
  declare double @cbrt(double)
  @offset = global i32 2
  define i32 @helper(i32 %count) {
    %scaled = mul i32 %count, 1000
    %real = sitofp i32 %scaled to double
    %root = call double @cbrt(double %real)
    %rounded = fadd double %root, 0.5
    %whole = fptosi double %rounded to i32
    ret i32 %whole
  }
  define i32 @main(i32 %count, ptr %arguments) {
    %root = call i32 @helper(i32 %count)
    %offset = load i32, ptr @offset
    %sum = add i32 %root, %offset
    ret i32 %sum
  })";

constexpr const char* kMissingImport = R"(
  declare i32 @no_such_function()
  define i32 @main() {
    %result = call i32 @no_such_function()
    ret i32 %result
  })";

constexpr const char* kPollingLoop = R"(
  declare i8 @pada_attend(ptr)
  define i8 @main(ptr %self, ptr %flag) {
  start:
    br label %loop
  loop:
    store volatile i8 1, ptr %flag
    %limit = load atomic i64, ptr %self monotonic, align 8
    %wantsAttention = icmp eq i64 %limit, -1
    br i1 %wantsAttention, label %attend, label %loop
  attend:
    %status = call i8 @pada_attend(ptr %self)
    %goesOn = icmp eq i8 %status, 0
    br i1 %goesOn, label %loop, label %leave
  leave:
    ret i8 %status
  })";

std::unique_ptr<llvm::Module> parse(Target& target, const char* text) {
  auto module = target.createModule("test");
  llvm::SMDiagnostic error;
  EXPECT_FALSE(llvm::parseAssemblyInto({text, "test"}, module.get(), nullptr, error)) << error.getMessage().str();
  return module;
}

std::string objectFor(const char* text, Processor processor) {
  Target target(processor);
  const auto module = parse(target, text);
  Target::verify(*module);
  target.optimize(*module);
  return target.compile(*module);
}

TEST(Backend, OptimisesAModuleAsAWholeProgram) {
  Target target(Processor::kHost);
  const auto module = parse(target, kCubeRoot);
  target.optimize(*module);
  const std::string text = Target::print(*module);
  EXPECT_THAT(text, HasSubstr("@main("));
  EXPECT_THAT(text, Not(HasSubstr("@helper")));
  EXPECT_THAT(text, Not(HasSubstr("@offset")));
}

TEST(Backend, LeavesATightLoopOnePollInFourPasses) {
  Target target(Processor::kBaseline);
  const auto module = parse(target, kPollingLoop);
  target.optimize(*module);
  Target::verify(*module);
  const std::string text = Target::print(*module);
  EXPECT_EQ(llvm::StringRef(text).count("store volatile"), 4) << text;
  EXPECT_EQ(llvm::StringRef(text).count("load atomic"), 1) << text;
}

TEST(BackendDeathTest, StopsAtIllFormedIr) {
  Target target(Processor::kHost);
  const auto module = parse(target, "define i32 @faulty() {\n %x = add i32 %x, 1\n ret i32 %x\n}");
  EXPECT_DEATH(Target::verify(*module), "internal error: ill-formed IR in 'faulty'");
}

TEST(Backend, RunsAProgramInThisProcessWithLibm) {
  EXPECT_EQ(loadProgram(objectFor(kCubeRoot, Processor::kHost))(8, nullptr), 22);
}

TEST(Backend, NamesAnImportThatThisProcessLacks) {
  const std::string object = objectFor(kMissingImport, Processor::kHost);
  EXPECT_THAT([&] { loadProgram(object); }, ThrowsMessage<BuildError>(HasSubstr("imports 'no_such_function'")));
}

TEST(Backend, LinksAnExecutableAndKeepsItWhenTheNextLinkFails) {
  const testing::ScratchDirectory directory;
  const std::string path = directory / "a program";
  linkExecutable(path, objectFor(kCubeRoot, Processor::kBaseline), {});
  EXPECT_THAT([&] { linkExecutable(path, objectFor(kMissingImport, Processor::kBaseline), {}); },
              ThrowsMessage<BuildError>(HasSubstr("no_such_function")));
  EXPECT_EQ(testing::run({{path}}).status, 12);
}

}  // namespace
}  // namespace pada::codegen
