// A timeline in the JSON form of the Trace Event Format, which Perfetto reads.
#pragma once

#include <string>

namespace pada::observation {
struct Timeline;
}

namespace pada::driver {

std::string timelineAsJson(const observation::Timeline& timeline, const std::string& programName);

}  // namespace pada::driver
