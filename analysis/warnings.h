// Warnings about what a protected action does, itself or through calls.
//
//   blocking-in-protected-action   it can block (RM 9.5.1), or calls the object that it holds from outside
//   current-task-in-entry          a barrier or an entry body calls Current_Task (RM C.7.1(17))
//
// Each is at a place in the user's source, and rests on a chain of calls that its notes show. What is unknown gets
// none, and neither does the use of a file.
#pragma once

#include "analysis/facts.h"
#include "frontend/diagnostics/diagnostics.h"

namespace pada::analysis {

// Nothing is reported inside the standard library, whose files `facts` can tell.
void reportWarnings(Facts& facts, Diagnostics& diagnostics);

}  // namespace pada::analysis
