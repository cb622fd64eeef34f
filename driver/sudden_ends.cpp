#include "driver/sudden_ends.h"

#include <llvm/Support/ErrorHandling.h>

#include <new>
#include <string>

#include "codegen/host/address_space.h"
#include "codegen/host/leftovers.h"
#include "driver/failure.h"

namespace pada::driver {
namespace {

std::string complaint;  // Made while there is memory to make it in.

[[noreturn]] void exitOutOfMemory() {
  exitForLackOfMemory(complaint.empty() ? "pada: error: out of memory\n" : std::string_view(complaint));
}

}  // namespace

void prepareForSuddenEnds() {
  codegen::removeLeftoversOnSignals();
  std::set_new_handler(exitOutOfMemory);
  llvm::install_bad_alloc_error_handler([](void*, const char*, bool) {
    if (const std::new_handler handler = std::get_new_handler()) handler();
    exitOutOfMemory();
  });
  complaint = "pada: error: " + codegen::describeLackOfMemory("this command") + '\n';
}

void leaveSuddenEndsToProgram() {
  codegen::leaveSignalsAlone();
  std::set_new_handler(nullptr);
}

}  // namespace pada::driver
