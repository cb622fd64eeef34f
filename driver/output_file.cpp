// The file is written in place, since it may be a pipe or a device.
#include "driver/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "codegen/target.h"
#include "frontend/source_directory.h"

namespace pada::driver {

using codegen::BuildError;

void refuseToOverwriteSource(const std::string& path, std::string_view option, const Sources& sources) {
  bool isSource = hasSourceExtension(path);
  for (const std::string& file : sources.files) {
    std::error_code absent;
    isSource |= std::filesystem::equivalent(path, file, absent);
  }
  if (isSource) {
    throw BuildError(fmt::format("refusing to write over the source file '{}'; choose another with {}", path, option));
  }
}

OutputFile::OutputFile(std::string path, std::string_view option, const Sources& sources) : path_(std::move(path)) {
  refuseToOverwriteSource(path_, option, sources);
  descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor_ < 0 && errno == ENOENT) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT, DEFFILEMODE);
    isProvisional_ = true;
  }
  if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (isProvisional_) unlink(path_.c_str());
}

void OutputFile::write(std::string_view text) {
  if (ftruncate(descriptor_, 0) != 0 && errno != EINVAL) fail();
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor_, text.data(), text.size());
    if (count < 0 && errno != EINTR) fail();
    text.remove_prefix(count < 0 ? 0 : count);
  }
  isProvisional_ = false;
}

void OutputFile::fail() const { throw BuildError(fmt::format("cannot write '{}': {}", path_, std::strerror(errno))); }

void writeStandardOutput(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw BuildError("cannot write to standard output");
  }
}

}  // namespace pada::driver
