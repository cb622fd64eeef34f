#include "checker/machine/state.h"

#include <cstring>

#include "checker/program.h"
#include "support/check.h"

namespace pada::checker {
namespace {

template <typename Visit>
void forEachTimer(const State& state, Visit visit) {
  if (state.header().hasFinished) return;
  for (std::uint16_t task = 0; task < state.taskCount(); ++task) {
    for (std::uint8_t number = 0; const kernel::Timer* timer : state.slot(task).armedTimers()) {
      visit(Move{.task = task, .timer = ++number}, *timer);
    }
  }
}

bool areRacing(const Pause& one, const Pause& other) {
  const auto rangeOf = [](const Pause& pause) { return Range{pause.subject, pause.subject + pause.accessSize}; };
  return rangeOf(one).overlaps(rangeOf(other)) && (writes(one.accessKind) || writes(other.accessKind)) &&
         !(isAtomic(one.accessKind) && isAtomic(other.accessKind));
}

}  // namespace

void* State::occupy(std::uint32_t task, std::size_t recordSize) const {
  const std::size_t extent = roundUp(sizeof(Slot) + recordSize, kDataAlignment);
  Slot& taken = slot(task);
  PADA_CHECK(taken.extent == 0 || task == kObserver, "a new task takes a free slot");
  std::memset(static_cast<void*>(&taken), 0, roundUp(extent, kPageSize));
  taken.extent = static_cast<std::uint32_t>(extent);
  return &taken.task();
}

void State::addMoves(std::vector<Move>& moves) const {
  if (header().hasFinished) return;
  for (std::uint16_t task = 0; task < taskCount(); ++task) {
    const Slot& each = slot(task);
    if (each.canMove()) moves.push_back({.task = task});
    for (std::uint8_t number = 0; const kernel::Timer* timer : each.armedTimers()) {
      ++number;
      const bool canFire = time_ == Time::kAny ? timer->key != kernel::kEndOfTime : timer->key <= header().now;
      if (canFire) moves.push_back({.task = task, .timer = number});
    }
  }
}

void State::addLaterMoves(std::vector<Move>& moves) const {
  if (time_ == Time::kAny) return;
  kernel::Nanoseconds earliest = kernel::kEndOfTime;
  forEachTimer(*this, [&](Move /*move*/, const kernel::Timer& timer) { earliest = std::min(earliest, timer.key); });
  if (earliest == kernel::kEndOfTime || earliest <= header().now) return;
  forEachTimer(*this, [&](Move move, const kernel::Timer& timer) {
    if (timer.key == earliest) moves.push_back(move);
  });
}

void State::addRest(std::vector<Move>& moves) const {
  forEachTimer(*this, [&](Move move, const kernel::Timer& timer) {
    const abi::Task& task = slot(move.task).task();
    if (moves.empty() && &timer == &task.alarm && task.activity == tasking::Activity::kDelaying) moves.push_back(move);
  });
}

void State::addOptionalMoves(std::vector<Move>& moves) const {
  for (std::uint16_t task = 0; task < taskCount() && !header().hasFinished; ++task) {
    const Slot& each = slot(task);
    if (each.extent != 0 && each.pause.mayJoinReaders && each.pause.object->readings != nullptr) {
      moves.push_back({.task = task});
    }
  }
}

std::optional<std::pair<std::uint32_t, std::uint32_t>> State::findRace() const {
  const auto isAtAccess = [&](std::uint32_t task) {
    return slot(task).extent != 0 && slot(task).pause.kind == Pause::Kind::kAccess;
  };
  for (std::uint32_t first = 0; first < taskCount() && !header().hasFinished; ++first) {
    for (std::uint32_t second = first + 1; isAtAccess(first) && second < taskCount(); ++second) {
      if (isAtAccess(second) && areRacing(slot(first).pause, slot(second).pause)) return std::pair(first, second);
    }
  }
  return std::nullopt;
}

bool State::isWaiting(std::uint32_t task) const {
  const Slot& each = slot(task);
  return each.isLive() && !each.task().isDaemon && (each.wants || each.isInCall());
}

}  // namespace pada::checker
