// A file that the user has named for a report. It is opened before the work starts, so that a bad path fails early.
#pragma once

#include <string>
#include <string_view>

#include "codegen/host/destination.h"
#include "driver/command_line.h"

namespace pada::driver {

// Throws BuildError if `path`, which was given with `option`, is one of the sources or looks like one.
void refuseToOverwriteSource(const std::string& path, std::string_view option, const Sources& sources);

// Failures throw BuildError. Until `write`, which is called once, a file keeps its contents and a new one is not there.
class OutputFile {
 public:
  OutputFile(std::string path, std::string_view option, const Sources& sources);

  void write(std::string_view text) { destination_.write(text); }

 private:
  codegen::Destination destination_;
};

// Both throw BuildError. The second is for what has just been written with the C or C++ library.
void writeStandardOutput(std::string_view text);
void flushStandardOutput();

// Unlike fmt::print, these do not throw when standard error is closed or full.
void writeStandardError(std::string_view text);
void reportError(std::string_view text);

}  // namespace pada::driver
