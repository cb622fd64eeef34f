// Child processes over posix_spawn and poll.
#include "tests/support/process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ostream>
#include <system_error>
#include <utility>

namespace pada::testing {
namespace {

// A program that prints this much is looping.
constexpr std::size_t kMaxOutputBytes = std::size_t{64} << 20;

struct Pipe {
  int reader;
  int writer;
};

Pipe makePipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  return {ends[0], ends[1]};
}

void closeIfOpen(int& descriptor) {
  if (descriptor >= 0) close(std::exchange(descriptor, -1));
}

std::vector<std::string> environmentFor(const Command& command) {
  std::vector<std::string> variables = command.environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    const std::string_view name = variable.substr(0, variable.find('=') + 1);
    const auto overrides = [&](const std::string& given) { return given.starts_with(name); };
    if (!name.starts_with("PADA_") && std::ranges::none_of(command.environment, overrides))
      variables.emplace_back(variable);
  }
  return variables;
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(), [](std::string& string) { return string.data(); });
  return pointers;
}

// Returns an error number. The child leads a new process group, with every signal at its default.
int spawn(pid_t& id, const Command& command, std::array<int, 3> standardStreams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream)
    posix_spawn_file_actions_adddup2(&actions, standardStreams[stream], stream);
  if (!command.directory.empty()) posix_spawn_file_actions_addchdir_np(&actions, command.directory.c_str());

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);

  std::vector<std::string> arguments = command.arguments;
  std::vector<std::string> environment = environmentFor(command);
  const int error = posix_spawnp(&id, arguments.front().c_str(), &actions, &attributes, pointersTo(arguments).data(),
                                 pointersTo(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  constexpr std::size_t kShownBytes = 8000;
  return stream << (outcome.timedOut ? "timed out" : "status " + std::to_string(outcome.status))
                << "\n---- standard output\n"
                << outcome.output.substr(0, kShownBytes) << "---- standard error\n"
                << outcome.errors.substr(0, kShownBytes);
}

Process::Process(const Command& command) : deadline_(std::chrono::steady_clock::now() + command.timeLimit) {
  const Pipe input = makePipe();
  const Pipe output = makePipe();
  const Pipe errors = makePipe();
  input_ = input.writer;
  streams_ = {output.reader, errors.reader};
  const std::array childEnds{input.reader, output.writer, errors.writer};
  const int error =
      write(input_, command.input.data(), command.input.size()) < 0 ? errno : spawn(id_, command, childEnds);
  std::ranges::for_each(childEnds, close);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run " + command.arguments.front());
}

Process::~Process() {
  if (id_ != 0) {
    kill(-id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  closeInput();
  std::ranges::for_each(streams_, closeIfOpen);
}

void Process::closeInput() { closeIfOpen(input_); }

void Process::signal(int number) const {
  if (id_ != 0) kill(id_, number);
}

void Process::signalGroup(int number) const {
  if (id_ != 0) kill(-id_, number);
}

bool Process::readUntil(const std::function<bool()>& isSatisfied) {
  const std::array texts{&outcome_.output, &outcome_.errors};
  while (!isSatisfied()) {
    if (streams_[0] < 0 && streams_[1] < 0) return false;
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline_ - std::chrono::steady_clock::now());
    if (left.count() <= 0 || outcome_.output.size() + outcome_.errors.size() > kMaxOutputBytes) {
      outcome_.timedOut = true;
      return false;
    }
    std::array<pollfd, 2> watched{{{streams_[0], POLLIN, 0}, {streams_[1], POLLIN, 0}}};
    poll(watched.data(), watched.size(), static_cast<int>(left.count()));
    for (std::size_t index = 0; index < watched.size(); ++index) {
      if (watched[index].revents == 0) continue;
      std::array<char, 65536> block;
      const ssize_t count = read(streams_[index], block.data(), block.size());
      if (count > 0) {
        texts[index]->append(block.data(), count);
      } else {
        closeIfOpen(streams_[index]);
      }
    }
  }
  return true;
}

bool Process::awaitOutput(std::string_view text) {
  return readUntil([&] { return outcome_.output.find(text) != std::string::npos; });
}

bool Process::awaitErrors(std::string_view text) {
  return readUntil([&] { return outcome_.errors.find(text) != std::string::npos; });
}

Outcome Process::finish() {
  readUntil([] { return false; });
  if (outcome_.timedOut) kill(-id_, SIGKILL);
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  outcome_.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  outcome_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  return outcome_;
}

Outcome run(const Command& command) {
  Process process(command);
  process.closeInput();
  return process.finish();
}

std::optional<std::vector<std::string>> unsharing(const std::vector<std::string>& options) {
  std::vector<std::string> words{"unshare"};
  if (geteuid() != 0) words.emplace_back("--map-root-user");
  words.insert(words.end(), options.begin(), options.end());
  Command trial{words};
  trial.arguments.insert(trial.arguments.begin(), "env");  // So that its absence is only a status.
  trial.arguments.emplace_back("true");
  if (run(trial).status != 0) return std::nullopt;
  return words;
}

}  // namespace pada::testing
