// Parts of the checker that its tests take away, to see that they would be missed. The `pada` command never sets these.
#pragma once

#include <string>

namespace pada::checker {

struct Weakening {
  std::string removedPoint;  // The name of an interleaving point.
  bool forgetsNotes = false;
  bool scrubsLiveData = false;
};

inline Weakening weakening;

}  // namespace pada::checker
