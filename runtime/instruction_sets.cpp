#include "runtime/instruction_sets.h"

#include <cpuid.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "runtime/exit.h"

namespace pada::runtime {
namespace {

struct Leaf {
  std::uint32_t number;
  unsigned ebx = 0;
  unsigned ecx = 0;
};

// All zero for a leaf that the processor does not know.
Leaf identify(std::uint32_t number) {
  Leaf leaf{.number = number};
  unsigned eax = 0;
  unsigned edx = 0;
  __get_cpuid_count(number, 0, &eax, &leaf.ebx, &leaf.ecx, &edx);
  return leaf;
}

unsigned stateThatTheSystemSaves() {
  if ((identify(1).ecx & bit_OSXSAVE) == 0) {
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
  const std::array leaves{identify(1), identify(7), identify(kExtendedLeaf)};
  std::string lacking;
  for (std::size_t row = 0; row < kInstructionSets.size(); ++row) {
    const InstructionSet& set = kInstructionSets[row];
    const Leaf& leaf = *std::ranges::find(leaves, set.leaf, &Leaf::number);
    const unsigned output = set.output == InstructionSet::kEbx ? leaf.ebx : leaf.ecx;
    const bool isUsable = (output >> set.bit & 1) != 0 && (savedState & set.state) == set.state;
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
