// Where units are found, and whose errors are reported.
#include "frontend/library.h"

#include <gmock/gmock.h>

#include "frontend/diagnostics/terminal.h"
#include "frontend/limits.h"
#include "tests/support/scratch_directory.h"

namespace pada {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class UnitLookup : public ::testing::Test {
 protected:
  void give(std::string_view name, std::string_view text) { library.addFile(directory.write(name, text)); }
  void giveMain() { give("src/main.adb", "procedure Main is begin null; end;"); }

  std::string fileOf(const syntax::Unit* unit) const {
    if (unit == nullptr) return "none";
    return std::filesystem::path(unit->item->span.file->path()).lexically_relative(directory.path());
  }
  std::string errors() const { return renderForTerminal(diagnostics.messages()); }

  testing::ScratchDirectory directory;
  Arena arena;
  Diagnostics diagnostics;
  Library library{arena, diagnostics, {directory / "include"}, directory / "stdlib"};
};

TEST_F(UnitLookup, PrefersGivenThenBesideThenIncludedThenStandard) {
  directory.write("stdlib/d.pada", "package D is end;");
  for (const std::string place : {"stdlib", "include"}) directory.write(place + "/c.ads", "package C is end;");
  for (const std::string place : {"include", "src"}) directory.write(place + "/b.ads", "package B is end;");
  directory.write("src/a.ads", "package A is end;");
  give("src/given.ada", "package A is end;");
  EXPECT_EQ(fileOf(library.findDeclaration("a")), "src/given.ada");
  EXPECT_EQ(fileOf(library.findDeclaration("b")), "src/b.ads");
  EXPECT_EQ(fileOf(library.findDeclaration("c")), "include/c.ads");
  EXPECT_TRUE(library.isStandard(*library.findDeclaration("d")->item->span.file));
  EXPECT_FALSE(library.isStandard(*library.findDeclaration("c")->item->span.file));
  EXPECT_EQ(library.findDeclaration("e"), nullptr);
  EXPECT_EQ(errors(), "");
}

TEST_F(UnitLookup, FollowsGnatFileNamesInAnyCase) {
  directory.write("src/Top-Child.ADS", "package Top.Child is end;");
  directory.write("src/top-child.Adb", "package body Top.Child is procedure Part is separate; end;");
  directory.write("src/top-child-part.adb", "separate (Top.Child) procedure Part is begin null; end;");
  giveMain();
  EXPECT_EQ(fileOf(library.findDeclaration("top.child")), "src/Top-Child.ADS");
  EXPECT_EQ(fileOf(library.findBody("top.child")), "src/top-child.Adb");
  EXPECT_EQ(library.findBody("top.child.part"), nullptr);
  EXPECT_EQ(fullName(*library.findSubunit("top.child.part")), "top.child.part");
}

TEST_F(UnitLookup, LooksInsideOtherFilesAndReportsOnlyThoseItUses) {
  directory.write("src/broken.ada", "with Queues; procedure Broken is $");
  directory.write("src/utilities.ada", "package Queues is end; package body QUEUES is end;");
  directory.write("src/wrong.ada", "package Stacks is X : ; end;");
  giveMain();
  EXPECT_EQ(fileOf(library.findBody("queues")), "src/utilities.ada");
  EXPECT_EQ(errors(), "");
  EXPECT_FALSE(library.hasSyntaxErrors());
  library.findDeclaration("stacks");
  EXPECT_THAT(errors(), HasSubstr("wrong.ada:1:23: error:"));
  EXPECT_TRUE(library.hasSyntaxErrors());
}

TEST_F(UnitLookup, ReportsAFileNamedForTheUnitThatCannotBeParsed) {
  directory.write("src/queues.ads", "packag Queues is end;");
  giveMain();
  EXPECT_EQ(library.findDeclaration("queues"), nullptr);
  EXPECT_THAT(errors(), HasSubstr("queues.ads:1:1: error:"));
}

TEST_F(UnitLookup, TakesNoPartOfAUnitFromAnotherProgram) {
  directory.write("src/other.ada",
                  "package Shared is procedure P; end; package body Shared is end; package Main is end;");
  give("src/this.ada", "package Shared is end; procedure Main is begin null; end;");
  EXPECT_EQ(library.findBody("shared"), nullptr);
  EXPECT_EQ(library.findDeclaration("main"), nullptr);
}

TEST_F(UnitLookup, KeepsTheUsersUnitsApartFromTheStandardOnes) {
  directory.write("stdlib/calendar.pada", "package Calendar is end;");
  directory.write("stdlib/text_io.pada", "package Text_IO is end;");
  directory.write("stdlib/system.pada", "package System is end;");
  directory.write("src/dates.ada", "package Calendar is end;");
  directory.write("src/system.ads", "package System is end;");
  directory.write("src/system.adb", "package body System is end;");
  give("src/mine.ada", "procedure Text_IO is begin null; end;");
  EXPECT_EQ(fileOf(library.findDeclaration("calendar")), "src/dates.ada");
  EXPECT_EQ(library.findDeclaration("text_io"), nullptr);
  EXPECT_EQ(fileOf(library.findDeclaration("system")), "stdlib/system.pada");
  EXPECT_EQ(library.findBody("system"), nullptr);
  library.addFile(directory / "src/system.ads");
  EXPECT_THAT(errors(), HasSubstr("a unit of the standard library cannot be replaced"));
}

TEST_F(UnitLookup, RejectsAUnitGivenTwiceButNotAFileNamedTwice) {
  give("a.ada", "package Twice is end;");
  library.addFile(directory / "./a.ada");
  EXPECT_EQ(errors(), "");
  give("b.ada", "package Twice is end;");
  EXPECT_THAT(errors(), HasSubstr("b.ada:1:9: error: unit 'Twice' is given twice"));
  EXPECT_THAT(errors(), HasSubstr("a.ada:1:9: note:"));
}

TEST_F(UnitLookup, RefusesWhatIsNotSourceText) {
  give("binary.adb", std::string("\177ELF\2\1\1\0\0\0\0\0", 12));
  give("huge.adb", std::string(limits::kSourceBytes + 1, ' '));
  EXPECT_THAT(errors(), HasSubstr("binary.adb': it is not a text file"));
  EXPECT_THAT(errors(), HasSubstr("huge.adb': a source file is limited to 16 MiB"));
  EXPECT_TRUE(library.hasSyntaxErrors());
}

TEST_F(UnitLookup, SuggestsTheStandardUnitsThatDeclareAName) {
  directory.write("stdlib/ada-text_io.pada", "package Ada.Text_IO is procedure Put_Line; private Secret : T; end;");
  EXPECT_THAT(library.standardUnitsDeclaring("put_line"), ElementsAre("Ada.Text_IO"));
  EXPECT_THAT(library.standardUnitsDeclaring("text_io"), ElementsAre("Ada.Text_IO"));
  EXPECT_THAT(library.standardUnitsDeclaring("secret"), ElementsAre());
}

}  // namespace
}  // namespace pada
