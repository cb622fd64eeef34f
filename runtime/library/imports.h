// What the library's packages import, apart from Ada.Text_IO.
#pragma once

#include <cstdint>

#include "runtime/abi.h"

namespace pada::library {

extern "C" {

// ---- Pada.C_Strings

void pada_copy_characters(char* target, const char* source, std::int64_t count);

// ---- Pada.Verify and Pada.Tampering. They do the same, but to a checker only the first is progress.

void pada_atomic_add(std::int32_t* count, std::int32_t amount);
void pada_tampering_add(std::int32_t* count, std::int32_t amount);

// ---- Ada.Exceptions

abi::Status pada_exceptions_raise(abi::Task* self, const abi::Exception* identity, const char* message,
                                  std::int32_t length, const abi::Site* site);

// ---- Ada.Command_Line. Argument 0 is the command's name.

std::int32_t pada_process_argument_count();
const char* pada_process_argument(std::int32_t number);
void pada_process_set_exit_status(std::int32_t status);

// ---- GNAT.OS_Lib

[[noreturn]] void pada_process_exit(std::int32_t status);
[[noreturn]] void pada_process_fail(const char* reason, std::int32_t length);  // Prints it, and exits with status 1.

// ---- Ada.Environment_Variables. Null past the last one; otherwise "NAME=VALUE".

const char* pada_process_environment(std::int32_t index);

// ---- Ada.Calendar. A time is in nanoseconds from abi::kCalendarEpochSeconds, and an offset in seconds east of UTC.

std::int64_t pada_calendar_clock();
std::int32_t pada_calendar_local_offset(std::int64_t time);
void pada_calendar_split(std::int64_t time, std::int32_t offset, std::int32_t* year, std::int32_t* month,
                         std::int32_t* day, std::int64_t* sinceMidnight);
// The start of that day in UTC. False if there is no such day.
bool pada_calendar_midnight(std::int32_t year, std::int32_t month, std::int32_t day, std::int64_t* time);

// ---- Ada.Numerics.Float_Random and Discrete_Random. Any value is a state, and tasks may share one.

std::uint64_t pada_random_fresh_state();
void pada_random_set(std::uint64_t* state, std::uint64_t value);
std::uint64_t pada_random_up_to(std::uint64_t* state, std::uint64_t last);  // Uniform in 0 .. last.
float pada_random_float(std::uint64_t* state);                              // Uniform in [0, 1).

}  // extern "C"
}  // namespace pada::library
