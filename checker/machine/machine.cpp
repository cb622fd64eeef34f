#include "checker/machine/machine.h"

#include "runtime/library/text_io.h"
#include "runtime/tasking/scrubbing.h"

namespace pada::checker {
namespace {

tasking::QueueOrder queueOrderFor(Order order) {
  switch (order) {
    case Order::kAny: return tasking::QueueOrder::kAny;
    case Order::kOldest: return tasking::QueueOrder::kOldest;
    default: return tasking::QueueOrder::kTextual;
  }
}

}  // namespace

Machine::Machine(const Program& compiled, Memory& memory, Rules chosen, std::vector<std::string> arguments,
                 Remark& remark)
    : program(compiled),
      rules(chosen),
      unmodelled(remark),
      observations(compiled),
      state(memory, rules.time),
      visibility(program),
      log(program.sites.size()),
      stepper(program, state, log),
      interleaver(program, rules, state, visibility, log, stepper, unmodelled),
      kernel(rules, state, visibility, log, stepper, interleaver, observations),
      invariants(state, stepper),
      arguments_(std::move(arguments)) {
  instance = this;
  Header& header = state.header();
  header.extent = offsetof(Header, invariants);
  std::copy_n(library::pada_text_default(library::DefaultFile::kStandardIn), Header::kStandardFiles,
              header.currentFiles.begin());
  memory.extent(Memory::kGlobals) = static_cast<std::uint32_t>(program.globalsSize);
  for (std::string& argument : arguments_) argumentPointers_.push_back(argument.data());
  argumentPointers_.push_back(nullptr);
  program.main(static_cast<int>(arguments_.size()), argumentPointers_.data());
  tasking::partition.queueOrder = queueOrderFor(rules.order);
}

const StepResult& Machine::step(Move move, Choices& choices) {
  stepper.beginStep(choices);
  log.beginStep();
  if (move.timer == 0) {
    stepper.makeReady(move.task);
  } else {
    kernel.fire(move);
  }
  stepper.runReadyTasks(move.timer == 0);
  if (stepper.result.fault) return stepper.result;

  if (rules.order == Order::kOldest || tasking::partition.priorityChanges != 0) rankCounters();
  invariants.testAll();
  log.endStep();
  if (!log.invariantReads().empty()) proposeConflictsWithInvariants();
  return stepper.result;
}

// The runtime counts up to keep events in order, and only the order may be part of a state.
void Machine::rankCounters() {
  tasks_.clear();
  for (std::uint32_t task = 0; task < state.taskCount(); ++task) {
    if (state.slot(task).extent != 0) tasks_.push_back(&state.slot(task).task());
  }
  if (rules.order == Order::kOldest) tasking::rankArrivals(tasks_);
  tasking::rankPriorityChanges(tasks_);
}

void Machine::proposeConflictsWithInvariants() {
  proposeConflicts(log.invariantReads(), log.enclosed(), HandOvers::kDoNotOrder, visibility.proposed);
  for (const std::uint32_t task : stepper.result.runners) {
    proposeConflicts(log.invariantReads(), log.trailingOf(task), HandOvers::kDoNotOrder, visibility.proposed);
  }
}

}  // namespace pada::checker
