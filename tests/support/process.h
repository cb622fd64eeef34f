// Runs a command with its three standard streams on pipes. No wait lasts beyond the command's time limit.
#pragma once

#include <sys/types.h>

#include <array>
#include <chrono>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pada::testing {

struct Command {
  std::vector<std::string> arguments;    // The first is the program, sought on the PATH.
  std::string directory;                 // Empty for the current one.
  std::vector<std::string> environment;  // `NAME=value`, over ours. Our own `PADA_` variables are not passed on.
  std::string input;                     // No more than a pipe holds.
  std::chrono::seconds timeLimit{60};
};

struct Outcome {
  int status = -1;  // As in a shell, 128 and its number for a signal.
  int signal = 0;   // That ended it.
  bool timedOut = false;
  std::string output;
  std::string errors;
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

class Process {
 public:
  // Standard input stays open until `closeInput`.
  explicit Process(const Command& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void closeInput();
  // False if the text never came.
  bool awaitOutput(std::string_view text);
  bool awaitErrors(std::string_view text);
  [[nodiscard]] const Outcome& soFar() const { return outcome_; }
  void signal(int number) const;
  void signalGroup(int number) const;  // As a terminal does.
  // Reads to the end of both streams and collects the status.
  Outcome finish();

 private:
  bool readUntil(const std::function<bool()>& isSatisfied);

  pid_t id_ = 0;  // Also of its process group. Zero once it has been collected.
  int input_ = -1;
  std::array<int, 2> streams_{-1, -1};
  std::chrono::steady_clock::time_point deadline_;
  Outcome outcome_;
};

Outcome run(const Command& command);

// What to put before a command so that `unshare` runs it with these options. Nothing if this user may not.
std::optional<std::vector<std::string>> unsharing(const std::vector<std::string>& options);

}  // namespace pada::testing
