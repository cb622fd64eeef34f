// What the user asked of the command.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "checker/options.h"
#include "frontend/analyze.h"

namespace pada::driver {

// The command's own exit statuses. Under `run`, the program's status passes through.
enum ExitStatus : std::uint8_t { kSuccess = 0, kBadSourceOrUsage = 2 };

struct Sources {
  std::vector<std::string> files;
  std::vector<std::string> includeDirectories;
  std::vector<Substitution> substitutions;
  AnalysisOptions analysis;
};

struct RunCommand {
  Sources sources;
  std::vector<std::string> arguments;
  bool stats = false;
  std::optional<std::string> statsJson;
  std::optional<std::string> trace;
  std::optional<std::string> replay;  // The sources may then be left to the trace.

  [[nodiscard]] bool isObserved() const { return stats || statsJson || trace; }
};

struct BuildCommand {
  Sources sources;
  std::string output;  // Empty to name it after the main procedure.
  bool emitLlvm = false;
  bool debug = false;
  enum class Cpu : std::uint8_t { kAny, kNative } cpu = Cpu::kAny;
};

struct CheckCommand {
  Sources sources;
  std::vector<std::string> arguments;
  checker::Options options;
  bool json = false;
  std::optional<std::string> html;
  std::optional<std::string> save;
};

struct CompareCommand {
  Sources sources;  // Each file is a design of its own.
  std::vector<std::string> arguments;
  unsigned runs = 7;
  double timeLimit = 60;  // In seconds, for one run.
  std::vector<unsigned> workers;
  std::vector<std::string> tasks;
  bool json = false;
  std::optional<std::string> html;
  std::string commandLine;  // As a shell would take it.
};

struct UsageError {
  std::string text;
  std::string helpCommand;  // Whose `--help` says more.
  bool json = false;
};

// A status means that nothing is left to do: the help or the version has been printed.
using Command = std::variant<ExitStatus, UsageError, RunCommand, BuildCommand, CheckCommand, CompareCommand>;

Command parseCommandLine(std::vector<std::string> arguments);

bool wantsJson(const Command& command);

}  // namespace pada::driver
