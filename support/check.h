// Invariants, stated in code. One that is broken is Pada's fault and never the user's, so the process stops.
#pragma once

#include <cstdarg>
#include <cstdio>
#include <cstdlib>

// Tested in every build. `invariant` is a phrase that says what holds.
#define PADA_CHECK(condition, invariant) \
  (__builtin_expect(static_cast<bool>(condition), 1) ? void() : ::pada::checkFailed(invariant, __FILE_NAME__, __LINE__))

// The same for a hot path, where only the sanitizer builds test it. The condition must have no effects.
#define PADA_CHECK_IF_SANITIZED(condition, invariant) PADA_CHECK(!::pada::kIsSanitized || (condition), invariant)

namespace pada {

#if defined(PADA_SANITIZES_ADDRESSES) || defined(PADA_SANITIZES_THREADS)
inline constexpr bool kIsSanitized = true;
#else
inline constexpr bool kIsSanitized = false;
#endif

// The front end defines this. A user's executable has no front end, and there it is null.
[[gnu::weak]] void printLineBeingCompiled();

// The one report of an internal error. It takes its text as `printf` does, and needs no memory.
[[noreturn, gnu::cold, gnu::noinline, gnu::format(printf, 1, 2)]] inline void failInternally(const char* format, ...) {
  std::va_list arguments;
  va_start(arguments, format);
  char text[512];
  std::vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  std::fprintf(stderr, "pada: internal error: %s\n", text);
  if (printLineBeingCompiled != nullptr) printLineBeingCompiled();
  std::abort();
}

[[noreturn, gnu::cold, gnu::noinline]] inline void checkFailed(const char* invariant, const char* file, int line) {
  failInternally("it does not hold that %s (%s:%d)", invariant, file, line);
}

}  // namespace pada
