// The front end's only contact with the file system.
#include "frontend/source_directory.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "frontend/limits.h"
#include "support/unicode.h"

namespace pada {
namespace {

// Text has no zero bytes, but for UTF-16, which never has two zero characters in a row.
bool isBinary(std::string_view bytes) {
  constexpr std::size_t kSample = 4096;
  return bytes.substr(0, kSample).find(std::string_view("\0\0\0\0", 4)) != std::string_view::npos;
}

}  // namespace

bool hasSourceExtension(std::string_view path) {
  return std::ranges::any_of(std::array{".pada", ".ads", ".adb", ".ada"}, [&](const char* extension) {
    return llvm::StringRef(path).ends_with_insensitive(extension);
  });
}

std::optional<std::string> readSource(const std::string& path, Diagnostics& diagnostics) {
  const auto refuse = [&](std::string_view reason) {
    diagnostics.error("unreadable-file", {}, "cannot read '{}': {}", path, reason);
    return std::nullopt;
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (file == nullptr) return refuse(std::strerror(errno));
  std::string bytes;
  std::array<char, 65536> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > limits::kSourceBytes) {
      return refuse(fmt::format("a source file is limited to {} MiB", limits::kSourceBytes >> 20));
    }
  }
  if (std::ferror(file.get()) != 0) return refuse(std::strerror(errno));
  if (isBinary(bytes)) return refuse("it is not a text file");
  return bytes;
}

bool mayMention(const SourceFile& file, std::string_view unitName) {
  const std::string_view simpleName = unitName.substr(unitName.rfind('.') + 1);
  const auto matches = [](char inText, char inName) { return llvm::toLower(inText) == inName; };
  return !llvm::isASCII(simpleName) || !std::ranges::search(file.text(), simpleName, matches).empty();
}

void SourceDirectory::list(const std::string& directory) {
  namespace fs = std::filesystem;
  std::error_code error;
  for (fs::directory_iterator entry(directory.empty() ? "." : directory, error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    std::error_code ignored;
    if (hasSourceExtension(entry->path().native()) && entry->is_regular_file(ignored)) {
      files_.push_back(directory / entry->path().filename());
    } else if (depth_ == Depth::kWithSubdirectories && !entry->is_symlink(ignored) && entry->is_directory(ignored)) {
      list(directory / entry->path().filename());
    }
  }
}

const std::vector<std::string>& SourceDirectory::files() {
  if (std::exchange(isListed_, true)) return files_;
  list(path_);
  std::ranges::sort(files_, {},
                    [](std::string_view path) { return std::pair(path.substr(path.rfind('/') + 1), path); });
  for (const std::string& path : files_) {
    std::string unitName = foldCase(std::filesystem::path(path).stem().native());
    std::ranges::replace(unitName, '-', '.');
    filesByUnitName_.emplace(std::move(unitName), path);
  }
  return files_;
}

std::vector<std::string> SourceDirectory::filesNamedFor(std::string_view unitName) {
  files();
  std::vector<std::string> paths;
  for (auto [entry, end] = filesByUnitName_.equal_range(unitName); entry != end; ++entry)
    paths.push_back(entry->second);
  return paths;
}

}  // namespace pada
