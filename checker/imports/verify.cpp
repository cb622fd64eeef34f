// Pada.Verify.
#include <fmt/core.h>

#include "checker/imports/models.h"
#include "checker/machine/machine.h"

namespace pada::checker::models {

std::int32_t choose(std::int32_t first, std::int32_t last) {
  constexpr std::uint64_t kLargestChoice = std::uint64_t{1} << 20;
  Stepper& stepper = machine().stepper;
  const auto count = static_cast<std::uint64_t>(std::int64_t{last} - first + 1);
  if (count > kLargestChoice) stepper.fail(Verdict::kIncomplete, fmt::format("chooses among {} values", count));
  const auto value = static_cast<std::int32_t>(first + stepper.chooseAfterPause(static_cast<std::uint32_t>(count)));
  stepper.tell([&] { return fmt::format("chooses {}", value); });
  return value;
}

bool chooseBoolean() {
  const bool value = machine().stepper.chooseAfterPause(2) != 0;
  machine().stepper.tell([&] { return value ? "chooses True" : "chooses False"; });
  return value;
}

void beginAtomic() {
  kernel::interleave({.name = "atomic section"});
  ++machine().stepper.running().atomicDepth;
}

void endAtomic() { --machine().stepper.running().atomicDepth; }

// It needs no point: to start later could only miss a violation.
void addInvariant(const void* owner, Status (*test)(Task*, void*), void* link) {
  machine().invariants.add({.test = test, .link = link, .owner = owner});
}

void removeInvariant(const void* owner) {
  kernel::interleave({.name = "end of an invariant"});
  machine().invariants.remove(owner);
}

void want() {
  // There must be a state between two waits, or they would look like one.
  if (machine().stepper.run.hasGot) kernel::interleave({.name = "next want"});
  machine().stepper.running().wants = true;
  machine().stepper.tell([] { return "wants"; });
}

void got() {
  machine().stepper.run.hasGot = true;
  machine().stepper.running().wants = false;
  machine().stepper.tell([] { return "has got what it wanted"; });
}

void reach() {
  const Program& program = machine().program;
  const auto mark = std::ranges::find(program.marks, program.usersPosition(registers.frame));
  if (mark != program.marks.end()) machine().observations->reached[mark - program.marks.begin()] = 1;
}

}  // namespace pada::checker::models
