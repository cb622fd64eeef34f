// Files for tests. A failure throws, which fails the test.
#include "tests/support/scratch_directory.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>

namespace pada::testing {

namespace fs = std::filesystem;

std::string readFile(const fs::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.native());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

ScratchDirectory::ScratchDirectory() {
  std::string pattern = fs::temp_directory_path() / "pada-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::system_error(errno, std::generic_category(), pattern);
  path_ = pattern;
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string ScratchDirectory::write(std::string_view name, std::string_view bytes) const {
  const fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush))
    throw std::runtime_error("cannot write " + file.native());
  return file;
}

}  // namespace pada::testing
