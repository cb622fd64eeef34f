// A file that the user has named for a report. It is opened before the work starts, so that a bad path fails early.
#pragma once

#include <string>
#include <string_view>

#include "driver/command_line.h"

namespace pada::driver {

// Throws BuildError if `path`, which was given with `option`, is one of the sources or looks like one.
void refuseToOverwriteSource(const std::string& path, std::string_view option, const Sources& sources);

// Failures throw BuildError. Until `write`, a file that existed keeps its contents, and a new one is provisional.
class OutputFile {
 public:
  OutputFile(std::string path, std::string_view option, const Sources& sources);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  int descriptor_ = -1;
  bool isProvisional_ = false;
};

void writeStandardOutput(std::string_view text);

}  // namespace pada::driver
