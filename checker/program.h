// A program compiled for checking, and what its code and the machine have agreed on.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "codegen/annotations.h"
#include "codegen/jit.h"

namespace pada::checker {

using Position = codegen::Annotations::Position;

// On the native stack of every active function that makes calls. Eight-byte words follow it, into which the function
// copies each value that outlives a call. The chain of frames says all that the native stack means.
struct Frame {
  Frame* outer;
  char* data;  // The function's variables, on its task's data stack.
  std::uint64_t site;

  [[nodiscard]] const std::uint64_t* words() const { return reinterpret_cast<const std::uint64_t*>(this + 1); }
};

// Of the running task.
struct Registers {
  Frame* frame = nullptr;
  char* dataTop = nullptr;
};
extern Registers registers;

inline constexpr std::size_t kDataAlignment = 16;
inline constexpr std::size_t kMostShownIndexes = 3;

// A call in compiled code. Every access to data that may be shared has been made one.
struct Site {
  Position position;
  std::vector<std::uint32_t> liveWords;
  std::uint32_t liveData = 0;  // The frame's variables from here to `dataSize` belong to other statements.
  std::uint32_t dataSize = 0;
  std::uint32_t name = 0;  // Of the variable accessed.
  std::string operation;   // The protected subprogram that a lock is taken for.
  bool reachesHandler = false;
};

// What the program's imports show that it may do.
struct Traits {
  bool abortsTasks = false;
  bool abortsByIdentity = false;  // Which alone can reach the environment task.
  bool hasAbortableParts = false;
  bool asksTaskStage = false;
  bool readsClock = false;
};

struct Program {
  codegen::Annotations source;
  std::vector<Site> sites;
  std::vector<Position> marks;  // The calls of Pada.Verify.Reachable.
  Traits traits;
  std::vector<std::string> assumptions;
  std::size_t globalsSize = 0;
  codegen::MainFunction main = nullptr;

  [[nodiscard]] bool isUsers(Position position) const { return !source.files[position.file].isStandard; }
  [[nodiscard]] std::string describe(Position position) const {
    const std::string& path = source.files[position.file].path;
    return position.file == 0 ? "" : path.substr(path.rfind('/') + 1) + ':' + std::to_string(position.line);
  }
};

}  // namespace pada::checker
