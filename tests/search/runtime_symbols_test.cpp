// Holds what the checker believes about the runtime against the symbols of the runtime's archive.
#include <gmock/gmock.h>

#include <filesystem>
#include <regex>
#include <set>
#include <sstream>

#include "checker/imports/table.h"
#include "tests/support/process.h"
#include "tests/support/scratch_directory.h"

namespace pada::checker {
namespace {

using Names = std::set<std::string>;
using ::testing::IsSubsetOf;

const std::filesystem::path kSource = PADA_SOURCE_DIRECTORY;

// The first group of each line that matches.
Names matchesIn(const std::string& text, const char* pattern) {
  const std::regex expression(pattern);
  Names names;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (std::smatch match; std::regex_search(line, match, expression)) names.insert(match[1]);
  }
  return names;
}

std::string symbolTable() {
  const testing::Outcome outcome = testing::run({{"objdump", "--syms", "--demangle", PADA_RUNTIME_ARCHIVE}});
  EXPECT_EQ(outcome.status, 0) << outcome;
  return outcome.output;
}

Names namesInTable() {
  Names names;
  for (const Import& import : allImports()) EXPECT_TRUE(names.emplace(import.name).second) << import.name;
  return names;
}

TEST(ImportTable, HasEverySymbolOfTheRuntimeAndNoOther) {
  Names listed = namesInTable();
  std::erase_if(listed,
                [](const std::string& name) { return !name.starts_with("pada_") || name.starts_with("pada_verify_"); });
  EXPECT_EQ(listed, matchesIn(symbolTable(), R"(^[0-9a-f]+ g .*\s(pada_\w+)$)"));
}

TEST(ImportTable, HasAllThatTheStandardLibraryImports) {
  Names imported;
  for (const auto& file : std::filesystem::recursive_directory_iterator(kSource / "stdlib")) {
    if (file.is_regular_file())
      imported.merge(matchesIn(testing::readFile(file.path()), "External_Name => \"(\\w+)\""));
  }
  ASSERT_GT(imported.size(), 80);
  EXPECT_THAT(imported, IsSubsetOf(namesInTable()));
}

TEST(ImportTable, SaysWhatEachThatIsNotModelledDoes) {
  for (const Import& import : allImports()) {
    EXPECT_EQ(import.nature == Import::Nature::kNotModelled, !import.deed.empty()) << import.name;
  }
}

// A new one must go into `tasking::Partition`, or into the list with the reason why a check can do without it.
TEST(RuntimeGlobals, AreInTheStateOrListed) {
  Names writable;
  const char* inWritableSection = R"(\s\.(?!data\.rel\.ro)t?(?:data|bss)\S*\s+[0-9a-f]+\s+(?:\.hidden )?([^.].*)$)";
  for (const std::string& name : matchesIn(symbolTable(), inWritableSection)) {
    if (name.starts_with("DW.ref.") || name.starts_with("guard variable") || name.starts_with("__") ||
        name.starts_with("std::"))
      continue;
    writable.insert(std::regex_replace(name, std::regex(R"(pada::|\(anonymous namespace\)::|\(.*\))"), ""));
  }
  EXPECT_EQ(writable, matchesIn(testing::readFile(kSource / "tests/search/runtime_globals.txt"), R"(^([^#\s]\S*)$)"));
}

}  // namespace
}  // namespace pada::checker
