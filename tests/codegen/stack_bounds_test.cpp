// How often code is generated for the sake of the stack, and which tasks get small stacks, on IR written by hand.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <llvm/AsmParser/Parser.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/SourceMgr.h>

#include "codegen/target.h"

namespace pada::codegen {
namespace {

// A task body at the head of a chain of functions with no tests, each with a frame of that size.
std::string chainOf(int length, int bytes, std::string_view name = "link") {
  std::string text = R"(
    declare void @pada_use(ptr)
    @size = internal externally_initialized global i64 -1
    define void @main() {
      call void @pada_use(ptr @size)
      call void @pada_use(ptr @ada.body)
      ret void
    })";
  text += fmt::format(R"(
    define internal i8 @ada.body(ptr %self) "pada.storage_size"="size" {{
      %status = call i8 @ada.{0}{1}(ptr %self)
      ret i8 %status
    }}
    define internal i8 @ada.{0}0(ptr %self) {{ ret i8 0 }})",
                      name, length);
  for (int link = 1; link <= length; ++link) {
    text += fmt::format(R"(
      define internal i8 @ada.{0}{1}(ptr %self) noinline {{
        %frame = alloca [{3} x i8]
        call void @pada_use(ptr %frame)
        %status = call i8 @ada.{0}{2}(ptr %self)
        call void @pada_use(ptr %frame)
        ret i8 %status
      }})",
                        name, link, link - 1, bytes);
  }
  return text;
}

class Frames : public ::testing::Test {
 protected:
  std::unique_ptr<llvm::Module> parse(const std::string& text) {
    auto parsed = target.createModule("test");
    llvm::SMDiagnostic error;
    EXPECT_FALSE(llvm::parseAssemblyInto({text, "test"}, parsed.get(), nullptr, error)) << error.getMessage().str();
    return parsed;
  }

  // `source` gives the text for each lowering, from the first.
  void compile(const std::function<std::string(int)>& source) {
    const auto lower = [&] { return parse(source(++lowerings)); };
    module = lower();
    target.optimize(*module);
    object = target.compile(*module, lower);
    Target::verify(*module);
  }

  [[nodiscard]] bool guards(std::string_view name) const {
    return object.find(fmt::format("guard.ada.{}{}", name, '\0')) != std::string::npos;
  }
  [[nodiscard]] std::int64_t storageSize() const {
    return llvm::cast<llvm::ConstantInt>(module->getNamedGlobal("size")->getInitializer())->getSExtValue();
  }

  Target target{Processor::kBaseline};
  std::unique_ptr<llvm::Module> module;
  std::string object;
  int lowerings = 0;
};

TEST_F(Frames, NeedNoGuardAndLittleStackIfTheyAreSmall) {
  compile([](int) { return chainOf(3, 4000); });
  EXPECT_EQ(lowerings, 1);
  EXPECT_EQ(object.find("guard."), std::string::npos);
  EXPECT_EQ(storageSize(), 128 << 10);
}

TEST_F(Frames, AreGuardedAtTheFirstAttemptIfTheyLookLarge) {
  compile([](int) { return chainOf(1, 200'000); });
  EXPECT_EQ(lowerings, 1);
  EXPECT_TRUE(guards("link1"));
  EXPECT_EQ(storageSize(), -1);
}

TEST_F(Frames, AreGuardedAtTheSecondWhereTheyPileUp) {
  compile([](int) { return chainOf(5, 10'000); });
  EXPECT_EQ(lowerings, 2);
  EXPECT_TRUE(guards("link2"));
  EXPECT_FALSE(guards("link1"));
}

TEST_F(Frames, AreAllGuardedIfTheSecondFailsElsewhere) {
  compile([](int lowering) { return chainOf(5, 10'000, lowering == 1 ? "link" : "other"); });
  EXPECT_EQ(lowerings, 3);
  EXPECT_TRUE(guards("other1"));
}

TEST_F(Frames, AreGuardedInPlaceIfTheyAreNotOptimised) {
  module = parse(chainOf(5, 10'000));
  target.keepAsWritten(*module);
  object = target.compile(*module);
  Target::verify(*module);
  EXPECT_TRUE(guards("link2"));
  EXPECT_EQ(storageSize(), -1);
}

}  // namespace
}  // namespace pada::codegen
