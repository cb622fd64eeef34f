// Every text file of the process, and how one is attached, closed, and finished when the process ends.
//
// The table's lock is never held together with a file's. A TextFile is reused but never freed, so a stale File_Type
// cannot dangle.
#pragma once

#include <array>
#include <forward_list>
#include <vector>

#include "runtime/kernel/mutex.h"
#include "runtime/library/text_file.h"

namespace pada::library {

inline constexpr std::size_t kStandardFiles = 3;

// These three need the file's lock.
void attach(TextFile& file, int descriptor, FileMode mode);
Outcome finish(TextFile& file);  // Ends the last line, as closing a file must (RM A.10.2), and writes all out.
Outcome closeFile(TextFile& file, bool remove);

class FileTable {
 public:
  static FileTable& instance();  // It needs no memory, so that a program can say that it has none left.

  TextFile& takeUnused();
  void giveBack(TextFile& file);  // Unless it is a default file.

  bool isDefault(const TextFile* file);
  void setDefault(std::size_t which, TextFile* file);
  TextFile* const* defaultAt(std::size_t which) { return &defaults_[which]; }

 private:
  FileTable();
  static void closeAtEnd(bool endsLines);

  template <typename Visit>
  void forEachFile(Visit visit);

  kernel::Mutex<kernel::rank::kFileTable> mutex_;
  std::array<TextFile, kStandardFiles> standard_;
  std::forward_list<TextFile> others_;
  std::size_t otherCount_ = 0;
  std::vector<TextFile*> unused_;  // It has room for all the others.
  std::array<TextFile*, 2 * kStandardFiles> defaults_{};
};

}  // namespace pada::library
