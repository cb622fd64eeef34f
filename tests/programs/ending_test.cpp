// Every way out of a process loses nothing, and nothing that is blocked keeps it from getting there.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <llvm/Support/JSON.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "tests/programs/live_program.h"

namespace pada::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kImports = R"(
    type Stream is access all Integer;
    function Fopen (Name, Mode : char_array) return Stream with Import, Convention => C;
    procedure Fputs (Text : char_array; To : Stream) with Import, Convention => C;
    procedure Puts (Text : char_array) with Import, Convention => C;
    procedure Leave (Status : int) with Import, Convention => C, External_Name => "exit";
    procedure Give_Up with Import, Convention => C, External_Name => "abort";
    procedure Send (Signal : int) with Import, Convention => C, External_Name => "raise";
    procedure Getchar with Import, Convention => C;
    protected Gate is entry Never; end Gate;
    protected body Gate is entry Never when False is begin null; end Never; end Gate;
    File : File_Type;)";

constexpr const char* kWrites = R"(
    Create (File, Out_File, "ada.txt");
    Put_Line (File, "from Ada");
    Fputs (To_C ("from C"), Fopen (To_C ("c.txt"), To_C ("w")));
    Put_Line ("first");
    Puts (To_C ("second"));)";

constexpr const char* kMeasuredRun = "$PADA run main.pada --stats-json stats.json --trace trace.json";

bool isJsonObject(const std::string& text) {
  llvm::Expected<llvm::json::Value> value = llvm::json::parse(text);
  return value ? value->getAsObject() != nullptr : !llvm::errorToBool(value.takeError());
}

class Ending : public LiveProgram {
 protected:
  void writeMainThatEndsBy(const std::string& lastStatements) { writeMain(kImports, kWrites + lastStatements); }

  void expectFilesWhole() {
    EXPECT_EQ(readFile(directory / "ada.txt"), "from Ada\n");
    EXPECT_EQ(readFile(directory / "c.txt"), "from C");
    for (const char* report : {"stats.json", "trace.json"}) {
      EXPECT_TRUE(isJsonObject(readFile(directory / report))) << report;
    }
    for (const char* name : {"ada.txt", "c.txt", "stats.json", "trace.json"}) std::filesystem::remove(directory / name);
  }
};

TEST_P(Ending, LosesNothingWhenTheProgramCausesIt) {
  const std::vector<std::pair<std::string, int>> ways{
      {"null;", 0},      {"raise Program_Error;", 1}, {"OS_Exit (5);", 5},
      {"Leave (6);", 6}, {"Gate.Never;", 3},          {R"(Send (15); Put_Line ("survived");)", 128 + SIGTERM}};
  for (const auto& [statement, status] : ways) {
    SCOPED_TRACE(statement);
    writeMainThatEndsBy(statement);
    const Outcome outcome = run(shell(fmt::format("exec {}", kMeasuredRun)));
    EXPECT_EQ(outcome.status, status) << outcome;
    EXPECT_EQ(outcome.output, "first\nsecond\n");
    expectFilesWhole();
  }
}

TEST_P(Ending, LosesNothingOnACrashInC) {
  writeMainThatEndsBy("Give_Up;");
  const Outcome outcome = run(shell(fmt::format("ulimit -c 0; exec {}", kMeasuredRun)));
  EXPECT_EQ(outcome.status, 128 + SIGABRT) << outcome;
  EXPECT_EQ(outcome.output, "first\nsecond\n");
  expectFilesWhole();
}

// The task waits inside C's standard input, and so holds that stream's lock. The signal comes twice, as from `timeout`.
TEST_P(Ending, LosesNothingOnASignal) {
  writeMainThatEndsBy(R"(Put_Line (Standard_Error, "ready"); Getchar;)");
  for (const int number : {SIGTERM, SIGHUP, SIGUSR1}) {
    SCOPED_TRACE(number);
    Process process(shell(fmt::format("exec env --default-signal {}", kMeasuredRun)));
    ASSERT_TRUE(process.awaitErrors("ready"));
    process.signal(number);
    process.signal(number);
    const Outcome outcome = process.finish();
    EXPECT_EQ(outcome.status, 128 + number);
    EXPECT_EQ(outcome.output, "first\nsecond\n");
    expectFilesWhole();
  }
}

TEST_P(Ending, LosesNothingAndSaysNothingWhenItsReaderLeaves) {
  for (const char* printing : {R"(Put_Line ("more");)", R"(Puts (To_C ("more"));)"}) {
    writeMainThatEndsBy(fmt::format("loop {} end loop;", printing));
    const Outcome outcome = run(shell(fmt::format("set -o pipefail; env --default-signal {} | head -3", kMeasuredRun)));
    EXPECT_EQ(outcome.status, 128 + SIGPIPE);
    EXPECT_EQ(outcome.output, "first\nsecond\nmore\n");
    EXPECT_EQ(outcome.errors, "");
    expectFilesWhole();
  }
}

TEST_P(Ending, GivesTheReasonForAFailedLastWrite) {
  const std::vector<std::pair<std::string, std::string>> ways{
      {R"(Puts (To_C ("lost"));)", "> /dev/full"},
      {R"(Put_Line ("lost");)", "> /dev/full"},
      {R"(Fputs (To_C ("lost"), Fopen (To_C ("/dev/full"), To_C ("w")));)", ""},
      {R"(Create (File, Out_File, "/dev/full"); Put (File, "lost"); OS_Exit (0);)", ""},
      {"null;", "--stats-json /dev/full"}};
  for (const auto& [statements, ending] : ways) {
    writeMain(kImports, statements);
    const Outcome outcome = run(shell("$PADA run main.pada " + ending));
    EXPECT_EQ(outcome.status, 1) << statements;
    EXPECT_THAT(outcome.errors, HasSubstr("No space left on device")) << statements;
  }
}

// The shell keeps the pipe open and never reads it. The watchdog starts once that pipe is full.
constexpr const char* kIntoAStalledPipe = "mkfifo stalled; exec 3<> stalled; exec $PADA run main.pada > stalled";
constexpr const char* kPrinters = R"(
    type Request is record File : int := 1; Events : short := 4; Found : short := 0; end record;
    function Poll (Item : in out Request; Count, Timeout : int) return int with Import, Convention => C;
    Output : Request;
    task type Printer;
    task body Printer is begin loop {} end loop; end Printer;
    Printers : array (1 .. 16) of Printer;)";
constexpr const char* kWatchdog = R"(
    Create (File, Out_File, "ada.txt");
    Put_Line (File, "kept");
    while Poll (Output, 1, 0) /= 0 loop delay 0.001; end loop;
    for Turn in 1 .. 50 loop delay 0.001; end loop;
    Put_Line (Standard_Error, "watchdog fired");)";

TEST_P(Ending, ComesAlthoughTasksAreStuckPrinting) {
  for (const char* printing : {R"(Put_Line ("unread");)", R"(Puts (To_C ("unread"));)"}) {
    writeMain(kImports + fmt::format(kPrinters, printing), std::string(kWatchdog) + "OS_Exit (0);");
    const Outcome outcome = run(shell(fmt::format("rm -f stalled; {}", kIntoAStalledPipe)));
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(outcome.errors, "watchdog fired\n");
    EXPECT_EQ(readFile(directory / "ada.txt"), "kept\n");
  }
}

TEST_P(Ending, ComesOnOneSignalAlthoughItsOwnWriteIsStuck) {
  writeMain(kImports + fmt::format(kPrinters, R"(Put_Line ("unread");)"),
            std::string(kWatchdog) + R"(Puts (To_C ("buffered")); Put_Line (Standard_Error, "ready");)");
  Process process(shell(kIntoAStalledPipe));
  ASSERT_TRUE(process.awaitErrors("ready"));
  process.signal(SIGTERM);
  EXPECT_EQ(process.finish().status, 128 + SIGTERM);
  EXPECT_EQ(readFile(directory / "ada.txt"), "kept\n");
}

TEST_P(Ending, ComesOnASignalToProcessOne) {
  if (run(shell("unshare --pid --fork true")).status != 0) GTEST_SKIP() << "no namespaces here";
  writeMainThatEndsBy("Send (15); Gate.Never;");
  const Outcome outcome = run(shell(fmt::format("exec unshare --pid --fork {}", kMeasuredRun)));
  EXPECT_EQ(outcome.status, 128 + SIGTERM) << outcome;
  expectFilesWhole();
}

INSTANTIATE_TEST_SUITE_P(On, Ending, ::testing::ValuesIn(allKernels()), ::testing::PrintToStringParamName());

class Descriptors : public LiveProgram {};

TEST_P(Descriptors, ThatAreClosedAreNotReused) {
  writeMain("File : File_Type;", R"(
      Create (File, Out_File, "own.txt");
      begin Put_Line (Get_Line); exception when Device_Error => Put_Line (File, "no input"); end;
      begin Put ("stray"); exception when Device_Error => Put_Line (File, "no output"); end;
      begin Put (Standard_Error, "stray"); exception when Device_Error => Put_Line (File, "no errors"); end;)");
  ASSERT_EQ(run(shell("$PADA build main.pada")).status, 0);
  for (const std::string program : {"$PADA run main.pada --stats-json stats.json", "./main"}) {
    EXPECT_EQ(run(shell(program + " <&- >&- 2>&-")).status, 0) << program;
    EXPECT_EQ(readFile(directory / "own.txt"), "no input\nno output\nno errors\n") << program;
  }
  EXPECT_THAT(readFile(directory / "stats.json"), Not(HasSubstr("stray")));
}

class Terminal {
 public:
  Terminal() : keyboard_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)) {}
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { close(keyboard_); }

  [[nodiscard]] bool exists() const { return keyboard_ >= 0 && unlockpt(keyboard_) == 0; }
  [[nodiscard]] std::string path() const { return ptsname(keyboard_); }
  void type(char key) const { EXPECT_EQ(write(keyboard_, &key, 1), 1); }

  [[nodiscard]] bool readsLines() const {
    termios settings{};
    tcgetattr(keyboard_, &settings);
    return (settings.c_lflag & ICANON) != 0 && (settings.c_lflag & ECHO) != 0;
  }

  void awaitKeyMode() const {
    while (readsLines()) std::this_thread::yield();
  }

 private:
  int keyboard_;
};

TEST_P(Descriptors, OfATerminalLeaveLineModeOnlyWhileAKeyIsAwaited) {
  const Terminal terminal;
  if (!terminal.exists()) GTEST_SKIP() << "no pseudo-terminals here";
  writeMain(R"(Key : Character;
               Keys : File_Type;
               task Impatient is entry Call; end Impatient;
               task body Impatient is begin if End_Of_File then accept Call; end if; end Impatient;)",
            fmt::format(R"(Open (Keys, In_File, "{}");
                           Get_Immediate (Keys, Key);
                           Put_Line ("got " & Key);
                           select Impatient.Call; then abort Get_Immediate (Keys, Key); end select;
                           Put_Line ("aborted");
                           delay 3600.0;)",
                        terminal.path()));
  Process process(shell("exec $PADA run main.pada"));
  terminal.awaitKeyMode();
  terminal.type('k');
  ASSERT_TRUE(process.awaitOutput("got k\n"));
  terminal.awaitKeyMode();
  process.closeInput();
  ASSERT_TRUE(process.awaitOutput("aborted\n"));
  EXPECT_TRUE(terminal.readsLines());
}

TEST_P(Descriptors, OfATerminalAreRestoredOnASignal) {
  const Terminal terminal;
  if (!terminal.exists()) GTEST_SKIP() << "no pseudo-terminals here";
  writeMain("Key : Character;", "Get_Immediate (Key);");
  Process process(shell("exec $PADA run main.pada < " + terminal.path()));
  terminal.awaitKeyMode();
  process.signal(SIGTERM);
  EXPECT_EQ(process.finish().status, 128 + SIGTERM);
  EXPECT_TRUE(terminal.readsLines());
}

INSTANTIATE_TEST_SUITE_P(On, Descriptors, ::testing::ValuesIn(allKernels()), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace pada::testing
