// Looks up the command's own files.
#include "driver/installation.h"

#include <fmt/core.h>

#include <filesystem>

#include "codegen/target.h"

namespace pada::driver {
namespace {

namespace fs = std::filesystem;

std::string findSupportFile(const char* name) {
  std::error_code error;
  const fs::path home = fs::path(ownExecutable()).parent_path();
  for (const fs::path& prefix : {home, home.parent_path()}) {
    const fs::path found = fs::canonical(prefix / "lib/pada" / name, error);
    if (!error) return found;
  }
  throw codegen::BuildError(
      fmt::format("the installation is incomplete: 'lib/pada/{}' is neither in nor beside '{}'", name, home.native()));
}

}  // namespace

std::string ownExecutable() {
  std::error_code ignored;
  return fs::read_symlink("/proc/self/exe", ignored);
}

std::string standardLibraryDirectory() { return findSupportFile("stdlib"); }

std::vector<std::string> runtimeArchives() {
  return {findSupportFile("libpada_runtime.a"), findSupportFile("libboost_context.a")};
}

}  // namespace pada::driver
