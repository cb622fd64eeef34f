// What `ulimit -v` and `ulimit -d` leave to the process.
#pragma once

#include <cstddef>
#include <string>

namespace pada::codegen {

enum class Use : bool {
  kAny,          // Counts against `ulimit -v`.
  kPrivateData,  // Counts against both, and against a system that does not overcommit.
};

// The size of the largest mapping that can be made now, up to `most`. Less than that is found to a mebibyte.
std::size_t roomFor(Use use, std::size_t most);

// As in "the 900 MiB that 'ulimit -v' allows". Empty if neither limit is set.
std::string describeMemoryLimit();

// "out of memory", and what the limits have to do with it. `subject` is as in "the linker".
std::string describeLackOfMemory(const std::string& subject);

}  // namespace pada::codegen
