// A new directory that is removed, with all that is in it, when the object or the command ends.
#pragma once

#include <string>
#include <string_view>

#include "codegen/host/leftovers.h"

namespace pada::codegen {

class ScratchDirectory final : Leftover {
 public:
  static std::string usualParent();  // $TMPDIR or /tmp.

  ScratchDirectory(const std::string& parent, std::string_view prefix);  // Throws BuildError.
  ~ScratchDirectory() { discard(); }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string operator/(std::string_view name) const { return path_ + '/' + std::string(name); }

 private:
  void remove() noexcept override;

  std::string path_;
};

}  // namespace pada::codegen
