// The extensions of x86-64 that `pada build --cpu native` may use. It uses no others, so that a program can tell at its
// start whether a processor has all that it needs.
#pragma once

#include <array>
#include <cstdint>

namespace pada::runtime {

struct InstructionSet {
  enum Register : std::uint8_t { kEax, kEbx, kEcx, kEdx };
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
      {"sse3", 1, kEcx, 0},
      {"ssse3", 1, kEcx, 9},
      {"sse4.1", 1, kEcx, 19},
      {"sse4.2", 1, kEcx, 20},
      {"popcnt", 1, kEcx, 23},
      {"movbe", 1, kEcx, 22},
      {"lzcnt", kExtendedLeaf, kEcx, 5},
      {"bmi", 7, kEbx, 3},
      {"bmi2", 7, kEbx, 8},
      {"gfni", 7, kEcx, 8},
      {"avx", 1, kEcx, 28, kAvxState},
      {"avx2", 7, kEbx, 5, kAvxState},
      {"f16c", 1, kEcx, 29, kAvxState},
      {"fma", 1, kEcx, 12, kAvxState},
      {"avx512f", 7, kEbx, 16, kAvx512State},
      {"avx512dq", 7, kEbx, 17, kAvx512State},
      {"avx512cd", 7, kEbx, 28, kAvx512State},
      {"avx512bw", 7, kEbx, 30, kAvx512State},
      {"avx512vl", 7, kEbx, 31, kAvx512State},
      {"avx512vbmi", 7, kEcx, 1, kAvx512State},
      {"avx512vbmi2", 7, kEcx, 6, kAvx512State},
      {"avx512vnni", 7, kEcx, 11, kAvx512State},
      {"avx512bitalg", 7, kEcx, 12, kAvx512State},
      {"avx512vpopcntdq", 7, kEcx, 14, kAvx512State},
      {"sse4a", kExtendedLeaf, kEcx, 6},
      {"tbm", kExtendedLeaf, kEcx, 21},
  });
}();

// Each bit stands for a row of the table. If the processor lacks any, this names them and ends the process.
extern "C" void pada_require_instructions(std::uint64_t sets);

}  // namespace pada::runtime
