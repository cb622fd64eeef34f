// Copies, random numbers and the process.
#include <fmt/core.h>

#include "checker/imports/models.h"
#include "checker/machine/machine.h"

namespace pada::checker::models {

std::uint64_t returnZero() { return 0; }

void* copy(void* target, const void* source, std::int64_t size) {
  machine().interleaver.finishCopy(target, source, size);
  return target;
}

std::uint64_t randomUpTo(std::uint64_t* /*state*/, std::uint64_t last) {
  constexpr std::uint64_t kLargestExploredRange = 16;
  Stepper& stepper = machine().stepper;
  std::uint64_t value = 0;
  if (last < kLargestExploredRange) {
    value = stepper.chooseAfterPause(static_cast<std::uint32_t>(last + 1));
  } else {
    machine().observations->sampledRange[0] = 1;
    value = std::array{std::uint64_t{0}, last / 2, last}[stepper.chooseAfterPause(3)];
  }
  stepper.tell([&] { return fmt::format("draws {} from 0 .. {}", value, last); });
  return value;
}

float randomFloat(std::uint64_t* /*state*/) {
  const float value = std::array{0.0F, 0.5F, 1.0F - 0x1p-24F}[machine().stepper.chooseAfterPause(3)];
  machine().stepper.tell([&] { return fmt::format("draws {}", value); });
  return value;
}

void setExitStatus(std::int32_t status) {
  kernel::interleave({.name = "setting of the exit status"});
  machine().state.header().exitStatus = status;
}

void exitProcess(std::int32_t status) {
  kernel::interleave({.name = "exit"});
  machine().kernel.exit(status);
}

void failProcess(const char* reason, std::int32_t length) {
  machine().stepper.fail(Verdict::kAssertion, "breaks a rule: " + std::string(reason, length));
}

}  // namespace pada::checker::models
