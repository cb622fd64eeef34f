// Widens the windows of races, in a build with PADA_RANDOM_PAUSES. Each operation of the kernel may first hold up its
// thread, by a sequence that follows from the environment's PADA_PAUSE_SEED and the order in which threads start.
#pragma once

namespace pada::kernel {

void drawPause();

inline void pauseAtRandom() {
#if defined(PADA_RANDOM_PAUSES)
  drawPause();
#endif
}

}  // namespace pada::kernel
