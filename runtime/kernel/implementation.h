// What differs among the three kernels: fibers, threads, and the one that a checker puts in their place.
#pragma once

#include "runtime/kernel/interleaving.h"
#include "runtime/kernel/kernel.h"

namespace pada::kernel {

// Each field stands for its namesake in kernel.h or interleaving.h.
struct Implementation {
  int (*run)(Strand& first, const Client& client);
  void (*finish)(int status);
  void (*start)(Strand& strand);
  void (*retire)(Strand& self);
  void (*park)(Strand& self, Strand* successor);
  void (*resume)(Strand& strand);
  void (*resumeLater)(Strand& strand);
  void (*yield)(Strand& self);
  bool (*isPreempted)(const Strand& self);
  bool (*backOff)(Strand& self, std::uint32_t attempt);
  std::uint32_t (*choose)(std::uint32_t count);

  Nanoseconds (*monotonicTime)();
  Nanoseconds (*unixTime)();
  bool (*hasCome)(Nanoseconds deadline);
  void (*measureProcessorTime)();
  Nanoseconds (*processorTime)(const Strand& strand);
  void (*armAt)(Timer& timer, Nanoseconds deadline);
  void (*disarm)(Timer& timer);

  void* (*allocateStrand)(std::size_t bytes);
  void* (*allocate)(std::size_t bytes);
  void* (*allocateZeroed)(std::size_t bytes);
  void (*deallocate)(void* storage);

  // Null in the kernels that run a program for real.
  void (*interleave)(const Point& point);
  void (*noteUse)(const Use& use);
  void (*noteSignal)();
};

// Before the program starts. `run` then makes no choice of its own.
void substitute(const Implementation& checker);

}  // namespace pada::kernel
