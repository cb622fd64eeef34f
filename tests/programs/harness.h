// What the tests of whole programs share: the command under test, the kernels, and tests made from files.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "tests/support/process.h"

namespace pada::testing {

inline constexpr const char* kPada = PADA_COMMAND;
inline constexpr const char* kSourceDirectory = PADA_SOURCE_DIRECTORY;

// A way to run tasks.
struct Kernel {
  std::string name;
  std::vector<std::string> environment;
};
std::ostream& operator<<(std::ostream& stream, const Kernel& kernel);
std::vector<Kernel> allKernels();

// The `.pada` files under a directory of the repository, in order.
std::vector<std::filesystem::path> findPrograms(const std::string& directory);

// `tests/language/tasking/abort.pada` gives `tasking/abort`.
std::string languageTestName(const std::filesystem::path& path);

// To be called while the binary starts.
void registerTest(const std::string& suite, const std::string& name, std::function<void()> body);

}  // namespace pada::testing
