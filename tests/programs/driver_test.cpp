// The command line, exit statuses, source files as people save them, and what `pada build` leaves behind.
#include <gmock/gmock.h>

#include <filesystem>

#include "frontend/limits.h"
#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr std::string_view kHello = R"(with Ada.Text_IO;
procedure Hello is
begin
   Ada.Text_IO.Put_Line ("hello");
end Hello;
)";

constexpr std::string_view kMissingImport = R"(procedure Hello is
   procedure Absent with Import, Convention => C, External_Name => "no_such_function";
begin
   Absent;
end Hello;
)";

class Driver : public ::testing::Test {
 protected:
  Outcome pada(std::vector<std::string> arguments, std::vector<std::string> environment = {}) {
    arguments.insert(arguments.begin(), kPada);
    return run({arguments, directory.path(), std::move(environment)});
  }

  static void expectOutput(const Outcome& outcome, std::string_view output) {
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(outcome.output, output);
    EXPECT_EQ(outcome.errors, "");
  }

  static void expectRefusal(const Outcome& outcome, std::string_view cause) {
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(outcome.errors, HasSubstr(cause));
  }

  ScratchDirectory directory;
  std::string hello = directory.write("hello.pada", kHello);
};

TEST_F(Driver, PrintsHelpAndVersion) {
  EXPECT_THAT(pada({"--version"}).output, StartsWith("pada 0."));
  EXPECT_THAT(pada({"--help"}).output, HasSubstr("pada run hello.pada"));
  EXPECT_THAT(pada({"run", "--help"}).output, HasSubstr("PADA_WORKERS"));
  const Outcome help = pada({"build", "--help"});
  EXPECT_EQ(help.status, 0);
  EXPECT_THAT(help.output, HasSubstr("--emit-llvm"));
}

TEST_F(Driver, NamesEachUsageError) {
  expectRefusal(pada({}), "Usage:");
  expectRefusal(pada({"walk", hello}), "unknown command 'walk'");
  expectRefusal(pada({"run"}), "FILE is required");
  expectRefusal(pada({"run", hello, "--fast"}), "--fast");
  expectRefusal(pada({"run", hello, "-D", "N"}), "-D takes Name=Value");
  expectRefusal(pada({"run", hello, "-I", "absent"}), "'absent' is not a directory");
  expectRefusal(pada({"run", "absent.pada"}), "pada: error: cannot read 'absent.pada': No such file");
  expectRefusal(pada({"run", "."}), "Is a directory");
  expectRefusal(pada({"run", hello, "-D", "Unheard_Of=1"}), "Unheard_Of");
  expectRefusal(pada({"run", hello, "--main", "Unheard_Of"}), "Unheard_Of");
}

TEST_F(Driver, ShowsASyntaxErrorInItsLine) {
  directory.write("bad.pada", "procedure Bad is\nbegin\n   null\nend Bad;\n");
  expectRefusal(pada({"run", "bad.pada"}), "bad.pada:3:8: error: expected ';'\n   null\n       ^\n");
}

TEST_F(Driver, PassesArgumentsInAndTheStatusOut) {
  directory.write("echo.pada", R"(with Ada.Command_Line, Ada.Text_IO; use Ada.Command_Line, Ada.Text_IO;
procedure Repeat is
begin
   Put_Line (Command_Name);
   for Index in 1 .. Argument_Count loop
      Put_Line (Argument (Index));
   end loop;
   Set_Exit_Status (42);
end Repeat;)");
  const Outcome outcome = pada({"run", "echo.pada", "--", "two words", "--help", "--"});
  EXPECT_EQ(outcome.status, 42) << outcome;
  EXPECT_EQ(outcome.output, "repeat\ntwo words\n--help\n--\n");
}

TEST_F(Driver, FailsWithOneOnAnUnhandledException) {
  directory.write("fail.pada", "procedure Fail is begin raise Program_Error with \"on purpose\"; end Fail;");
  const Outcome outcome = pada({"run", "fail.pada"});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.errors, HasSubstr("on purpose"));
}

TEST_F(Driver, TakesOptionsOnEitherSideOfTheFiles) {
  directory.write("other place/Settings.ADS", "package Settings is Count : constant := 1; end Settings;");
  directory.write("my work/two mains.ada", R"(with Ada.Text_IO, Settings;
procedure First is begin Ada.Text_IO.Put_Line (Integer'Image (Settings.Count)); end First;
procedure Second is begin null; end Second;)");
  expectOutput(pada({"run", "-I", "other place", "-D", "Count=7", "my work/two mains.ada", "--main", "First"}), " 7\n");
}

TEST_F(Driver, ReadsSourceInEveryCommonEncoding) {
  std::string utf16 = "\xFF\xFE";
  std::string crlf;
  for (const char character : kHello) {
    utf16 += {character, '\0'};
    crlf += character == '\n' ? "\r\n" : std::string(1, character);
  }
  for (const std::string& bytes : {utf16, crlf + '\x1A', "\xEF\xBB\xBF" + crlf, "-- caf\xE9\n" + crlf}) {
    expectOutput(pada({"run", directory.write("saved.adb", bytes)}), "hello\n");
  }
}

TEST_F(Driver, PrintsTheBytesOfAStringAsTheyWereSaved) {
  for (const std::string text : {"caf\xE9", "caf\xC3\xA9 \xE2\x82\xAC"}) {
    directory.write("text.adb",
                    "with Ada.Text_IO; procedure Text is begin Ada.Text_IO.Put_Line (\"" + text + "\"); end;");
    expectOutput(pada({"run", "text.adb"}), text + '\n');
  }
}

TEST_F(Driver, LetsGdbFollowATask) {
  directory.write("sums.pada", R"(procedure Sums is
   type Color is (Red, Green);
   type Point is record
      X    : Integer;
      Tint : Color;
   end record;
   Total : Integer := 7;
   task Worker;
   task body Worker is
      procedure Add (Name : String) is
         Here  : Point := (5, Green);
         Marks : array (2 .. 3) of Float := (0.5, 1.5);
      begin
         Total := Total + Here.X;
         Total := Total + Name'Length + Integer (Marks (2));
      end Add;
   begin
      Add ("first");
   end Worker;
begin
   null;
end Sums;
)");
  expectOutput(pada({"build", "--debug", "sums.pada"}), "");
  const Outcome session = run({{"gdb", "-nx", "-batch", "-ex", "break sums.pada:14", "-ex", "run", "-ex", "backtrace",
                                "-ex", "info locals", "-ex", "next", "-ex", "print Total", "./sums"},
                               directory.path()});
  for (const char* shown : {"sums.worker.add () at sums.pada:14", "sums.worker () at sums.pada:18", "name = \"first\"",
                            "here = (x => 5, tint => green)", "marks = (2 => 0.5, 1.5)", "$1 = 12"}) {
    EXPECT_THAT(session.output, HasSubstr(shown)) << session;
  }
}

TEST_F(Driver, CompilesATreeNearTheLimitsAndRefusesOneBeyond) {
  const auto runSum = [&](std::size_t terms, std::size_t parentheses) {
    std::string sum = std::string(parentheses, '(') + "X" + std::string(parentheses, ')');
    for (std::size_t term = 1; term < terms; ++term) sum += " xor X";
    return pada({"run", directory.write("sum.adb",
                                        "with Ada.Text_IO; procedure Sum is X : Boolean := True; begin "
                                        "Ada.Text_IO.Put_Line (Boolean'Image (" +
                                            sum + ")); end;")});
  };
  expectOutput(runSum(limits::kTreeHeight - limits::kNesting - 99, limits::kNesting - 10), "TRUE\n");
  expectRefusal(runSum(limits::kTreeHeight + 1, 0), "limited to a chain of");
  expectRefusal(runSum(1, limits::kNesting), "nesting is limited");
}

TEST_F(Driver, RunsInTwoGibibytesOfAddressSpace) {
  expectOutput(run({{"sh", "-c", R"(ulimit -v 2097152 && exec "$0" run "$1")", kPada, hello}}), "hello\n");
}

TEST_F(Driver, NamesAnImportThatNothingDefines) {
  directory.write("import.pada", kMissingImport);
  expectRefusal(pada({"run", "import.pada"}), "no_such_function");
}

TEST_F(Driver, BuildsAnExecutableThatNeedsOnlyTheCLibrary) {
  expectOutput(pada({"build", hello}), "");
  expectOutput(run({{directory / "hello"}}), "hello\n");
  const Outcome libraries = run({{"ldd", directory / "hello"}});
  EXPECT_THAT(libraries.output, HasSubstr("libc.so"));
  for (const char* unwanted : {"LLVM", "libstdc++", "boost", "fmt"})
    EXPECT_THAT(libraries.output, Not(HasSubstr(unwanted)));
  EXPECT_EQ(std::distance(fs::directory_iterator(directory.path()), {}), 2) << "it left other files behind";
}

TEST_F(Driver, KeepsThePreviousExecutableWhenABuildFails) {
  const std::string previous = directory.write("my program", "previous");
  expectRefusal(pada({"build", directory.write("bad.pada", "procedure"), "-o", previous}), "error:");
  expectRefusal(pada({"build", directory.write("import.pada", kMissingImport), "-o", previous}), "no_such_function");
  expectRefusal(pada({"build", hello, "-o", previous}, {"PATH=" + directory / "empty"}), "install g++");
  EXPECT_EQ(readFile(previous), "previous");
  expectOutput(pada({"build", hello, "-o", previous}), "");
  expectOutput(run({{previous}}), "hello\n");
}

TEST_F(Driver, RefusesAnOutputThatItMustNotOrCannotWrite) {
  expectRefusal(pada({"build", hello, "-o", "hello.pada"}), "source file");
  expectRefusal(pada({"build", directory.write("hello", kHello)}), "source file");
  EXPECT_EQ(readFile(hello), kHello);
  expectRefusal(pada({"build", hello, "-o", "absent/hello"}), "cannot write 'absent/hello': No such file");
  expectRefusal(pada({"build", hello, "-o", "."}), "Is a directory");
}

TEST_F(Driver, EmitsLlvmIr) {
  expectOutput(pada({"build", hello, "--emit-llvm"}), "");
  EXPECT_THAT(readFile(directory / "hello.ll"), HasSubstr("@main("));
  expectOutput(pada({"build", hello, "--emit-llvm", "-o", "-"}), readFile(directory / "hello.ll"));
  EXPECT_THAT(pada({"run", hello}, {"PADA_DUMP_IR=1"}).errors, HasSubstr("@main("));
}

TEST_F(Driver, FindsItsFilesWhereverItIsInstalled) {
  fs::create_directories(directory / "prefix/bin");
  fs::copy_file(kPada, directory / "prefix/bin/pada");
  const Command command{{directory / "prefix/bin/pada", "run", hello}};
  expectRefusal(run(command), "the installation is incomplete");
  fs::create_directory_symlink(fs::path(kPada).parent_path() / "lib", directory / "prefix/lib");
  expectOutput(run(command), "hello\n");
}

}  // namespace
}  // namespace pada::testing
