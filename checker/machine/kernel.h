// The third kernel under the tasking rules. Most functions stand for their namesakes in runtime/kernel/kernel.h.
//
// Unless the program reads the clock, the clock stays at zero: deadlines then come nearer instead, or with `--time any`
// are not kept at all.
#pragma once

#include "checker/machine/interleaver.h"
#include "checker/machine/observations.h"

namespace pada::checker {

// There is one at a time, and the runtime calls it from its construction on.
class Kernel {
 public:
  Kernel(Rules rules, State& state, const Visibility& visibility, AccessLog& log, Stepper& stepper,
         Interleaver& interleaver, std::optional<Observations>& observations);
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  void fire(Move move);
  [[noreturn]] void exit(int status);

 private:
  static inline Kernel* instance = nullptr;

  int run(kernel::Strand& first, const kernel::Client& client);
  void finish(int status);
  void start(kernel::Strand& strand);
  void park(kernel::Strand& self, kernel::Strand* successor);
  void resume(kernel::Strand& strand);
  bool hasCome(kernel::Nanoseconds deadline);
  void armAt(kernel::Timer& timer, kernel::Nanoseconds deadline);
  static void disarm(kernel::Timer& timer);
  void* allocateStrand(std::size_t bytes);
  void* allocate(std::size_t bytes);
  void deallocate(void* record);

  [[nodiscard]] bool keepsClock() const { return visibility_.isInUse(kernel::Topic::kClock); }
  void prepare(kernel::Strand& strand);
  void makeRunnable(Slot& slot, Phase phase);
  [[nodiscard]] bool canSkipDelay(const Slot& slot) const;
  void advanceTime(kernel::Nanoseconds deadline);

  const Rules rules_;
  State& state_;
  const Visibility& visibility_;
  AccessLog& log_;
  Stepper& stepper_;
  Interleaver& interleaver_;
  std::optional<Observations>& observations_;
  abi::Program descriptor_{};
  abi::Status (*elaborateAndRun_)(abi::Task*, abi::Master*) = nullptr;
};

}  // namespace pada::checker
