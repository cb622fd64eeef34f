// What is to be checked, and under which assumptions.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "support/check.h"

namespace pada::checker {

enum class Order : std::uint8_t { kAny, kTextual, kOldest };
enum class Time : std::uint8_t { kAny, kOrdered };

inline constexpr std::array kOrders = {Order::kAny, Order::kTextual, Order::kOldest};
inline constexpr std::array kTimes = {Time::kAny, Time::kOrdered};

constexpr std::string_view nameOf(Order order) {
  switch (order) {
    case Order::kAny: return "any";
    case Order::kTextual: return "textual";
    case Order::kOldest: return "oldest";
  }
  failInternally("unknown order");
}

constexpr std::string_view nameOf(Time time) {
  switch (time) {
    case Time::kAny: return "any";
    case Time::kOrdered: return "ordered";
  }
  failInternally("unknown kind of time");
}

// These decide what one step is, so a schedule means something only beside them.
struct Rules {
  Order order = Order::kAny;
  Time time = Time::kAny;

  // The reductions. Turning one off must change no verdict, and with all off the search is the reference.
  bool hidesAccesses = true;  // An access, or a use of the runtime's data, starts a step only once seen to conflict.
  bool mergesWakes = true;    // A woken task runs on in the step that woke it.
  bool skipsDelays = true;    // A delay that may end at any moment ends at once.
};

struct Properties {
  bool allowsRaces = false;
  bool termination = false;
  bool starvation = false;
  bool onlyWants = false;  // An entry call for ever is no starvation unless it is between Want and Got.
  bool busyWait = false;
};

struct Limits {
  std::optional<double> seconds;
  std::optional<std::uint64_t> states;
  std::optional<std::uint64_t> bytes;  // By default, half of the machine's memory or of the control group's.
};

struct Sampling {
  std::uint64_t schedules = 0;  // Zero for an exhaustive search.
  std::uint64_t firstSeed = 1;
  std::uint64_t stepsEach = 10'000;
};

struct Options {
  Rules rules;
  Properties properties;
  Limits limits;
  Sampling sampling;
  unsigned workers = 1;
  bool audits = false;
};

}  // namespace pada::checker
