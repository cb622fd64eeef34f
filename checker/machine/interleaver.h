// Decides, at each point that the rules declare and at each access, whether the step ends there.
//
// It knows nothing of particular operations. Without the reduction `accesses` the step ends at every one.
#pragma once

#include "checker/machine/stepper.h"
#include "checker/machine/visibility.h"
#include "checker/vitals.h"

namespace pada::checker {

class Interleaver {
 public:
  Interleaver(const Program& program, Rules rules, State& state, Visibility& visibility, AccessLog& log,
              Stepper& stepper, Remark& unmodelled)
      : program_(program),
        rules_(rules),
        state_(state),
        visibility_(visibility),
        log_(log),
        stepper_(stepper),
        unmodelled_(unmodelled) {}

  void interleave(const kernel::Point& point);
  void noteUse(const kernel::Use& use);
  void noteSignal();
  void access(const void* address, std::int64_t size, AccessKind kind, const ShownIndexes& indexes = {});
  // The source has just been read. Other tasks may change it before the target is written.
  void finishCopy(void* target, const void* source, std::int64_t size, const ShownIndexes& indexes = {});
  // If the topic was not known to be in use, the step is given up and the search starts again.
  void requireInUse(kernel::Topic topic);

 private:
  [[nodiscard]] bool startsStep(std::uint32_t site) const;
  void pauseAt(const kernel::Point& point, Pause::Kind kind = Pause::Kind::kPoint);
  void use(const kernel::Point& point);
  void poll(const kernel::Point& point);
  void log(const kernel::Use& use, bool isHidden);
  [[nodiscard]] bool hasTouchedWhatOutlivesIt() const;
  [[nodiscard]] const char* endOf(std::uint32_t region) const;
  void requireExistence(Range range);

  const Program& program_;
  const Rules rules_;
  State& state_;
  Visibility& visibility_;
  AccessLog& log_;
  Stepper& stepper_;
  Remark& unmodelled_;
  std::vector<std::uint64_t> pollSample_;
  std::vector<std::uint64_t> pollWords_;
};

}  // namespace pada::checker
