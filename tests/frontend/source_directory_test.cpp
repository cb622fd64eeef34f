// Which directories are searched with their subdirectories.
#include "frontend/source_directory.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "frontend/library.h"
#include "tests/support/scratch_directory.h"

namespace pada {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;

TEST(SourceDirectory, OrdersFilesByNameWhereverTheyAre) {
  testing::ScratchDirectory directory;
  for (const char* path : {"z/y/a.pada", "b.pada", "a/c.pada", "a/notes.txt"}) directory.write(path, "");
  std::filesystem::create_directory_symlink(directory.path(), directory / "z/loop");
  EXPECT_THAT(SourceDirectory(directory.path(), SourceDirectory::Depth::kWithSubdirectories).files(),
              ElementsAre(EndsWith("/z/y/a.pada"), EndsWith("/b.pada"), EndsWith("/a/c.pada")));
  EXPECT_THAT(SourceDirectory(directory.path()).files(), ElementsAre(EndsWith("/b.pada")));
}

TEST(SourceDirectory, OnlyTheStandardLibraryIsSearchedInDepth) {
  testing::ScratchDirectory directory;
  directory.write("stdlib/ada/strings/ada-strings.pada", "package Ada.Strings is Space : Character; end;");
  directory.write("include/below/hidden.pada", "package Hidden is end;");
  Arena arena;
  Diagnostics diagnostics;
  Library library(arena, diagnostics, {directory / "include"}, directory / "stdlib");
  EXPECT_NE(library.findDeclaration("ada.strings"), nullptr);
  EXPECT_EQ(library.standardUnitNear("ada.strinds"), "Ada.Strings");
  EXPECT_THAT(library.standardUnitsDeclaring("space"), ElementsAre("Ada.Strings"));
  EXPECT_EQ(library.findDeclaration("hidden"), nullptr);
}

}  // namespace
}  // namespace pada
