// The predefined exceptions, and the messages of failed checks (RM 11).
#include "runtime/tasking/exceptions.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

#include "support/check.h"

namespace pada::abi {
const Exception pada_constraint_error{"CONSTRAINT_ERROR"};
const Exception pada_program_error{"PROGRAM_ERROR"};
const Exception pada_storage_error{"STORAGE_ERROR"};
const Exception pada_tasking_error{"TASKING_ERROR"};
const Exception pada_abort_signal{"_ABORT_SIGNAL"};
}  // namespace pada::abi

namespace pada::tasking {

struct SavedOccurrence {
  SavedOccurrence* older;
  abi::Occurrence occurrence;
};

namespace {

void append(abi::Occurrence& occurrence, std::string_view text) {
  const auto length = static_cast<std::size_t>(occurrence.messageLength);
  text = text.substr(0, abi::kMaxMessageLength - length);
  if (!text.empty()) {
    std::memmove(occurrence.message.data() + length, text.data(), text.size());  // It may be the message itself.
  }
  occurrence.messageLength += static_cast<std::int32_t>(text.size());
}

void appendPosition(abi::Occurrence& occurrence, const Site& site) {
  const std::string_view path = site.file;
  append(occurrence, path.substr(path.rfind('/') + 1));
  std::array<char, 16> line{':'};
  append(occurrence, {line.data(), std::to_chars(line.begin() + 1, line.end(), site.line).ptr});
}

struct FailedCheck {
  const abi::Exception& identity;
  std::string_view message;
};

FailedCheck consequenceOf(abi::Check check) {
  using enum abi::Check;
  switch (check) {
    case kAccess: return {abi::pada_constraint_error, "access check failed"};
    case kDiscriminant: return {abi::pada_constraint_error, "discriminant check failed"};
    case kDivision: return {abi::pada_constraint_error, "divide by zero"};
    case kIndex: return {abi::pada_constraint_error, "index check failed"};
    case kLength: return {abi::pada_constraint_error, "length check failed"};
    case kOverflow: return {abi::pada_constraint_error, "overflow check failed"};
    case kRange: return {abi::pada_constraint_error, "range check failed"};
    case kTag: return {abi::pada_constraint_error, "tag check failed"};
    case kInvalidData: return {abi::pada_constraint_error, "invalid data"};
    case kAccessibility: return {abi::pada_program_error, "accessibility check failed"};
    case kElaboration: return {abi::pada_program_error, "access before elaboration"};
    case kMissingReturn: return {abi::pada_program_error, "missing return"};
    case kAllGuardsClosed: return {abi::pada_program_error, "all guards closed"};
    case kAdjustOrFinalizeRaised: return {abi::pada_program_error, "finalize/adjust raised exception"};
    case kStackOverflow: return {abi::pada_storage_error, "stack overflow"};
    case kObjectTooLarge: return {abi::pada_storage_error, "object too large"};
  }
  failInternally("unknown check");
}

}  // namespace

void describe(abi::Occurrence& occurrence, const abi::Exception& identity, std::string_view message, const Site* site) {
  occurrence.identity = &identity;
  occurrence.site = site;
  occurrence.messageLength = 0;
  append(occurrence, message);
}

void copyOccurrence(abi::Occurrence& to, const abi::Occurrence& from) {
  describe(to, *from.identity, {from.message.data(), static_cast<std::size_t>(from.messageLength)}, from.site);
}

Status raise(Task& self, const abi::Exception& identity, std::string_view message, const Site* site) {
  describe(self.occurrence, identity, message, site);
  return Status::kPropagating;
}

Status raise(Task& self, abi::Check check, const Site* site) {
  const FailedCheck failed = consequenceOf(check);
  describe(self.occurrence, failed.identity, "", site);
  if (site != nullptr) {
    appendPosition(self.occurrence, *site);
    append(self.occurrence, " ");
  }
  append(self.occurrence, failed.message);
  return Status::kPropagating;
}

// If memory has run out, the identity survives and the message does not.
void PreservedOccurrence::save() {
  identity_ = self_.occurrence.identity;
  if (identity_ == &abi::pada_abort_signal) {
    return;
  }
  if (auto* saved = static_cast<SavedOccurrence*>(kernel::allocate(sizeof(SavedOccurrence)))) {
    saved->older = std::exchange(self_.savedOccurrences, saved);
    copyOccurrence(saved->occurrence, self_.occurrence);
    hasRecord_ = true;
  }
}

void PreservedOccurrence::restore() {
  if (!hasRecord_) {
    describe(self_.occurrence, *identity_, "", nullptr);
    return;
  }
  SavedOccurrence* saved = std::exchange(self_.savedOccurrences, self_.savedOccurrences->older);
  copyOccurrence(self_.occurrence, saved->occurrence);
  kernel::deallocate(saved);
}

extern "C" {

void pada_raise(Task* self, const abi::Exception* identity, const char* message, std::int32_t length,
                const Site* site) {
  if (message != nullptr) {
    describe(self->occurrence, *identity, {message, static_cast<std::size_t>(std::max(length, 0))}, site);
    return;
  }
  describe(self->occurrence, *identity, "", site);
  if (site != nullptr) {
    appendPosition(self->occurrence, *site);
  }
}

void pada_raise_check(Task* self, abi::Check check, const Site* site) { raise(*self, check, site); }

}  // extern "C"
}  // namespace pada::tasking
