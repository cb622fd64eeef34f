// Fiber stacks: slices of large mappings, touched lazily and reused newest first.
//
// There are no guard pages, which would cost a mapping each; compiled code tests the stack limit instead.
#pragma once

#include <array>
#include <cstddef>

namespace pada::kernel {

struct Stack {
  char* base = nullptr;  // Null if memory has run out.
  std::size_t size = 0;
};

// The size of the stack that leaves a task at least `usable` bytes above the reserve.
std::size_t stackSizeFor(std::size_t usable);

void giveBackStack(Stack stack);  // From a thread that keeps none at hand.
void releaseSpareStacks();        // All but the few that the workers keep at hand.

// One worker's way to the stacks, with a few of the smallest and of the default size kept at hand.
class StackCache {
 public:
  Stack take(std::size_t size);
  void giveBack(Stack stack);

 private:
  static constexpr std::size_t kCapacity = 32;

  struct Shelf {
    std::array<char*, kCapacity> bases{};
    std::size_t count = 0;
  };

  Shelf* shelfFor(std::size_t size);  // Null if stacks of that size are not kept.

  Shelf smallest_;
  Shelf usual_;
};

}  // namespace pada::kernel
