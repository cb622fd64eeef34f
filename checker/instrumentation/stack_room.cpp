#include "checker/instrumentation/stack_room.h"

#include <llvm/IR/Module.h>

#include "checker/imports/table.h"
#include "checker/instrumentation/frames.h"
#include "checker/machine/machine.h"
#include "codegen/stack/marks.h"

namespace pada::checker {
namespace {

constexpr std::uint64_t kLeastRoom = std::uint64_t{128} << 10;  // No task of a run has less.
constexpr std::uint64_t kFramesOfAttending = 4096;

[[noreturn]] void giveUpForWantOfStack() {
  machine().stepper.fail(Verdict::kIncomplete, "needs more stack than the checker can give it");
}

bool hasWholeNativeStack(const abi::Task& self) {
  const std::span<char> stack = machine().state.memory.nativeStack(machine().state.numberOf(self));
  return reinterpret_cast<std::uintptr_t>(stack.data() + stack.size()) - self.trueStackLimit >= self.stackSize;
}

// Instrumentation makes a long subprogram's frame several times larger, so a run may well have room for one that does
// not fit here. One that is small beside the stack may pass the limit, as it does only in deep recursion; the reserve
// holds it, and its own test then raises Storage_Error.
void requireRoomForFrame(const abi::Task* self, std::uint64_t bytes) {
  const std::uint64_t tolerated = std::min<std::uint64_t>(self->stackSize / 16, 2 * abi::kUncheckedStack);
  const auto top = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  if (top + tolerated < self->trueStackLimit + bytes + kFramesOfAttending) giveUpForWantOfStack();
}

}  // namespace

bool overflowsStack(abi::Task& self, std::uint64_t bytes) {
  const auto used = static_cast<std::uint64_t>(registers.dataTop - reinterpret_cast<char*>(&self));
  const auto passes = [&](std::uint64_t room) { return used > room || bytes > room - used; };
  if (passes(std::max<std::uint64_t>(self.stackSize, kLeastRoom))) return true;
  if (passes(Memory::kLargestRegion / 2)) giveUpForWantOfStack();
  if (!tasking::hasStackFor(self, kFramesOfAttending) && !hasWholeNativeStack(self)) giveUpForWantOfStack();
  return false;
}

void hookGuards(llvm::Module& module) {
  llvm::Constant* hook = fixedAddress(module.getContext(), addressOf(requireRoomForFrame));
  module.getOrInsertNamedMetadata(codegen::kGuardHookTag)
      ->addOperand(llvm::MDNode::get(module.getContext(), llvm::ConstantAsMetadata::get(hook)));
}

}  // namespace pada::checker
