#include "runtime/instruction_sets.h"

#include <cpuid.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "runtime/exit.h"

namespace pada::runtime {
namespace {

// All zero for a leaf that the processor does not know.
std::array<unsigned, 4> identify(std::uint32_t leaf) {
  std::array<unsigned, 4> outputs{};
  auto& [eax, ebx, ecx, edx] = outputs;
  __get_cpuid_count(leaf, 0, &eax, &ebx, &ecx, &edx);
  return outputs;
}

unsigned stateThatTheSystemSaves() {
  if ((identify(1)[InstructionSet::kEcx] & bit_OSXSAVE) == 0) {
    return 0;
  }
  unsigned state = 0;
  asm volatile("xgetbv" : "=a"(state) : "c"(0) : "edx");
  return state;
}

}  // namespace

// In a virtual machine each question to the processor takes microseconds, so each leaf is asked for once.
extern "C" void pada_require_instructions(std::uint64_t sets) {
  const unsigned savedState = stateThatTheSystemSaves();
  const std::array leaves{std::pair(1U, identify(1)), std::pair(7U, identify(7)),
                          std::pair(kExtendedLeaf, identify(kExtendedLeaf))};
  std::string lacking;
  for (std::size_t row = 0; row < kInstructionSets.size(); ++row) {
    const InstructionSet& set = kInstructionSets[row];
    const auto& outputs =
        std::ranges::find_if(leaves, [&](const auto& each) { return each.first == set.leaf; })->second;
    const bool isUsable = (outputs[set.output] >> set.bit & 1) != 0 && (savedState & set.state) == set.state;
    if ((sets >> row & 1) != 0 && !isUsable) {
      lacking.append(lacking.empty() ? "" : ", ").append(set.name);
    }
  }
  if (lacking.empty()) {
    return;
  }
  std::fprintf(stderr,
               "pada: error: this program was built with '--cpu native' for instructions that this processor lacks: "
               "%s\nBuild it on this machine, or without '--cpu native'.\n",
               lacking.c_str());
  std::_Exit(kFailureStatus);
}

}  // namespace pada::runtime
