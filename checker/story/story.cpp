#include "checker/story/story.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>

#include "checker/machine/machine.h"
#include "checker/machine/wait_cycles.h"
#include "runtime/tasking/calls.h"
#include "runtime/tasking/reports.h"
#include "support/unicode.h"

namespace pada::checker {
namespace {

using Format = codegen::Annotations::Format;
using tasking::CallEvent;

constexpr std::size_t kMostEventsInStep = 200;
constexpr std::size_t kLongestOutput = 200;

std::int64_t valueAt(const void* address, std::size_t size, const Format& format) {
  std::int64_t value = 0;
  std::memcpy(&value, address, std::min(size, sizeof value));
  if (format.kind == Format::Kind::kFloat && size == sizeof(float)) {
    return std::bit_cast<std::int64_t>(double{std::bit_cast<float>(static_cast<std::int32_t>(value))});
  }
  const std::size_t unused = 8 * (sizeof value - std::min(size, sizeof value));
  return format.isSigned() ? (value << unused) >> unused : value;
}

class Narrator final : public Listener, public tasking::Observer {
 public:
  explicit Narrator(Machine& machine) : machine_(machine), source_(machine.program.source) {
    machine.stepper.listener = this;
    tasking::addObserver(*this);
  }
  Narrator(const Narrator&) = delete;
  Narrator& operator=(const Narrator&) = delete;
  ~Narrator() override {
    tasking::removeObservers();
    machine_.stepper.listener = nullptr;
  }

  std::optional<Story> follow(Verdict verdict, const Schedule& schedule) {
    std::optional<Fault> fault;
    for (const Step& step : schedule.steps) {
      std::vector<Move> possible = moves();
      machine_.state.addOptionalMoves(possible);
      if (fault || std::ranges::count(possible, step.move) == 0) return std::nullopt;
      Choices choices(step.choices);
      fault = narrate(step.move, choices);
      if (!choices.fitted()) return std::nullopt;
    }
    story_.loopStart = schedule.loopStart;
    if (fault ? fault->verdict != verdict : !conclude(verdict, schedule)) return std::nullopt;
    if (fault) story_.headline = fault->reason;
    for (std::uint32_t task = 0; task < machine_.state.taskCount(); ++task) {
      const Slot& slot = machine_.state.slot(task);
      if (!slot.isLive() || slot.task().isDaemon) continue;
      story_.ending.push_back({.task = nameOf(task),
                               .position = positionOf(task),
                               .text = fault && task == running_ ? "has failed" : stateOf(task)});
    }
    return std::move(story_);
  }

 private:
  [[nodiscard]] std::vector<Move> moves() const {
    std::vector<Move> all;
    machine_.state.addMoves(all);
    machine_.state.addLaterMoves(all);
    if (all.empty()) machine_.state.addRest(all);
    return all;
  }

  [[nodiscard]] std::string nameOf(std::uint32_t task) const {
    return tasking::nameOf(machine_.state.slot(task).task());
  }
  [[nodiscard]] Position positionOf(std::uint32_t task) const {
    return machine_.state.slot(task).phase == Phase::kStarting
               ? Position{}
               : machine_.program.usersPosition(machine_.stepper.fiber(task).frame);
  }

  std::optional<Fault> narrate(Move move, Choices& choices) {
    const Event opening{.task = nameOf(move.task),
                        .position = positionOf(move.task),
                        .text = machine_.state.slot(move.task).phase == Phase::kStarting ? "starts" : "goes on"};
    story_.steps.emplace_back();
    omitted_ = 0;
    if (move.timer != 0)
      events().push_back({.task = opening.task, .position = opening.position, .text = "reaches the end of its delay"});
    const StepResult& result = machine_.step(move, choices);
    if (result.rests) events().front().text = "rests until the end of time";
    if (events().empty()) events().push_back(opening);
    if (omitted_ != 0) {
      events().insert(events().end() - 1, {.task = opening.task, .text = fmt::format("({} more events)", omitted_)});
    }
    return result.fault;
  }

  bool conclude(Verdict verdict, const Schedule& schedule) {
    if (verdict == Verdict::kDeadlock) {
      if (!machine_.state.header().hasFinished) story_.headline = describeDeadlock(schedule);
      return !story_.headline.empty();
    }
    if (verdict == Verdict::kRace) {
      const auto race = machine_.state.findRace();
      if (race) story_.headline = fmt::format("{} while {}", racing(race->first), racing(race->second));
      return race.has_value();
    }
    if (!schedule.loopStart || !isAboutLiveness(verdict)) return false;
    if (verdict == Verdict::kStuck) return true;
    if (schedule.culprit >= machine_.state.taskCount() || !machine_.state.slot(schedule.culprit).isLive()) return false;
    const Slot& slot = machine_.state.slot(schedule.culprit);
    const std::string name = nameOf(schedule.culprit);
    if (verdict == Verdict::kBusyWait) {
      story_.headline = name + " waits by changing shared state again and again";
    } else if (slot.wants) {
      story_.headline = name + " can go for ever without getting what it wants";
    } else if (machine_.state.isWaiting(schedule.culprit)) {
      story_.headline = fmt::format("{} can stay for ever in its call on {}", name, firstEntries_[slot.task().awaited]);
    }
    return !story_.headline.empty();
  }

  // Empty if there is none.
  std::string describeDeadlock(const Schedule& schedule) {
    const State& state = machine_.state;
    if (moves().empty()) return "no task can move, and not all have ended";
    if (schedule.culprit >= state.taskCount() || !state.slot(schedule.culprit).isLive()) return "";
    std::vector<std::string> names;
    for (const std::uint32_t task : findWaitCycleThrough(state, schedule.culprit)) names.push_back(nameOf(task));
    if (names.size() == 1) return names.front() + " waits for itself for ever";
    if (!names.empty()) {
      return fmt::format("{} and {} wait for each other for ever", fmt::join(names.begin(), names.end() - 1, ", "),
                         names.back());
    }
    const Slot& slot = state.slot(schedule.culprit);
    if (!schedule.loopStart) return "";
    if (slot.isLockedOut()) {
      return fmt::format("{} can never enter {}, though other tasks go on", nameOf(schedule.culprit),
                         tasking::nameOf(*slot.pause.object));
    }
    if (!slot.isInCall()) return "";
    return fmt::format("the call of {} on {} can never be served, though other tasks go on", nameOf(schedule.culprit),
                       firstEntries_[slot.task().awaited]);
  }

  std::string racing(std::uint32_t task) {
    return fmt::format("{} {} at {}", nameOf(task), nextAccesses_[task], machine_.program.describe(positionOf(task)));
  }

  std::string stateOf(std::uint32_t task) {
    const Slot& slot = machine_.state.slot(task);
    std::string text = "can go on";
    if (slot.phase == Phase::kParked) {
      text = tasking::describeWait(slot.task());
    } else if (slot.isLockedOut()) {
      const abi::Task* holder = slot.pause.object->owner;
      text = fmt::format("waits to enter {}, held by {}", tasking::nameOf(*slot.pause.object),
                         holder == &slot.task() ? "itself" : tasking::nameOf(*holder));
    } else if (slot.pause.kind == Pause::Kind::kAccess) {
      text = "next " + nextAccesses_[task];
    } else if (slot.pause.kind == Pause::Kind::kTermination) {
      text = "is about to terminate";
    }
    if (slot.task().propagating != nullptr) text += fmt::format("; is propagating {}", slot.task().propagating->name);
    return slot.wants ? text + "; still wants" : text;
  }

  // ---- Variables

  std::string imageOf(std::int64_t value, const Format& format) {
    const auto position = static_cast<std::uint64_t>(value);
    switch (format.kind) {
      case Format::Kind::kUnsigned:
        return position < format.literals.size() ? format.literals[position] : std::to_string(position);
      case Format::Kind::kCharacter:
        return value >= ' ' && value <= '~' ? fmt::format("'{}'", static_cast<char>(value))
                                            : fmt::format("Character'Val ({})", value);
      case Format::Kind::kFloat: return fmt::format("{:#.6g}", std::bit_cast<double>(value));
      case Format::Kind::kFixed: return fmt::format("{:#.9g}", static_cast<double>(value) * format.small);
      case Format::Kind::kAccess:
        return value == 0 ? "null"
                          : fmt::format("object {}", objects_.try_emplace(value, objects_.size() + 1).first->second);
      default: return std::to_string(value);
    }
  }

  std::string variable(std::uint32_t number, const ShownIndexes& indexes) {
    if (number == 0) return "shared data";
    const codegen::Annotations::Name& name = source_.names[number];
    std::string text;
    for (std::size_t index = 0; const char character : name.pattern) {
      if (character != codegen::kIndexPlaceholder) {
        text += character;
      } else {
        text += index < indexes.size() ? imageOf(indexes[index], source_.formats[name.indexFormats[index]]) : "..";
        ++index;
      }
    }
    return text;
  }

  [[nodiscard]] std::uint32_t accessedName() const { return machine_.program.sites[registers.frame->site].name; }

  // ---- Events

  std::vector<Event>& events() { return story_.steps.back(); }

  void add(Position position, std::string text) {
    if (events().size() == kMostEventsInStep) {
      events().pop_back();
      ++omitted_;
    }
    events().push_back({.task = runningName_, .position = position, .text = std::move(text)});
    isPrinting_ = false;
  }

  void willRun(std::uint32_t task) override {
    running_ = task;
    runningName_ = task == kObserver ? "an invariant" : nameOf(task);
    isPrinting_ = false;
  }

  void hasStopped(std::uint32_t task) override {
    const Slot& slot = machine_.state.slot(task);
    if (slot.isLive() && slot.phase == Phase::kParked && slot.task().activity != tasking::Activity::kCalling &&
        slot.task().activity != tasking::Activity::kActivating) {
      tell(tasking::describeWait(slot.task()));
    }
  }

  void willPauseAt(AccessKind kind, const ShownIndexes& indexes) override {
    nextAccesses_[running_] = (writes(kind) ? "writes " : "reads ") + variable(accessedName(), indexes);
  }

  // A write that has a name in the user's source is told once it is made.
  void willAccessVisibly(const void* address, std::size_t size, AccessKind kind, const ShownIndexes& indexes) override {
    if (writes(kind)) {
      if (machine_.program.isUsers(source_.names[accessedName()].position)) return;
      return tell((isAtomic(kind) ? "atomically updates " : "writes ") + variable(accessedName(), indexes));
    }
    const Format& format = source_.formats[source_.names[accessedName()].format];
    const bool hasImage = format.kind != Format::Kind::kComposite;
    tell("reads " + variable(accessedName(), indexes) +
         (hasImage ? " = " + imageOf(valueAt(address, size, format), format) : ""));
  }

  // Of a row of assignments, only the first and last to each variable are kept.
  void hasWritten(std::uint32_t number, std::int64_t value, const ShownIndexes& indexes) override {
    if (running_ == kObserver) return;
    const Format& format = source_.formats[source_.names[number].format];
    const std::string target = variable(number, indexes) + " := ";
    const auto isAssignment = [&](const Event& event) {
      return event.task == runningName_ && event.text.find(" := ") != std::string::npos;
    };
    const auto assignsTarget = [&](const Event& event) { return event.text.starts_with(target); };
    const auto rowEnd = std::find_if_not(events().rbegin(), events().rend(), isAssignment);
    if (std::count_if(events().rbegin(), rowEnd, assignsTarget) > 1) {
      events().erase(std::find_if(events().rbegin(), rowEnd, assignsTarget).base() - 1);
    }
    add(source_.names[number].position,
        target + (format.kind == Format::Kind::kComposite ? "(...)" : imageOf(value, format)));
  }

  void tell(std::string text) override {
    if (running_ != kObserver) add(machine_.program.usersPosition(registers.frame), std::move(text));
  }

  void tellOnceBegun(std::vector<std::string> texts) override { untold_[running_] = std::move(texts); }

  void hasSynchronized() override {
    for (std::string& text : std::exchange(untold_[running_], {})) tell(std::move(text));
  }

  void print(std::string_view text) override {
    if (running_ == kObserver) return;
    if (!isPrinting_) tell("prints \"\"");
    std::string& line = events().back().text;
    const std::size_t room = kLongestOutput - std::min(columnWidth(line), kLongestOutput);
    for (const char character : firstColumns(text, room)) {
      if (character != '\n') line.insert(line.end() - 1, static_cast<unsigned char>(character) < ' ' ? ' ' : character);
    }
    isPrinting_ = text != "\n";
  }

  void on(tasking::TaskEvent /*event*/, const abi::Task& /*task*/, kernel::Nanoseconds /*now*/) override {}

  void on(CallEvent event, const abi::Call& call, kernel::Nanoseconds /*now*/) override {
    const std::string entry = tasking::entryName(call.target);
    const std::string caller = tasking::nameOf(*call.caller);
    const abi::Task* self = &machine_.stepper.running().task();
    const bool isOwn = call.caller == self;
    const std::string count = fmt::format("{}'Count = {}", entry, call.target.queue->length);
    if (event == CallEvent::kMade) {
      firstEntries_[&call] = entry;
      tell("calls " + entry);
    } else if (event == CallEvent::kQueued) {
      tell(fmt::format("{}: {}", isOwn ? "joins the queue" : "queues " + caller, count));
    } else if (event == CallEvent::kRequeued) {
      tell(fmt::format("requeues {} on {}", isOwn ? "its call" : caller, entry));
    } else if (event == CallEvent::kCancelled) {
      tell(fmt::format("cancels {}: {}", isOwn ? "its call" : "the call of " + caller, count));
    } else if (event == CallEvent::kFinished) {
      return;
    } else if (!tasking::targetsTask(call)) {
      tell(isOwn ? "is served at once" : fmt::format("serves {}: {}", caller, count));
    } else if (call.target.owner == self) {
      tell(fmt::format("accepts {}: {}", caller, count));
    } else {
      tell(isOwn ? "is accepted at once" : caller + " is accepted at once");
    }
  }

  Machine& machine_;
  const codegen::Annotations& source_;
  Story story_;
  std::uint32_t running_ = 0;
  std::string runningName_;
  std::size_t omitted_ = 0;
  bool isPrinting_ = false;
  std::map<std::uint32_t, std::string> nextAccesses_;         // By task.
  std::map<std::uint32_t, std::vector<std::string>> untold_;  // Likewise.
  std::map<const void*, std::string> firstEntries_;           // By call, before any requeue.
  std::map<std::int64_t, std::size_t> objects_;               // Numbers in place of addresses.
};

}  // namespace

std::optional<Story> tellStory(Machine& machine, Verdict verdict, const Schedule& schedule) {
  machine.visibility.forget();
  for (const std::uint32_t site : schedule.visibleSites) {
    if (site >= machine.visibility.siteCount()) return std::nullopt;
    machine.visibility.proposed.insert(site);
  }
  machine.visibility.showProposed();
  return Narrator(machine).follow(verdict, schedule);
}

}  // namespace pada::checker
