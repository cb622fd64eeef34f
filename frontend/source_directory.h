// Ada source files on disk: which a directory holds, and their bytes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/diagnostics/diagnostics.h"

namespace pada {

// `.pada`, `.ads`, `.adb` or `.ada`, in any letter case.
bool hasSourceExtension(std::string_view path);

// Reports a file that cannot be read, is beyond the limit on size, or is not text.
std::optional<std::string> readSource(const std::string& path, Diagnostics& diagnostics);

// A cheap test that spares parsing: false only if the file cannot declare the unit.
bool mayMention(const SourceFile& file, std::string_view unitName);

// It is listed when first asked. An unreadable directory is empty; an empty path is the current directory.
class SourceDirectory {
 public:
  enum class Depth : std::uint8_t { kTopOnly, kWithSubdirectories };

  explicit SourceDirectory(std::string path, Depth depth = Depth::kTopOnly) : path_(std::move(path)), depth_(depth) {}

  // In the order of their file names, whichever subdirectories they are in.
  const std::vector<std::string>& files();
  // By GNAT's convention: `Parent.Child` is in `parent-child` with a source extension, here in any letter case.
  std::vector<std::string> filesNamedFor(std::string_view unitName);

 private:
  void list(const std::string& directory);

  std::string path_;
  Depth depth_;
  bool isListed_ = false;
  std::vector<std::string> files_;
  std::multimap<std::string, std::string, std::less<>> filesByUnitName_;
};

}  // namespace pada
