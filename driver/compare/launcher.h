// Runs one program at a time and measures it, with no input and its standard output thrown away.
#pragma once

#include <csignal>
#include <filesystem>
#include <string>
#include <vector>

#include "driver/compare/comparison.h"

namespace pada::driver {

struct Run {
  bool timedOut = false;
  int status = 0;  // Of a program that exited.
  int signal = 0;  // That ended it.
  double time = 0;
  double processorTime = 0;
  double contextSwitches = 0;
  std::string errors;
};

// Thrown once the running program has been stopped, so that its files can be removed before the signal takes effect.
struct Interrupted {
  int signal;
};

// While it exists, the signals that end a command are held back for `run` to take.
class Launcher {
 public:
  Launcher();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  ~Launcher();

  // A path in a directory that lasts as long as the launcher.
  [[nodiscard]] std::string scratchFile(const std::string& name) const { return directory_ / name; }

  Run run(std::vector<std::string> arguments, const Setting& setting, double timeLimit);

 private:
  [[nodiscard]] pid_t spawn(std::vector<std::string>& arguments, const Setting& setting) const;

  std::filesystem::path directory_;
  sigset_t awaited_{};
  sigset_t originalMask_{};
};

std::string contentsOf(const std::string& path);  // Empty if it cannot be read.

}  // namespace pada::driver
