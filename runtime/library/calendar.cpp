// Between Ada.Calendar's times and the civil calendar. Leap seconds are not counted.
#include <chrono>
#include <ctime>

#include "runtime/kernel/interleaving.h"
#include "runtime/kernel/kernel.h"
#include "runtime/library/imports.h"

namespace pada::library {
namespace {

namespace chrono = std::chrono;

// Nanoseconds from 1970 would overflow before 2399, so only whole seconds and days are counted from there.
constexpr chrono::seconds kEpoch{abi::kCalendarEpochSeconds};
constexpr chrono::sys_days kEpochDay{chrono::floor<chrono::days>(kEpoch)};

}  // namespace

std::int64_t pada_calendar_clock() {
  kernel::interleave({.name = "calendar clock", .kind = kernel::Point::Kind::kUse}, {.topic = kernel::Topic::kClock});
  return kernel::unixTime() - chrono::nanoseconds(kEpoch).count();
}

std::int32_t pada_calendar_local_offset(std::int64_t time) {
  const std::time_t seconds = (chrono::floor<chrono::seconds>(chrono::nanoseconds(time)) + kEpoch).count();
  std::tm local{};
  return localtime_r(&seconds, &local) == nullptr ? 0 : static_cast<std::int32_t>(local.tm_gmtoff);
}

void pada_calendar_split(std::int64_t time, std::int32_t offset, std::int32_t* year, std::int32_t* month,
                         std::int32_t* day, std::int64_t* sinceMidnight) {
  const chrono::nanoseconds utc(time);
  const auto roughDays = chrono::duration_cast<chrono::days>(utc);
  const chrono::nanoseconds rest = utc - roughDays + chrono::seconds(offset);
  const auto moreDays = chrono::floor<chrono::days>(rest);
  const chrono::year_month_day date(kEpochDay + roughDays + moreDays);
  *year = static_cast<int>(date.year());
  *month = static_cast<std::int32_t>(static_cast<unsigned>(date.month()));
  *day = static_cast<std::int32_t>(static_cast<unsigned>(date.day()));
  *sinceMidnight = (rest - moreDays).count();
}

bool pada_calendar_midnight(std::int32_t year, std::int32_t month, std::int32_t day, std::int64_t* time) {
  const chrono::year_month_day date = chrono::year(year) / month / day;
  *time = chrono::nanoseconds(chrono::sys_days(date) - kEpochDay).count();
  return date.ok();
}

}  // namespace pada::library
