// One wait takes the child's end, the time limit and an interrupt, so none of them can slip in between.
#include "driver/compare/launcher.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "codegen/target.h"
#include "runtime/kernel/system.h"

namespace pada::driver {
namespace {

using codegen::BuildError;

double now() { return static_cast<double>(kernel::monotonicTime()) / kernel::kSecond; }

double secondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + (static_cast<double>(time.tv_usec) / 1e6);
}

std::vector<std::string> environmentFor(const Setting& setting) {
  std::vector<std::string> variables;
  if (setting.tasks) variables.push_back("PADA_TASKS=" + *setting.tasks);
  if (setting.workers) variables.push_back(fmt::format("PADA_WORKERS={}", *setting.workers));
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const bool isReplaced = (setting.tasks && variable.starts_with("PADA_TASKS=")) ||
                            (setting.workers && variable.starts_with("PADA_WORKERS="));
    if (!isReplaced) variables.emplace_back(variable);
  }
  return variables;
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(), [](std::string& string) { return string.data(); });
  return pointers;
}

}  // namespace

Launcher::Launcher() {
  const char* parent = std::getenv("TMPDIR");
  if (parent == nullptr || *parent == '\0') parent = P_tmpdir;
  std::string pattern = fmt::format("{}/pada-compare-XXXXXX", parent);
  if (mkdtemp(pattern.data()) == nullptr) {
    throw BuildError(fmt::format("cannot make a directory in '{}': {}", parent, std::strerror(errno)));
  }
  directory_ = pattern;

  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, the children's statuses would be lost.
  sigemptyset(&awaited_);
  for (const int number : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(number, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&awaited_, number);
  }
  pthread_sigmask(SIG_BLOCK, &awaited_, &originalMask_);
}

Launcher::~Launcher() {
  std::error_code ignored;
  std::filesystem::remove_all(directory_, ignored);
  pthread_sigmask(SIG_SETMASK, &originalMask_, nullptr);
}

pid_t Launcher::spawn(std::vector<std::string>& arguments, const Setting& setting) const {
  const std::string errors = scratchFile("errors");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(), O_WRONLY | O_CREAT | O_TRUNC, S_IRWXU);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &originalMask_);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  std::vector<std::string> environment = environmentFor(setting);
  pid_t child = 0;
  const int error = posix_spawn(&child, arguments.front().c_str(), &actions, &attributes, pointersTo(arguments).data(),
                                pointersTo(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw BuildError(fmt::format("cannot run '{}': {}", arguments.front(), std::strerror(error)));
  return child;
}

Run Launcher::run(std::vector<std::string> arguments, const Setting& setting, double timeLimit) {
  const double start = now();
  const pid_t child = spawn(arguments, setting);
  Run run;
  int status = 0;
  int interruption = 0;
  rusage usage{};
  for (bool isKilled = false; wait4(child, &status, isKilled ? 0 : WNOHANG, &usage) != child;) {
    const double left = std::max(start + timeLimit - now(), 0.0);
    const timespec timeout = kernel::toTimespec(static_cast<kernel::Nanoseconds>(left * kernel::kSecond));
    const int number = sigtimedwait(&awaited_, nullptr, &timeout);
    run.timedOut = number < 0 && errno == EAGAIN;
    interruption = number > 0 && number != SIGCHLD ? number : 0;
    isKilled = run.timedOut || interruption != 0;
    if (isKilled) kill(child, SIGKILL);
  }
  run.time = now() - start;
  if (interruption != 0) throw Interrupted{interruption};

  run.status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  run.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  run.processorTime = secondsOf(usage.ru_utime) + secondsOf(usage.ru_stime);
  run.contextSwitches = static_cast<double>(usage.ru_nvcsw + usage.ru_nivcsw);
  run.errors = contentsOf(scratchFile("errors"));
  return run;
}

std::string contentsOf(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace pada::driver
