#include "checker/search/audit.h"

#include <fmt/core.h>

#include <deque>
#include <map>
#include <unordered_set>

#include "runtime/tasking/reports.h"

namespace pada::checker {
namespace {

constexpr std::size_t kMostStacksPerKey = 16;

class Auditor final : public StackKeeper {
 public:
  Auditor(Machine& machine, Snapshots& snapshots, Continuations& continuations, const Budget& budget)
      : machine_(machine), snapshots_(snapshots), continuations_(continuations), budget_(budget) {
    machine.stepper.keeper = this;
  }
  Auditor(const Auditor&) = delete;
  Auditor& operator=(const Auditor&) = delete;
  ~Auditor() {
    machine_.stepper.keeper = &continuations_;
    machine_.stepper.scrubs = true;
  }

  // The first walk gathers the stacks, so that the second can try each in every state that has its key.
  void run() {
    walk([](const Pair&, Move, const Choices&, const std::string&) { return std::string(); });
    isGathering_ = false;
    walk([&](const Pair& from, Move move, const Choices& choices, const std::string& expected) {
      tryOtherStacks(from.scrubbed, move, choices, expected);
      return tryUnscrubbed(from, move, choices, expected);
    });
  }

 private:
  struct Pair {
    std::string scrubbed;
    std::string unscrubbed;  // The same state, as the first path to it leaves it.
  };
  struct Stack {
    std::uint32_t task;
    std::string bytes;
    std::ptrdiff_t frameOffset;  // Negative if there is no frame.

    bool operator==(const Stack&) const = default;
  };

  // `visit` returns the unscrubbed successor.
  template <typename Visit>
  void walk(Visit visit) {
    const std::string initial(snapshots_.initialState().begin(), snapshots_.initialState().end());
    std::unordered_set<std::string> seen{initial};
    for (std::deque<Pair> queue{{initial, initial}}; !queue.empty(); queue.pop_front()) {
      if (budget_.isExhausted()) throw Unfinished(budget_.reason());
      const Pair& from = queue.front();
      for (const Move move : movesFrom(from.scrubbed)) {
        Choices choices;
        do {
          const std::string next = step(from.scrubbed, move, choices);
          if (next.empty()) continue;
          std::string unscrubbed = visit(from, move, choices, next);
          if (seen.insert(next).second) queue.push_back({next, std::move(unscrubbed)});
        } while (choices.advance());
      }
      snapshots_.pages().growIfCrowded();
      continuations_.growIfCrowded();
    }
  }

  std::vector<Move> movesFrom(const std::string& state) {
    snapshots_.load(state);
    std::vector<Move> moves;
    machine_.state.addMoves(moves);
    if (moves.empty()) machine_.state.addLaterMoves(moves);
    machine_.state.addOptionalMoves(moves);
    return moves;
  }

  std::string capture() {
    const Bytes state = snapshots_.capture();
    return {state.begin(), state.end()};
  }

  // Empty after a fault.
  std::string step(const std::string& state, Move move, Choices& choices) {
    snapshots_.load(state);
    restored_.clear();
    const StepResult& result = machine_.step(move, choices);
    if (result.fault) {
      snapshots_.undo();
      return {};
    }
    for (const std::uint32_t task : result.runners) {
      continuations_.save(task);
      if (isGathering_ && machine_.state.slot(task).isLive()) gatherStackOf(task);
    }
    return capture();
  }

  std::string stepAgain(const std::string& state, Move move, const Choices& made) {
    Choices choices(made.taken());
    std::string next = step(state, move, choices);
    return choices.fitted() ? next : std::string();
  }

  [[nodiscard]] char* topOfStack(std::uint32_t task) const {
    const std::span<char> stack = machine_.state.memory.nativeStack(task);
    return stack.data() + stack.size();
  }

  // Most stacks differ only in dead bytes, so once there are many, each newcomer may replace one at random.
  void gatherStackOf(std::uint32_t task) {
    const Fiber& fiber = machine_.stepper.fiber(task);
    char* bottom = static_cast<char*>(fiber.context);
    Stack stack{.task = task,
                .bytes = {bottom, topOfStack(task)},
                .frameOffset = fiber.frame != nullptr ? reinterpret_cast<char*>(fiber.frame) - bottom : -1};
    auto& [known, arrivals] = stacks_[machine_.state.slot(task).continuation];
    if (std::ranges::find(known, stack) != known.end()) return;
    if (const std::size_t place = random_() % ++arrivals; known.size() < kMostStacksPerKey) {
      known.push_back(std::move(stack));
    } else if (place < kMostStacksPerKey) {
      known[place] = std::move(stack);
    }
  }

  Fiber restore(std::uint32_t continuation) override {
    restored_.push_back(continuation);
    if (continuation != replaced_) return continuations_.restore(continuation);
    char* bottom = topOfStack(replacement_->task) - replacement_->bytes.size();
    replacement_->bytes.copy(bottom, replacement_->bytes.size());
    const std::ptrdiff_t offset = replacement_->frameOffset;
    return {.context = bottom, .frame = offset < 0 ? nullptr : reinterpret_cast<Frame*>(bottom + offset)};
  }

  void tryOtherStacks(const std::string& state, Move move, const Choices& choices, const std::string& expected) {
    for (const Id continuation : std::vector(restored_)) {
      for (const Stack& stack : stacks_[continuation].first) {
        replaced_ = continuation;
        replacement_ = &stack;
        const bool agrees = stepAgain(state, move, choices) == expected;
        replaced_ = 0;
        if (!agrees) fail(state, stack.task, "has two stacks that share a key, and they go on differently");
      }
    }
  }

  std::string tryUnscrubbed(const Pair& from, Move move, const Choices& choices, const std::string& expected) {
    machine_.stepper.scrubs = false;
    std::string next = stepAgain(from.unscrubbed, move, choices);
    machine_.stepper.scrubs = true;
    if (next.empty() || scrubAll(next) != scrubAll(expected)) {
      fail(from.scrubbed, move.task, "goes on differently if no dead data has been zeroed");
    }
    return next;
  }

  std::string scrubAll(const std::string& state) {
    snapshots_.load(state);
    if (const Header& header = machine_.state.header(); header.hasFinished) return std::to_string(header.exitStatus);
    for (std::uint32_t task = 0; task < machine_.state.taskCount(); ++task) {
      const Slot& slot = machine_.state.slot(task);
      if (slot.extent == 0) continue;
      machine_.stepper.scrub(task, slot.continuation != 0 ? continuations_.restore(slot.continuation).frame : nullptr);
    }
    return capture();
  }

  [[noreturn]] void fail(const std::string& state, std::uint32_t task, std::string_view fault) {
    snapshots_.load(state);
    const Slot& slot = machine_.state.slot(task);
    const Frame* frame = slot.continuation != 0 ? continuations_.restore(slot.continuation).frame : nullptr;
    throw Unfinished(fmt::format("the audit has failed: {}, at '{}' {}, {}", tasking::nameOf(slot.task()),
                                 slot.pause.point != nullptr ? slot.pause.point : "no point",
                                 machine_.program.describe(machine_.program.usersPosition(frame)), fault));
  }

  Machine& machine_;
  Snapshots& snapshots_;
  Continuations& continuations_;
  const Budget& budget_;
  bool isGathering_ = true;
  std::map<Id, std::pair<std::vector<Stack>, std::size_t>> stacks_;  // With the number that have been offered.
  std::minstd_rand random_;
  std::vector<Id> restored_;  // In the last step.
  Id replaced_ = 0;
  const Stack* replacement_ = nullptr;
};

}  // namespace

void audit(Machine& machine, Snapshots& snapshots, Continuations& continuations, const Budget& budget) {
  Auditor(machine, snapshots, continuations, budget).run();
}

}  // namespace pada::checker
