// A schedule in the user's terms, recovered by following it.
#pragma once

#include <string>
#include <vector>

#include "checker/finding.h"
#include "checker/program.h"

namespace pada::checker {

class Machine;

struct Event {
  std::string task;
  Position position;
  std::string text;
};

struct Story {
  std::string headline;
  std::vector<std::vector<Event>> steps;  // Each has an event.
  std::optional<std::size_t> loopStart;
  std::vector<Event> ending;  // What each task is doing at the end.
};

// The machine must be in its initial state. Nothing if the schedule cannot be followed, or ends in another verdict.
std::optional<Story> tellStory(Machine& machine, Verdict verdict, const Schedule& schedule);

}  // namespace pada::checker
