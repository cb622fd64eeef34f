// Timers by deadline, to about a microsecond and never early. Adding and removing one take constant time.
//
// A deadline, counted in ticks, is read as digits of six bits. A timer's level is the highest digit in which it differs
// from the cursor, and its slot is that digit. No timer is before the cursor, so the first occupied slot of the lowest
// occupied level holds the earliest. When the cursor enters a slot, its timers move to lower levels.
#pragma once

#include <array>
#include <boost/intrusive/list.hpp>
#include <cstdint>

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

using TimerList = boost::intrusive::list<Timer, boost::intrusive::member_hook<Timer, TimerHook, &Timer::hook>,
                                         boost::intrusive::constant_time_size<false>>;

class TimerWheel {
 public:
  void add(Timer& timer);
  void remove(Timer& timer);
  // Removes the earliest if it is due. Those of one tick leave in the order in which they came.
  Timer* takeDue(Nanoseconds now);

  [[nodiscard]] bool isEmpty() const { return occupiedLevels_ == 0; }
  // None is due before this. It may be the deadline of one that has been removed.
  [[nodiscard]] Nanoseconds earliest() const;

 private:
  static constexpr unsigned kTickBits = 10;
  static constexpr unsigned kDigitBits = 6;
  static constexpr unsigned kSlotsPerLevel = 1U << kDigitBits;
  static constexpr unsigned kLevels = 9;

  struct Slot {
    TimerList timers;
    std::uint64_t earliestTick = 0;
  };

  [[nodiscard]] unsigned firstOccupied() const;
  void markEmpty(unsigned index);

  std::uint64_t cursor_ = 0;
  std::uint32_t occupiedLevels_ = 0;
  std::array<std::uint64_t, kLevels> occupiedSlots_{};
  std::array<Slot, std::size_t{kLevels} * kSlotsPerLevel> slots_;
};

}  // namespace pada::kernel
