// Runs compiled code on the real tasking rules, one step at a time. Each of its parts has a header of its own.
#pragma once

#include <optional>
#include <string>

#include "checker/machine/invariants.h"
#include "checker/machine/kernel.h"

namespace pada::checker {

// There is one at a time, which `machine` returns.
class Machine {
 public:
  // Leaves the environment task ready to start.
  Machine(const Program& compiled, Memory& memory, Rules chosen, std::vector<std::string> arguments, Remark& remark);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  // After a fault the memory is fit only to be looked at. The result and the log last until the next step.
  const StepResult& step(Move move, Choices& choices);

  const Program& program;
  const Rules rules;
  Remark& unmodelled;
  std::optional<Observations> observations;  // Never empty; a search that starts again renews it.
  bool printsForReal = false;

  State state;
  Visibility visibility;
  AccessLog log;
  Stepper stepper;
  Interleaver interleaver;
  Kernel kernel;
  Invariants invariants;

 private:
  friend Machine& machine();
  static inline Machine* instance = nullptr;

  void rankCounters();
  void proposeConflictsWithInvariants();

  std::vector<std::string> arguments_;
  std::vector<char*> argumentPointers_;
  std::vector<abi::Task*> tasks_;
};

inline Machine& machine() { return *Machine::instance; }

}  // namespace pada::checker
