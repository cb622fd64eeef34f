// What pragmas Suppress and Assertion_Policy have turned off (RM 11.4.2, 11.5).
#pragma once

#include <cstdint>

namespace pada::semantics {

// The kinds of assertion that a policy can name, as bits.
enum AssertionKind : std::uint8_t { kAssert = 1, kPre = 2, kPost = 4, kPredicate = 8, kAllAssertions = 15 };

struct Policies {
  unsigned suppressed = 0;
  unsigned ignoredAssertions = 0;
};

}  // namespace pada::semantics
