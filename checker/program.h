// A program compiled for checking, and what its code and the machine have agreed on.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "codegen/annotations.h"
#include "codegen/jit.h"
#include "runtime/kernel/interleaving.h"
#include "support/check.h"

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

// The first sites are no calls: one stands for the runtime's own start and end of a task, and one for each topic.
// Saved traces hold these numbers.
inline constexpr std::uint32_t kOutsideCompiledCode = 0;
inline constexpr std::uint32_t kFirstTopicSite = 1;
inline constexpr std::uint32_t kFirstCallSite = 9;

constexpr std::uint32_t siteOf(kernel::Topic topic) {
  using enum kernel::Topic;
  switch (topic) {
    case kElaboration: return 1;
    case kAbort: return 2;
    case kStage: return 3;
    case kClock: return 4;
    case kPriorities: return 5;
    case kFinalizers: return 6;
    case kHandlers: return 7;
    case kFiles: return 8;
  }
  failInternally("unknown topic");
}

// A call in compiled code. Every access to data that may be shared has been made one.
struct Site {
  Position position;
  std::vector<std::uint32_t> liveWords;
  std::uint32_t statement = 0;
  std::uint32_t layout = 0;    // Of its function's variables.
  std::uint32_t liveData = 0;  // The frame's variables from here to `dataSize` belong to other statements.
  std::uint32_t dataSize = 0;
  std::uint32_t name = 0;  // Of the variable accessed.
  std::string operation;   // The protected subprogram that a lock is taken for, or the import that is not modelled.
  bool reachesHandler = false;
};

// Its offsets are from `Frame::data`.
struct Local {
  std::uint32_t begin;
  std::uint32_t end;
  std::uint32_t statement;  // Outside of which it is dead. Zero for the whole function.
};

// Its offsets are from the start of the globals' region.
struct Global {
  std::uint32_t begin;
  std::uint32_t end;
  bool isNamedByTasks;  // By code that a task other than the environment task may run.
};

struct Program {
  codegen::Annotations source;
  std::vector<Site> sites = std::vector<Site>(kFirstCallSite);
  std::vector<std::vector<Local>> layouts;
  std::vector<Global> globals;  // In order of address.
  std::vector<Position> marks;  // The calls of Pada.Verify.Reachable.
  std::vector<std::string> assumptions;
  std::string importedVariable;  // Any one. Its value is no part of a state.
  bool abortsTasks = false;
  std::size_t globalsSize = 0;
  codegen::MainFunction main = nullptr;

  [[nodiscard]] bool isUsers(Position position) const { return !source.files[position.file].isStandard; }
  // The innermost outside the standard library.
  [[nodiscard]] Position usersPosition(const Frame* frame) const {
    for (; frame != nullptr; frame = frame->outer) {
      if (const Position position = sites[frame->site].position; isUsers(position)) return position;
    }
    return {};
  }
  // Appends the sites and live values of a chain of frames.
  void describeFrames(const Frame* frame, std::vector<std::uint64_t>& words) const {
    for (; frame != nullptr; frame = frame->outer) {
      words.push_back(frame->site);
      words.push_back(reinterpret_cast<std::uintptr_t>(frame->data));
      for (const std::uint32_t word : sites[frame->site].liveWords) words.push_back(frame->words()[word]);
    }
  }
  [[nodiscard]] std::string describe(Position position) const {
    const std::string& path = source.files[position.file].path;
    return position.file == 0 ? "" : path.substr(path.rfind('/') + 1) + ':' + std::to_string(position.line);
  }
};

}  // namespace pada::checker
