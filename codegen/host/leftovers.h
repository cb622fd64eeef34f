// What must not outlive the command, however that ends. The command has one thread for as long as there is any.
#pragma once

#include <csignal>
#include <string_view>

namespace pada::codegen {

// Its virtual functions are called from signal handlers, and so may use only what is safe there.
class Leftover {
 public:
  Leftover(const Leftover&) = delete;
  Leftover& operator=(const Leftover&) = delete;

  virtual void remove() noexcept = 0;
  virtual void passOn(int /*signal*/) noexcept {}  // The command is being suspended, or goes on again.

 protected:
  Leftover() = default;
  ~Leftover() = default;

  void enlist();   // With signals held since before the thing was made.
  void discard();  // Removes it now, unless that has been done.

 private:
  friend class LeftoverList;
  Leftover* older_ = nullptr;
};

// Keeps every signal waiting, so that a step is made wholly or not at all.
class SignalsHeld {
 public:
  SignalsHeld();
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;
  ~SignalsHeld();

 private:
  sigset_t before_{};
};

// From now on, a signal that ends the command first removes the leftovers. One that is ignored stays so.
void removeLeftoversOnSignals();
// Undoes that, for a program that takes over the process or for a child, and forgets the leftovers.
void leaveSignalsAlone();

// These are safe in a handler, and allocate nothing.
void removeLeftovers();                                       // The newest first.
[[noreturn]] void dieOf(int signal);                          // Process 1 cannot, and exits with 128 + signal.
[[noreturn]] void abandon(std::string_view why, int status);  // The text goes to standard error.

}  // namespace pada::codegen
