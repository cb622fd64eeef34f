#include "checker/machine/invariants.h"

#include <fmt/core.h>

#include <cstring>

#include "runtime/tasking/object_lock.h"

namespace pada::checker {

std::span<Header::Invariant> Invariants::all() const {
  return std::span(state_.header().invariants).first(state_.header().invariantCount);
}

void Invariants::setCount(std::size_t count) const {
  Header& header = state_.header();
  std::ranges::fill(std::span(header.invariants).subspan(count), Header::Invariant{});
  header.invariantCount = static_cast<std::uint32_t>(count);
  header.extent = static_cast<std::uint32_t>(offsetof(Header, invariants) + (count * sizeof(Header::Invariant)));
}

void Invariants::add(const Header::Invariant& invariant) {
  const std::size_t count = all().size();
  if (count == Header::kMostInvariants) {
    stepper_.fail(Verdict::kIncomplete, fmt::format("declares more than {} invariants", Header::kMostInvariants));
  }
  state_.header().invariants[count] = invariant;
  setCount(count + 1);
}

void Invariants::remove(const void* owner) {
  setCount(all().size() - std::ranges::remove(all(), owner, &Header::Invariant::owner).size());
}

void Invariants::testAll() {
  for (const Header::Invariant& invariant : all()) {
    if (!stepper_.result.fault && !state_.header().hasFinished) test(invariant);
  }
}

void Invariants::test(const Header::Invariant& invariant) {
  constexpr std::size_t kStackReserve = std::size_t{1} << 20;
  Memory& memory = state_.memory;
  auto* observer = new (state_.occupy(kObserver, sizeof(abi::Task))) abi::Task{};
  std::memset(memory.region(Memory::heapRegion(kObserver)), 0, kPageSize);
  observer->spareCalls = &observer->firstCall;
  observer->alarm.task = observer;
  observer->stage = tasking::Stage::kRunning;
  observer->trueStackLimit = reinterpret_cast<std::uintptr_t>(memory.nativeStack(kObserver).data()) + kStackReserve;
  stepper_.observe(invariant);
  // It gives up on finding an object held, and so may leave others locked.
  for (abi::ProtectedObject* held = observer->innermostHeld; held != nullptr; held = held->outerHeld) {
    tasking::objectBehind(*held).owner = nullptr;
    tasking::objectBehind(*held).readings = nullptr;
  }
}

}  // namespace pada::checker
