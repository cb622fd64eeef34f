// The world outside the tasks: output, input, clocks, random numbers, the process, and Pada.Verify.
#include <fmt/core.h>

#include <algorithm>

#include "checker/machine/imports.h"
#include "checker/machine/machine.h"
#include "runtime/library/text_io.h"

namespace pada::checker {
namespace {

using library::Outcome;
using library::TextFile;

constexpr std::uint64_t kLargestExploredRange = 16;
constexpr std::uint64_t kLargestChoice = std::uint64_t{1} << 20;

constexpr std::string_view kClock = "the clock starts at a fixed time and advances only when a delay ends";
constexpr std::string_view kInput = "standard input is empty";

// ---- Output. No file can be opened, so a file is one of the standard three.

bool isOutput(const TextFile* file) {
  return file != nullptr && file != *library::pada_text_default(library::DefaultFile::kStandardIn);
}

Outcome put(TextFile* file, const char* text, std::int32_t length, std::int32_t newLines) {
  machine().access(text, length, AccessKind::kRead);
  if (isOutput(file)) {
    machine().print({text, static_cast<std::size_t>(length)});
    if (newLines != 0) machine().print("\n");
    if (!machine().printsForReal) return Outcome::kDone;
  }
  return library::pada_text_put(file, text, length, newLines);
}

Outcome putItem(TextFile* file, const char* text, std::int32_t length, std::int32_t width) {
  if (isOutput(file)) {
    machine().print({text, static_cast<std::size_t>(length)});
    if (!machine().printsForReal) return Outcome::kDone;
  }
  return library::pada_text_put_item(file, text, length, width);
}

Outcome move(TextFile* file, library::Motion motion, std::int32_t amount) {
  return isOutput(file) && !machine().printsForReal ? Outcome::kDone : library::pada_text_move(file, motion, amount);
}

Outcome counter(TextFile* file, library::Counter which, std::int32_t* value) {
  *value = which < library::Counter::kLineLength ? 1 : 0;
  return file == nullptr ? Outcome::kNotOpen : Outcome::kDone;
}

[[noreturn]] void refuseFile() {
  machine().fail(Verdict::kIncomplete, "opens or closes a file, which no state can hold");
}

// ---- Clocks, random numbers and the process

std::int64_t calendarClock() { return machine().unixTime() - (abi::kCalendarEpochSeconds * kernel::kSecond); }

std::uint64_t randomUpTo(std::uint64_t* /*state*/, std::uint64_t last) {
  std::uint64_t value = 0;
  if (last < kLargestExploredRange) {
    value = machine().chooseFreely(static_cast<std::uint32_t>(last + 1));
  } else {
    machine().observations.sampledRange[0] = 1;
    value = std::array{std::uint64_t{0}, last / 2, last}[machine().chooseFreely(3)];
  }
  if (Listener* listener = machine().listener) listener->tell(fmt::format("draws {} from 0 .. {}", value, last));
  return value;
}

float randomFloat(std::uint64_t* /*state*/) {
  const float value = std::array{0.0F, 0.5F, 1.0F - 0x1p-24F}[machine().chooseFreely(3)];
  if (Listener* listener = machine().listener) listener->tell(fmt::format("draws {}", value));
  return value;
}

std::uint64_t freshRandomState() { return 0; }

void setRandomState(std::uint64_t* /*state*/, std::uint64_t /*value*/) {}

void addAtomically(std::int32_t* count, std::int32_t amount) {
  machine().access(count, sizeof *count, AccessKind::kAtomicWrite);
  *count += amount;
}

void setExitStatus(std::int32_t status) {
  machine().pause(Pause::kOperation);
  machine().header().exitStatus = status;
}

void exitProcess(std::int32_t status) {
  machine().pause(Pause::kOperation);
  machine().exit(status);
}

void failProcess(const char* reason, std::int32_t length) {
  machine().fail(Verdict::kAssertion, "breaks a rule: " + std::string(reason, length));
}

// ---- Pada.Verify

std::int32_t choose(std::int32_t first, std::int32_t last) {
  const auto count = static_cast<std::uint64_t>(std::int64_t{last} - first + 1);
  if (count > kLargestChoice) machine().fail(Verdict::kIncomplete, fmt::format("chooses among {} values", count));
  const auto value = static_cast<std::int32_t>(first + machine().chooseFreely(static_cast<std::uint32_t>(count)));
  if (Listener* listener = machine().listener) listener->tell(fmt::format("chooses {}", value));
  return value;
}

bool chooseBoolean() {
  const bool value = machine().chooseFreely(2) != 0;
  if (Listener* listener = machine().listener) listener->tell(value ? "chooses True" : "chooses False");
  return value;
}

void beginAtomic() {
  machine().pause(Pause::kOperation);
  ++machine().running().atomicDepth;
}

void endAtomic() { --machine().running().atomicDepth; }

void setInvariantCount(std::size_t count) {
  Header& header = machine().header();
  std::fill(header.invariants.begin() + static_cast<std::ptrdiff_t>(count), header.invariants.end(),
            Header::Invariant{});
  header.invariantCount = static_cast<std::uint32_t>(count);
  header.extent = static_cast<std::uint32_t>(offsetof(Header, invariants) + (count * sizeof(Header::Invariant)));
}

// The pauses give the invariant a state at each end of its life.
void addInvariant(const void* owner, abi::Status (*test)(abi::Task*, void*), void* link) {
  machine().pause(Pause::kOperation);
  Header& header = machine().header();
  if (header.invariantCount == Header::kMostInvariants) {
    machine().fail(Verdict::kIncomplete, fmt::format("declares more than {} invariants", Header::kMostInvariants));
  }
  header.invariants[header.invariantCount] = {test, link, owner};
  setInvariantCount(header.invariantCount + 1);
  machine().pause(Pause::kAfterOperation);
}

void removeInvariant(const void* owner) {
  machine().pause(Pause::kOperation);
  const auto all = std::span(machine().header().invariants).first(machine().header().invariantCount);
  setInvariantCount(all.size() - std::ranges::remove(all, owner, &Header::Invariant::owner).size());
}

void want() {
  machine().want();
  if (Listener* listener = machine().listener) listener->tell("wants");
}

void got() {
  machine().got();
  if (Listener* listener = machine().listener) listener->tell("has got what it wanted");
}

void reach() {
  const std::vector<Position>& marks = machine().program.marks;
  const auto mark = std::ranges::find(marks, machine().usersPosition(registers.frame));
  if (mark != marks.end()) machine().observations.reached[mark - marks.begin()] = 1;
}

}  // namespace

const Import* findLibraryImport(std::string_view name) {
  static const std::vector<Import> kImports = {
      {"pada_text_put", addressOf(put)},
      {"pada_text_put_item", addressOf(putItem)},
      {"pada_text_move", addressOf(move)},
      {"pada_text_counter", addressOf(counter), nullptr, "every file stays at its first column, line and page"},
      {"pada_text_open", addressOf(refuseFile)},
      {"pada_text_close", addressOf(refuseFile)},
      {"pada_text_reset", addressOf(refuseFile)},
      {"pada_text_at_end", nullptr, nullptr, kInput},
      {"pada_await_input", nullptr, nullptr, kInput},
      {"pada_real_time_clock", nullptr, &Traits::readsClock, kClock},
      {"pada_calendar_clock", addressOf(calendarClock), &Traits::readsClock, kClock},
      {"pada_execution_time_clock", nullptr, nullptr, "tasks use no processor time"},
      {"pada_random_up_to", addressOf(randomUpTo)},
      {"pada_random_float", addressOf(randomFloat), nullptr, "a random float is 0, 0.5 or just under 1"},
      {"pada_random_fresh_state", addressOf(freshRandomState)},
      {"pada_random_set", addressOf(setRandomState), nullptr, "a random generator ignores its seed"},
      {"pada_atomic_add", addressOf(addAtomically)},
      {"pada_process_set_exit_status", addressOf(setExitStatus)},
      {"pada_process_exit", addressOf(exitProcess)},
      {"pada_process_fail", addressOf(failProcess)},
      {"pada_verify_choose", addressOf(choose)},
      {"pada_verify_choose_boolean", addressOf(chooseBoolean)},
      {"pada_verify_begin_atomic", addressOf(beginAtomic)},
      {"pada_verify_end_atomic", addressOf(endAtomic)},
      {"pada_verify_add_invariant", addressOf(addInvariant)},
      {"pada_verify_remove_invariant", addressOf(removeInvariant)},
      {"pada_verify_want", addressOf(want)},
      {"pada_verify_got", addressOf(got)},
      {kReachableImport, addressOf(reach)},
  };
  const auto found = std::ranges::find(kImports, name, &Import::name);
  return found == kImports.end() ? nullptr : &*found;
}

}  // namespace pada::checker
