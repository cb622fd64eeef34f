// The program's view of its process, and the small imports that belong nowhere else.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <string_view>

#include "runtime/exit.h"
#include "runtime/library/imports.h"
#include "runtime/process.h"

namespace pada::library {

void pada_copy_characters(char* target, const char* source, std::int64_t count) { std::copy_n(source, count, target); }

void pada_atomic_add(std::int32_t* count, std::int32_t amount) {
  std::atomic_ref(*count).fetch_add(amount, std::memory_order_relaxed);
}

void pada_tampering_add(std::int32_t* count, std::int32_t amount) { pada_atomic_add(count, amount); }

abi::Status pada_exceptions_raise(abi::Task* self, const abi::Exception* identity, const char* message,
                                  std::int32_t length, const abi::Site* site) {
  // An empty message may arrive as a null pointer, which to `pada_raise` means that there is none.
  abi::pada_raise(self, identity, length == 0 ? "" : message, length, site);
  return abi::Status::kPropagating;
}

std::int32_t pada_process_argument_count() {
  return std::max(static_cast<std::int32_t>(runtime::programArguments().size()) - 1, 0);
}

const char* pada_process_argument(std::int32_t number) {
  const auto arguments = runtime::programArguments();
  return number < std::ssize(arguments) ? arguments[number] : "";
}

void pada_process_set_exit_status(std::int32_t status) { runtime::setExitStatus(status); }

void pada_process_exit(std::int32_t status) { runtime::endAtOnce({.status = status, .isAbrupt = true}); }

// The caller never goes on, so its text stays where it is.
void pada_process_fail(const char* reason, std::int32_t length) {
  static std::atomic<bool> hasFailed = false;
  static std::string_view firstReason;
  if (hasFailed.exchange(true)) {
    runtime::awaitEnding();
  }
  firstReason = std::string_view(reason, length);
  const auto report = [] {
    std::fprintf(stderr, "pada: %.*s\n", static_cast<int>(firstReason.size()), firstReason.data());
  };
  runtime::endAtOnce({.status = runtime::kFailureStatus, .isAbrupt = true, .report = report});
}

const char* pada_process_environment(std::int32_t index) { return environ == nullptr ? nullptr : environ[index]; }

}  // namespace pada::library
