// Output files, and the call of the linker.
#include "codegen/output.h"

#include <fmt/core.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/raw_ostream.h>

#include <array>
#include <optional>

#include "codegen/target.h"

namespace pada::codegen {
namespace {

namespace fs = llvm::sys::fs;

void checkWrite(std::error_code error, std::string_view path) {
  if (error) throw BuildError(fmt::format("cannot write '{}': {}", path, error.message()));
}

// `shownPath` is the name by which the user knows the file.
void write(const std::string& path, std::string_view bytes, std::string_view shownPath) {
  std::error_code error;
  llvm::raw_fd_ostream stream(path, error);
  checkWrite(error, shownPath);
  stream << bytes;
  stream.close();
  error = stream.error();
  stream.clear_error();
  checkWrite(error, shownPath);
}

// A directory beside the output, hence on its file system, for the files on the way to it.
class Workspace {
 public:
  explicit Workspace(std::string output) : output_(std::move(output)) {
    if (fs::is_directory(output_)) checkWrite(std::make_error_code(std::errc::is_a_directory), output_);
    // A device or a pipe must not be replaced, so it is written to in the end.
    isSpecial_ = fs::exists(output_) && !fs::is_regular_file(output_);
    llvm::SmallString<128> prefix;
    if (!isSpecial_) {
      prefix = llvm::sys::path::parent_path(output_);
      checkWrite(fs::make_absolute(prefix), output_);
    }
    llvm::sys::path::append(prefix, ".pada-build");
    checkWrite(fs::createUniqueDirectory(prefix, directory_), output_);
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() { std::ignore = fs::remove_directories(directory_); }

  [[nodiscard]] std::string path(std::string_view name) const { return (directory_ + "/" + name).str(); }

  void deliver(std::string_view name) const {
    checkWrite(isSpecial_ ? fs::copy_file(path(name), output_) : fs::rename(path(name), output_), output_);
  }

 private:
  std::string output_;
  bool isSpecial_ = false;
  llvm::SmallString<128> directory_;
};

std::string findLinker() {
  for (const char* name : {"g++", "c++", "clang++"}) {
    if (auto path = llvm::sys::findProgramByName(name)) return *path;
  }
  throw BuildError("cannot link: none of g++, c++ and clang++ is on the PATH; install g++");
}

// The linker's own words.
std::string describeFailure(const std::string& logPath) {
  const auto log = llvm::MemoryBuffer::getFile(logPath);
  return log ? (*log)->getBuffer().rtrim().str() : "";
}

}  // namespace

void writeTextFile(const std::string& path, std::string_view text) {
  const Workspace workspace(path);
  write(workspace.path("text"), text, path);
  workspace.deliver("text");
}

void linkExecutable(const std::string& path, std::string_view object, const std::vector<std::string>& archives) {
  const std::string linker = findLinker();
  const Workspace workspace(path);
  const std::string objectPath = workspace.path("program.o");
  const std::string programPath = workspace.path("program");
  const std::string logPath = workspace.path("log");
  write(objectPath, object, path);

  std::vector<llvm::StringRef> command{linker, "-o", programPath, objectPath};
  command.insert(command.end(), archives.begin(), archives.end());
  command.insert(command.end(), {"-static-libstdc++", "-static-libgcc", "-pthread", "-lm", "-Wl,--gc-sections"});
  if (llvm::sys::findProgramByName("ld.lld")) command.emplace_back("-fuse-ld=lld");
  const std::array<std::optional<llvm::StringRef>, 3> redirects{std::nullopt, logPath, logPath};
  std::string launchFailure;
  if (llvm::sys::ExecuteAndWait(linker, command, std::nullopt, redirects, 0, 0, &launchFailure) != 0) {
    throw BuildError(
        fmt::format("cannot link '{}': {}", path, launchFailure.empty() ? describeFailure(logPath) : launchFailure));
  }
  workspace.deliver("program");
}

}  // namespace pada::codegen
