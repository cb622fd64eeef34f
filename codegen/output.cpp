// Output files, and the call of the linker.
#include "codegen/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Program.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <optional>

#include "codegen/host/address_space.h"
#include "codegen/host/child_process.h"
#include "codegen/host/destination.h"
#include "codegen/host/scratch_directory.h"
#include "codegen/target.h"

namespace pada::codegen {
namespace {

// A directory for the files on the way to the output. It lies beside that, hence on its file system, if it can.
class Workspace {
 public:
  explicit Workspace(const std::string& output) : output_(output), destination_(output) {
    if (const std::optional<std::string> name = destination_.replaceableName()) {
      const std::filesystem::path parent = std::filesystem::path(*name).parent_path() / ".";
      if (access(parent.c_str(), W_OK | X_OK) == 0) {
        directory_.emplace(parent, ".pada-build");
        replacedName_ = name;
        return;
      }
    }
    destination_.open();
    directory_.emplace(ScratchDirectory::usualParent(), "pada-build");
  }

  [[nodiscard]] const ScratchDirectory& directory() const { return *directory_; }

  Descriptor create(std::string_view name, std::string_view bytes) const {
    Descriptor file(open((directory() / name).c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE));
    if (const int error = file.isOpen() ? writeAll(file.number(), bytes) : errno; error != 0) {
      fail(std::strerror(error));
    }
    return file;
  }

  // A file that is a mount point, or is another's in a sticky directory, cannot be replaced but may be written.
  void deliver(std::string_view name, Destination::Mode mode) {
    const std::string path = directory() / name;
    if (replacedName_) {
      if (std::rename(path.c_str(), replacedName_->c_str()) == 0) return;
      destination_.open();
    }
    const auto contents = llvm::MemoryBuffer::getFile(path);
    if (!contents) fail(contents.getError().message());
    destination_.write((*contents)->getBuffer(), mode);
  }

 private:
  [[noreturn]] void fail(std::string_view reason) const {
    throw BuildError(fmt::format("cannot write '{}': {}", output_, reason));
  }

  std::string output_;
  Destination destination_;
  std::optional<std::string> replacedName_;
  std::optional<ScratchDirectory> directory_;
};

std::string findLinker() {
  for (const char* name : {"g++", "c++", "clang++"}) {
    if (auto path = llvm::sys::findProgramByName(name)) return *path;
  }
  throw BuildError("cannot link: none of g++, c++ and clang++ is on the PATH; install g++");
}

bool tellsOfLackOfMemory(llvm::StringRef log) {
  constexpr std::array kSigns{"memory exhausted", "out of memory",         "cannot allocate",
                              "bad_alloc",        "failed to map segment", "cannot map zero-fill"};
  return std::ranges::any_of(kSigns, [&](const char* sign) { return log.contains_insensitive(sign); });
}

// The linker's own words, if it has any that help.
std::string describeFailure(const std::string& logPath, int status) {
  const auto file = llvm::MemoryBuffer::getFile(logPath);
  const llvm::StringRef log = file ? (*file)->getBuffer().rtrim() : "";
  // A linker does not check every allocation.
  const bool hasCrashed = WIFSIGNALED(status) || log.contains("terminated with signal");
  if (tellsOfLackOfMemory(log) || (hasCrashed && !describeMemoryLimit().empty()))
    return describeLackOfMemory("the linker");
  // It also blames its input for one that fails.
  if (!describeMemoryLimit().empty() && !log.contains("undefined")) {
    return fmt::format("{}\nmost likely {}", log.str(), describeLackOfMemory("the linker"));
  }
  if (!log.empty()) return log.str();
  if (WIFSIGNALED(status)) return fmt::format("the linker was ended by a signal: {}", strsignal(WTERMSIG(status)));
  return fmt::format("the linker ended with status {}", WEXITSTATUS(status));
}

}  // namespace

void writeTextFile(const std::string& path, std::string_view text) {
  if (Destination destination(path); !destination.replaceableName()) {
    destination.open();
    destination.write(text);
    return;
  }
  Workspace workspace(path);
  workspace.create("text", text);
  workspace.deliver("text", Destination::Mode::kData);
}

void linkExecutable(const std::string& path, std::string_view object, const std::vector<std::string>& archives) {
  const std::string linker = findLinker();
  Workspace workspace(path);
  const ScratchDirectory& directory = workspace.directory();
  workspace.create("program.o", object);
  const Descriptor log = workspace.create("log", "");

  std::vector<std::string> command{linker, "-o", directory / "program", directory / "program.o"};
  command.insert(command.end(), archives.begin(), archives.end());
  command.insert(command.end(), {"-static-libstdc++", "-static-libgcc", "-pthread", "-lm", "-Wl,--gc-sections"});
  // lld is faster, but its libraries and threads take hundreds of mebibytes, and it crashes without them.
  if (describeMemoryLimit().empty() && llvm::sys::findProgramByName("ld.lld")) command.emplace_back("-fuse-ld=lld");
  // Its temporary files go with ours, since it has no chance to remove them if it is killed.
  ChildProcess child({.arguments = std::move(command),
                      .variables = {"TMPDIR=" + directory.path()},
                      .output = log.number(),
                      .errors = log.number()});
  if (const int status = child.await().status; status != 0) {
    throw BuildError(fmt::format("cannot link '{}': {}", path, describeFailure(directory / "log", status)));
  }
  workspace.deliver("program", Destination::Mode::kExecutable);
}

}  // namespace pada::codegen
