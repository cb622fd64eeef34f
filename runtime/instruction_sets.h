// The extensions of x86-64 that `pada build --cpu native` may use. It uses no others, so that a program can tell at its
// start whether a processor has all that it needs.
#pragma once

#include <array>
#include <cstdint>

namespace pada::runtime {

struct InstructionSet {
  enum Register : std::uint8_t { kEbx, kEcx };
  // The registers that the system must save, as bits of XCR0.
  enum State : std::uint8_t { kNoState = 0, kAvxState = 0x06, kAvx512State = 0xE6 };

  const char* name;  // As LLVM has it.
  std::uint32_t leaf;
  Register output;
  std::uint8_t bit;
  State state = kNoState;
};

inline constexpr std::uint32_t kExtendedLeaf = 0x8000'0001;

inline constexpr std::array kInstructionSets = [] {
  using enum InstructionSet::Register;
  using enum InstructionSet::State;
  return std::to_array<InstructionSet>({
      {.name = "sse3", .leaf = 1, .output = kEcx, .bit = 0},
      {.name = "ssse3", .leaf = 1, .output = kEcx, .bit = 9},
      {.name = "sse4.1", .leaf = 1, .output = kEcx, .bit = 19},
      {.name = "sse4.2", .leaf = 1, .output = kEcx, .bit = 20},
      {.name = "popcnt", .leaf = 1, .output = kEcx, .bit = 23},
      {.name = "movbe", .leaf = 1, .output = kEcx, .bit = 22},
      {.name = "lzcnt", .leaf = kExtendedLeaf, .output = kEcx, .bit = 5},
      {.name = "bmi", .leaf = 7, .output = kEbx, .bit = 3},
      {.name = "bmi2", .leaf = 7, .output = kEbx, .bit = 8},
      {.name = "gfni", .leaf = 7, .output = kEcx, .bit = 8},
      {.name = "avx", .leaf = 1, .output = kEcx, .bit = 28, .state = kAvxState},
      {.name = "avx2", .leaf = 7, .output = kEbx, .bit = 5, .state = kAvxState},
      {.name = "f16c", .leaf = 1, .output = kEcx, .bit = 29, .state = kAvxState},
      {.name = "fma", .leaf = 1, .output = kEcx, .bit = 12, .state = kAvxState},
      {.name = "avx512f", .leaf = 7, .output = kEbx, .bit = 16, .state = kAvx512State},
      {.name = "avx512dq", .leaf = 7, .output = kEbx, .bit = 17, .state = kAvx512State},
      {.name = "avx512cd", .leaf = 7, .output = kEbx, .bit = 28, .state = kAvx512State},
      {.name = "avx512bw", .leaf = 7, .output = kEbx, .bit = 30, .state = kAvx512State},
      {.name = "avx512vl", .leaf = 7, .output = kEbx, .bit = 31, .state = kAvx512State},
      {.name = "avx512vbmi", .leaf = 7, .output = kEcx, .bit = 1, .state = kAvx512State},
      {.name = "avx512vbmi2", .leaf = 7, .output = kEcx, .bit = 6, .state = kAvx512State},
      {.name = "avx512vnni", .leaf = 7, .output = kEcx, .bit = 11, .state = kAvx512State},
      {.name = "avx512bitalg", .leaf = 7, .output = kEcx, .bit = 12, .state = kAvx512State},
      {.name = "avx512vpopcntdq", .leaf = 7, .output = kEcx, .bit = 14, .state = kAvx512State},
      {.name = "sse4a", .leaf = kExtendedLeaf, .output = kEcx, .bit = 6},
      {.name = "tbm", .leaf = kExtendedLeaf, .output = kEcx, .bit = 21},
  });
}();

// Each bit stands for a row of the table. If the processor lacks any, this names them and ends the process.
extern "C" void pada_require_instructions(std::uint64_t sets);

}  // namespace pada::runtime
