// Each way in which the compiler can fail says that the fault is its own, and names the line being compiled.
#include "frontend/diagnostics/internal_error.h"

#include <gmock/gmock.h>
#include <sys/mman.h>

#include <csignal>
#include <stdexcept>

#include "frontend/diagnostics/crash_reports.h"
#include "frontend/syntax/expressions.h"

namespace pada {
namespace {

using ::testing::AllOf;
using ::testing::Eq;
using ::testing::HasSubstr;
using ::testing::KilledBySignal;
using ::testing::Not;

constexpr const char* kNote = "f:2:1: note: this was being compiled\nsecond;\n^~~~~~\n";

auto reportsOnSecondLine(const std::string& text) {
  return Eq("f:2:1: internal error: " + text + "\nsecond;\n^~~~~~\n");
}

class InternalErrorDeathTest : public ::testing::Test {
 protected:
  const SourceFile file{"f", "first;\nsecond;\n"};
  const Span first{.file = &file, .offset = 0, .length = 5};
  const Span second{.file = &file, .offset = 7, .length = 6};
};

TEST_F(InternalErrorDeathTest, ACheckNamesItsInvariantAndTheLine) {
  const Compiling compiling(second);
  EXPECT_EXIT(
      PADA_CHECK(file.text().empty(), "the file is empty"), KilledBySignal(SIGABRT),
      AllOf(HasSubstr("pada: internal error: it does not hold that the file is empty (internal_error_test.cpp:"),
            HasSubstr(kNote)));
}

TEST_F(InternalErrorDeathTest, AWrongCastNamesTheLine) {
  const Compiling compiling(second);
  const syntax::Null null;
  const syntax::Expr& node = null;
  const auto report = AllOf(HasSubstr("a node is of the kind to which it is cast"), HasSubstr(kNote));
  EXPECT_DEATH(std::ignore = cast<syntax::Name>(node), report);
  EXPECT_DEATH(std::ignore = cast<syntax::Name>(&node), report);
}

TEST_F(InternalErrorDeathTest, ItsOwnPlaceComesBeforeTheOneBeingCompiled) {
  const Compiling compiling(first);
  EXPECT_DEATH(internalError(second, "lost"), reportsOnSecondLine("lost"));
}

TEST_F(InternalErrorDeathTest, TheInnermostPlaceWithAFileCounts) {
  const Compiling outer(first);
  const Compiling inner(second);
  const Compiling predefined(Span{});
  EXPECT_DEATH(internalError({}, "lost"), reportsOnSecondLine("lost"));
}

TEST_F(InternalErrorDeathTest, APlaceIsForgottenWhenItHasBeenCompiled) {
  {
    const Compiling outer(second);
    {
      const Compiling inner(first);
    }
    EXPECT_DEATH(internalError({}, "lost"), reportsOnSecondLine("lost"));
  }
  EXPECT_DEATH(internalError({}, "lost"), Eq("pada: internal error: lost\n"));
}

void writeToProtectedPage() {
  void* page = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  *static_cast<volatile char*>(page) = 0;
}

TEST_F(InternalErrorDeathTest, AFaultNamesItsSignalAndTheLine) {
  const Compiling compiling(second);
  const CrashReports reports;
  const auto names = [](const std::string& signal) {
    return HasSubstr("pada: internal error: the compiler crashed with " + signal + '\n' + kNote);
  };
  EXPECT_DEATH(writeToProtectedPage(), names("SIGSEGV"));
  EXPECT_DEATH(std::raise(SIGBUS), names("SIGBUS"));
  EXPECT_DEATH(std::raise(SIGILL), names("SIGILL"));
  EXPECT_DEATH(std::raise(SIGFPE), names("SIGFPE"));
}

TEST_F(InternalErrorDeathTest, AFaultAfterCompilingIsNotTheCompilers) {
  {
    const CrashReports reports;
  }
  EXPECT_DEATH(writeToProtectedPage(), Not(HasSubstr("internal error")));
}

TEST_F(InternalErrorDeathTest, AFatalErrorOfLlvmNamesTheLine) {
  const Compiling compiling(second);
  const CrashReports reports;
  EXPECT_DEATH(llvm::report_fatal_error("no registers"), reportsOnSecondLine("LLVM failed: no registers"));
}

TEST_F(InternalErrorDeathTest, AnExceptionThatIsNotCaughtNamesTheLine) {
  const Compiling compiling(second);
  const CrashReports reports;
  const auto fail = [] { throw std::out_of_range("no such key"); };
  const auto failWithoutHandler = [&]() noexcept { fail(); };
  EXPECT_DEATH(failWithoutHandler(), reportsOnSecondLine("an exception was not caught: no such key"));
}

}  // namespace
}  // namespace pada
