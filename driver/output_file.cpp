#include "driver/output_file.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include "codegen/target.h"
#include "frontend/source_directory.h"

namespace pada::driver {
namespace {

using codegen::BuildError;

std::string unlessSource(std::string path, std::string_view option, const Sources& sources) {
  refuseToOverwriteSource(path, option, sources);
  return path;
}

[[noreturn]] void failOnStandardOutput(int error) {
  throw BuildError(fmt::format("cannot write to standard output: {}", std::strerror(error)));
}

}  // namespace

// A link is written through, so what it leads to counts too.
void refuseToOverwriteSource(const std::string& path, std::string_view option, const Sources& sources) {
  std::error_code absent;
  bool isSource = hasSourceExtension(path) || hasSourceExtension(std::filesystem::canonical(path, absent).native());
  for (const std::string& file : sources.files) isSource |= std::filesystem::equivalent(path, file, absent);
  if (isSource) {
    throw BuildError(fmt::format("refusing to write over the source file '{}'; choose another with {}", path, option));
  }
}

OutputFile::OutputFile(std::string path, std::string_view option, const Sources& sources)
    : destination_(unlessSource(std::move(path), option, sources)) {
  destination_.open();
}

void writeStandardOutput(std::string_view text) {
  flushStandardOutput();
  if (const int error = codegen::writeAll(STDOUT_FILENO, text); error != 0) failOnStandardOutput(error);
}

void flushStandardOutput() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) failOnStandardOutput(errno);
}

void writeStandardError(std::string_view text) { codegen::writeAll(STDERR_FILENO, text); }

void reportError(std::string_view text) { writeStandardError(fmt::format("pada: error: {}\n", text)); }

}  // namespace pada::driver
