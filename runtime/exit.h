// The one way out of the process. Whoever wants it to end asks, and the supervisor concludes.
#pragma once

#include <atomic>
#include <optional>
#include <span>

namespace pada::runtime {

inline constexpr int kFailureStatus = 1;
inline constexpr int kUsageStatus = 2;
inline constexpr int kDeadlockStatus = 3;

struct Ending {
  int status = 0;
  bool isAbrupt = false;  // The program has cut itself short: tasks still run, and unfinished lines stay as they are.
  void (*report)() = nullptr;
};

void setProgramArguments(std::span<char* const> arguments);
int exitStatus();

// Called once by the thread that will conclude, before any task runs. C's `exit` then leads here too.
void expectEnding(void (*wakeConcluder)());

// The first request counts, unless a signal comes. The last may be called from a handler.
void requestEnding(const Ending& ending);
[[noreturn]] void endAtOnce(const Ending& ending);
void requestEndingBySignal(int number);
std::optional<Ending> requestedEnding();

void setLastWords(void (*report)());  // For an ending that has no report of its own.

// For a task whose call may have caused the ending, as a write to a closed pipe does. It must not act on the result.
extern std::atomic<bool> isEnding;
[[noreturn]] void awaitEnding();
inline void stopIfEnding() {
  if (isEnding.load(std::memory_order_relaxed)) [[unlikely]] {
    awaitEnding();
  }
}

// Writes out all that is buffered, and makes the reports. Returns the status, unless a signal has come or the ending is
// abrupt: then it ends the process itself.
int conclude(const Ending& ending);

}  // namespace pada::runtime
