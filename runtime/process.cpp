// The state of the process that outlives every task.
#include "runtime/process.h"

#include <unistd.h>

#include <atomic>

#include "runtime/exit.h"

namespace pada::runtime {
namespace {

struct ExitFunction {
  void (*function)();
  ExitFunction* older;
};

std::span<char* const> savedArguments;
std::atomic<int> savedStatus = 0;
std::atomic<ExitFunction*> newestExitFunction = nullptr;
std::atomic<void (*)()> lastAct = nullptr;

void runLastAct() {
  if (const auto function = lastAct.exchange(nullptr)) {
    function();
  }
}

}  // namespace

std::span<char* const> programArguments() { return savedArguments; }

void setProgramArguments(std::span<char* const> arguments) { savedArguments = arguments; }

void setExitStatus(int status) { savedStatus = status; }

int exitStatus() { return savedStatus; }

void callBeforeExit(void (*function)()) {
  auto* entry = new ExitFunction{.function = function, .older = newestExitFunction};
  while (!newestExitFunction.compare_exchange_weak(entry->older, entry)) {
  }
}

void runExitFunctions() {
  for (const ExitFunction* entry = newestExitFunction.exchange(nullptr); entry != nullptr;) {
    const ExitFunction taken = *entry;
    delete entry;
    taken.function();
    entry = taken.older;
  }
  runLastAct();
}

void setLastAct(void (*function)()) { lastAct = function; }

void exitAtOnce(int status) {
  runLastAct();
  _exit(status);
}

}  // namespace pada::runtime
