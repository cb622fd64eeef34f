#include "checker/search/workers.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

#include "checker/search/search.h"

namespace pada::checker {
namespace {

bool awaitBriefly(sem_t& signal) {
  constexpr long kNanosecondsPerSecond = 1'000'000'000;
  timespec deadline{};
  clock_gettime(CLOCK_MONOTONIC, &deadline);
  deadline.tv_nsec += kNanosecondsPerSecond / 20;
  deadline.tv_sec += deadline.tv_nsec / kNanosecondsPerSecond;
  deadline.tv_nsec %= kNanosecondsPerSecond;
  return sem_clockwait(&signal, CLOCK_MONOTONIC, &deadline) == 0;
}

}  // namespace

Workers::~Workers() {
  for (const pid_t other : others_) kill(other, SIGKILL);
  for (const pid_t other : others_) waitpid(other, nullptr, 0);
}

// If the system refuses a process, the others do its share.
void Workers::forkOthers() {
  const pid_t parent = getpid();
  for (unsigned index = 0; index < count_; ++index) sem_init(&signals_[index], 1, 0);
  while (others_.size() + 1 < count_) {
    const pid_t child = fork();
    if (child < 0) break;
    if (child > 0) {
      others_.push_back(child);
      continue;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(0);
    for (sem_t& start = signals_[others_.size() + 1];;) {
      if (sem_wait(&start) != 0) continue;
      job_();
      sem_post(&signals_[0]);
    }
  }
  count_ = static_cast<unsigned>(others_.size() + 1);
}

void Workers::runEverywhere(const std::function<void()>& whileWaiting) {
  if (others_.size() + 1 < count_) forkOthers();
  for (unsigned index = 1; index < count_; ++index) sem_post(&signals_[index]);
  job_();
  for (std::size_t unfinished = others_.size(); unfinished != 0;) {
    if (awaitBriefly(signals_[0])) {
      --unfinished;
      continue;
    }
    whileWaiting();
    if (std::erase_if(others_, [](pid_t other) { return waitpid(other, nullptr, WNOHANG) == other; }) != 0) {
      throw Unfinished(kKilled);
    }
  }
}

}  // namespace pada::checker
