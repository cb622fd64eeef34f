#include "checker/imports/hooks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "checker/imports/table.h"
#include "checker/machine/machine.h"
#include "runtime/tasking/scrubbing.h"

namespace pada::checker {
namespace {

template <AccessKind Kind>
void access(const void* address, std::int64_t size, std::int64_t first, std::int64_t second, std::int64_t third) {
  machine().interleaver.access(address, size, Kind, {first, second, third});
}

void finishCopy(void* target, std::int64_t size, std::int64_t first, std::int64_t second, std::int64_t third,
                const void* source) {
  machine().interleaver.finishCopy(target, source, size, {first, second, third});
}

void noteHandled() { tasking::scrubOccurrence(machine().stepper.running().task()); }

const std::string& presentOperation() { return machine().program.sites[registers.frame->site].operation; }

void noteForeign() {
  Remark& remark = machine().unmodelled;
  if (!remark.isMade()) remark.make(fmt::format("calls the import '{}'", presentOperation()));
}

void refuse() { machine().stepper.fail(Verdict::kIncomplete, presentOperation()); }

void noteGuardedWrite(const void* address, std::size_t size) {
  if (machine().state.memory.contains(address)) machine().log.noteGuardedWrite(Range::of(address, size));
}

void noteWritten(std::uint32_t name, std::int64_t value, std::int64_t first, std::int64_t second, std::int64_t third) {
  if (Listener* listener = machine().stepper.listener) listener->hasWritten(name, value, {first, second, third});
}

void noteOutput() { machine().stepper.result.prints = true; }

std::size_t sizeOfString(const char* text) { return text != nullptr ? std::strlen(text) + 1 : 0; }

std::size_t sizeOfFormatted(const char* argument, const char* format, std::uint32_t number) {
  std::string_view rest = format != nullptr ? format : "";
  for (std::size_t start = 0; (start = rest.find('%')) != std::string_view::npos;) {
    const std::size_t end = rest.find_first_not_of("-+ #'.0123456789*hljztL", start + 1);
    if (end == std::string_view::npos) break;
    const std::string_view conversion = rest.substr(start, end + 1 - start);
    rest.remove_prefix(end + 1);
    if (conversion.ends_with('n') || conversion.ends_with('$')) {
      machine().unmodelled.make("calls printf with %n or with numbered arguments");
      break;
    }
    const auto taken = static_cast<std::uint32_t>(std::ranges::count(conversion, '*')) + (conversion != "%%" ? 1 : 0);
    if (taken >= number) return taken == number && conversion.ends_with('s') ? sizeOfString(argument) : 0;
    number -= taken;
  }
  return 0;
}

}  // namespace

const void* accessHook(AccessKind kind) {
  using enum AccessKind;
  switch (kind) {
    case kRead: return addressOf(access<kRead>);
    case kWrite: return addressOf(access<kWrite>);
    case kAtomicRead: return addressOf(access<kAtomicRead>);
    case kAtomicWrite: return addressOf(access<kAtomicWrite>);
    default: return addressOf(access<kTally>);
  }
}

const void* copyHook() { return addressOf(finishCopy); }

const void* handledHook() { return addressOf(noteHandled); }

const void* foreignHook() { return addressOf(noteForeign); }

const void* refusalHook() { return addressOf(refuse); }

const void* guardedWriteHook() { return addressOf(noteGuardedWrite); }

const void* writtenHook() { return addressOf(noteWritten); }

const void* outputHook() { return addressOf(noteOutput); }

const void* stringSizeHook() { return addressOf(sizeOfString); }

const void* formattedSizeHook() { return addressOf(sizeOfFormatted); }

}  // namespace pada::checker
