// A temporary directory that lasts as long as a test.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace pada::testing {

std::string readFile(const std::filesystem::path& path);

class ScratchDirectory {
 public:
  ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string operator/(std::string_view name) const { return path_ / name; }
  // Makes any directories in `name`, and returns the file's full path.
  std::string write(std::string_view name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace pada::testing
