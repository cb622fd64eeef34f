// Limits on source text. They lie far above real use, and bound the time, memory and stack of every later phase.
#pragma once

#include <cstddef>

namespace pada::limits {

inline constexpr std::size_t kSourceBytes = std::size_t{16} << 20;
inline constexpr std::size_t kTokensPerFile = 4'000'000;
// Declarations, statements and parentheses inside one another.
inline constexpr std::size_t kNesting = 1'000;
// The height of the syntax tree, to which each operator of `A + B + C` and each suffix of a name adds one.
inline constexpr std::size_t kTreeHeight = 10'000;
inline constexpr std::size_t kLiteralDigits = 5'000;
inline constexpr std::size_t kLiteralExponent = 20'000;
// The numerator and the denominator of a static value.
inline constexpr std::size_t kStaticBits = 100'000;
// Instances of generics within one another, and in all.
inline constexpr std::size_t kInstanceDepth = 64;
inline constexpr std::size_t kInstances = 20'000;
// The components of a type, with those of their types and so on. An array counts its component once.
inline constexpr std::size_t kSubcomponents = 50'000;
// Errors shown in one run, and likewise warnings.
inline constexpr std::size_t kDiagnosticsShown = 200;

// The stack on which the compiler runs: 50 KiB for each level of the highest tree. A limit on memory may
// leave it less.
inline constexpr std::size_t kCompilerStackBytes = std::size_t{512} << 20;

}  // namespace pada::limits
