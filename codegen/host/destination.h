// Where a path that the user has given for output leads.
//
// | The path leads to                                      | The bytes go                                    |
// | One of our descriptors, or the file on stream 1 or 2   | Through that descriptor, at its own offset      |
// | A device, a pipe, or another process's descriptor      | To it, after whatever is there                  |
// | A file, through any symbolic links                     | In place of its contents, under all its names   |
// | Nothing yet, through any symbolic links                | Into a new file, which is not there until then  |
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "codegen/host/descriptor.h"

namespace pada::codegen {

// Failures throw BuildError.
class Destination {
 public:
  enum class Mode : bool { kData, kExecutable };

  explicit Destination(std::string path);

  // The name to which a finished file may be renamed, if that is as good as writing: it is a file's only one, or free.
  [[nodiscard]] std::optional<std::string> replaceableName() const;

  // Changes nothing, but fails if `write` is bound to. It waits for the reader of a named pipe.
  void open();
  void write(std::string_view bytes, Mode mode = Mode::kData);  // After `open`.

 private:
  enum class Kind : std::uint8_t { kOwnDescriptor, kStream, kFile, kAbsent };

  void followLinks();
  void openOwnDescriptor();
  void tryCreating();
  void writeFile(std::string_view bytes, Mode mode);
  [[noreturn]] void fail(int error) const;

  std::string path_;
  std::string target_;  // At the end of the links.
  Kind kind_ = Kind::kFile;
  int ownNumber_ = -1;
  bool hasOtherNames_ = false;
  Descriptor file_;
  Descriptor directory_;  // Of a file that is absent. A program that we run may change the working directory.
};

// Zero or an error number. It waits for a descriptor that is set not to block.
int writeAll(int descriptor, std::string_view bytes);

}  // namespace pada::codegen
