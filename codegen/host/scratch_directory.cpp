#include "codegen/host/scratch_directory.h"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <cstring>

#include "codegen/host/descriptor.h"
#include "codegen/target.h"

namespace pada::codegen {
namespace {

// With system calls alone, since `opendir` allocates. It follows no link.
void removeTree(int parent, const char* name) {
  if (unlinkat(parent, name, 0) == 0) return;
  const Descriptor directory(openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  alignas(dirent64) std::array<char, 1024> entries;
  for (ssize_t size = 0; (size = getdents64(directory.number(), entries.data(), entries.size())) > 0;) {
    for (ssize_t offset = 0; offset < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(&entries[offset]);
      const std::string_view inner = entry->d_name;
      if (inner != "." && inner != "..") removeTree(directory.number(), entry->d_name);
      offset += entry->d_reclen;
    }
  }
  unlinkat(parent, name, AT_REMOVEDIR);
}

}  // namespace

std::string ScratchDirectory::usualParent() {
  const char* parent = std::getenv("TMPDIR");
  return parent == nullptr || *parent == '\0' ? P_tmpdir : parent;
}

// The path never starts like an option, so that it can be given to other programs.
ScratchDirectory::ScratchDirectory(const std::string& parent, std::string_view prefix)
    : path_(fmt::format("{}{}/{}-XXXXXX", parent.starts_with('/') ? "" : "./", parent, prefix)) {
  const SignalsHeld held;
  if (mkdtemp(path_.data()) == nullptr) {
    throw BuildError(fmt::format("cannot make a directory in '{}': {}", parent, std::strerror(errno)));
  }
  enlist();
}

void ScratchDirectory::remove() noexcept { removeTree(AT_FDCWD, path_.c_str()); }

}  // namespace pada::codegen
