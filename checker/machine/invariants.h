// The instances of Pada.Verify.Invariant that exist in a state, and their test after every step.
//
// What a test reads is logged like an operation's accesses. So no hidden write can break an invariant and mend it
// unseen: a state inside a step can differ from the one at its end only in what the test has not read.
#pragma once

#include "checker/machine/stepper.h"

namespace pada::checker {

class Invariants {
 public:
  Invariants(State& state, Stepper& stepper) : state_(state), stepper_(stepper) {}

  // For the running task.
  void add(const Header::Invariant& invariant);
  void remove(const void* owner);

  void testAll();

 private:
  [[nodiscard]] std::span<Header::Invariant> all() const;
  void setCount(std::size_t count) const;
  void test(const Header::Invariant& invariant);

  State& state_;
  Stepper& stepper_;
};

}  // namespace pada::checker
