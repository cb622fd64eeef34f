// A third kernel, which the checker puts in the place of fibers and threads. It runs one strand at a time.
#pragma once

#include "runtime/kernel/kernel.h"

namespace pada::kernel {

// Each function stands in for its namesake in kernel.h.
class Substitute {
 public:
  Substitute() = default;
  Substitute(const Substitute&) = delete;
  Substitute& operator=(const Substitute&) = delete;
  virtual ~Substitute() = default;

  virtual int run(Strand& first, const Client& client) = 0;
  virtual void finish(int status) = 0;
  virtual void start(Strand& strand) = 0;
  virtual void retire(Strand& self) = 0;
  virtual void park(Strand& self, Strand* successor) = 0;
  virtual void resume(Strand& strand) = 0;
  virtual void yield(Strand& self) = 0;
  virtual std::uint32_t choose(Strand& self, std::uint32_t count) = 0;
  virtual Nanoseconds monotonicTime() = 0;
  virtual Nanoseconds unixTime() = 0;
  virtual void armAt(Timer& timer, Nanoseconds deadline) = 0;
  virtual void disarm(Timer& timer) = 0;
  virtual void* allocateStrand(std::size_t bytes) = 0;
  virtual void* allocate(std::size_t bytes) = 0;  // Zeroed.
  virtual void deallocate(void* record) = 0;

  // Lets other strands run in the middle of an operation on `subject`, and returns when `object`, if there is one, is
  // free. The caller holds no spin lock.
  virtual void interleave(Strand& self, const void* subject, const abi::ProtectedObject* object) = 0;
};

extern Substitute* substitute;  // Null in a real run. Fixed before `run`.

}  // namespace pada::kernel
