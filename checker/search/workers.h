// Runs one job on several cores. Workers are processes, since each needs the program's memory at the same addresses.
#pragma once

#include <semaphore.h>
#include <sys/types.h>

#include <functional>
#include <vector>

#include "checker/mapping.h"

namespace pada::checker {

class Workers {
 public:
  // The others are forked when first needed. From then on they see changes only in `Shared` memory.
  Workers(unsigned count, std::function<void()> job) : count_(count), job_(std::move(job)), signals_(count) {}
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  // Has every worker, this process too, do the job once. `whileWaiting` is called several times a second meanwhile.
  void runEverywhere(const std::function<void()>& whileWaiting);

 private:
  void forkOthers();

  unsigned count_;
  std::function<void()> job_;
  Shared<sem_t> signals_;  // The first counts jobs done; each other starts one worker.
  std::vector<pid_t> others_;
};

}  // namespace pada::checker
