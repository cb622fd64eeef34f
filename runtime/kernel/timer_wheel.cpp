// A slot's index is its level times the slots per level, plus its digit.
#include "runtime/kernel/timer_wheel.h"

#include <algorithm>
#include <bit>

namespace pada::kernel {

void TimerWheel::add(Timer& timer) {
  const std::uint64_t tick = std::max((static_cast<std::uint64_t>(timer.key) >> kTickBits) + 1, cursor_);
  const auto level = static_cast<unsigned>(std::bit_width((tick ^ cursor_) | 1) - 1) / kDigitBits;
  const auto digit = static_cast<unsigned>((tick >> (level * kDigitBits)) % kSlotsPerLevel);
  timer.slot = static_cast<std::uint16_t>((level * kSlotsPerLevel) + digit);
  Slot& slot = slots_[timer.slot];
  slot.earliestTick = slot.timers.empty() ? tick : std::min(slot.earliestTick, tick);
  slot.timers.push_back(timer);
  occupiedSlots_[level] |= std::uint64_t{1} << digit;
  occupiedLevels_ |= 1U << level;
}

void TimerWheel::remove(Timer& timer) {
  TimerList& timers = slots_[timer.slot].timers;
  timers.erase(timers.iterator_to(timer));
  if (timers.empty()) {
    markEmpty(timer.slot);
  }
}

Timer* TimerWheel::takeDue(Nanoseconds now) {
  while (earliest() <= now) {
    const unsigned index = firstOccupied();
    Slot& slot = slots_[index];
    cursor_ = slot.earliestTick;
    if (index < kSlotsPerLevel) {
      Timer& timer = slot.timers.front();
      remove(timer);
      return &timer;
    }
    markEmpty(index);
    slot.timers.clear_and_dispose([&](Timer* timer) { add(*timer); });
  }
  return nullptr;
}

Nanoseconds TimerWheel::earliest() const {
  if (isEmpty()) {
    return kEndOfTime;
  }
  const std::uint64_t time = slots_[firstOccupied()].earliestTick << kTickBits;
  return static_cast<Nanoseconds>(std::min<std::uint64_t>(time, kEndOfTime));
}

unsigned TimerWheel::firstOccupied() const {
  const unsigned level = std::countr_zero(occupiedLevels_);
  return (level * kSlotsPerLevel) + std::countr_zero(occupiedSlots_[level]);
}

void TimerWheel::markEmpty(unsigned index) {
  const unsigned level = index / kSlotsPerLevel;
  occupiedSlots_[level] &= ~(std::uint64_t{1} << (index % kSlotsPerLevel));
  if (occupiedSlots_[level] == 0) {
    occupiedLevels_ &= ~(1U << level);
  }
}

}  // namespace pada::kernel
