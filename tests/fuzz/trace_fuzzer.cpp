// Any bytes are either refused as a saved trace, or give one that survives being written and read again.
#include <cstdlib>

#include "checker/trace_file.h"
#include "codegen/target.h"

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace pada::checker;
  std::string written;
  try {
    written = writeTrace(readTrace({bytes, size}));
  } catch (const pada::codegen::BuildError&) {
    return 0;
  }
  if (writeTrace(readTrace(written)) != written) std::abort();
  return 0;
}
