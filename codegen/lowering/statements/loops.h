// Loops and quantified expressions (RM 5.5, 4.5.8).
//
// Every loop polls, so that a task in it can be preempted or aborted. A poll keeps a loop from being vectorised, so a
// counted loop runs in strips and polls only before each:
//
//   for I in Low .. High loop        do { poll; last = min (i + 4095, high);
//      Body;                              do { Body } while (i++ < last);
//   end loop;                        } while (last < high);
//
// Even a loop of one strip polls, since nested ones multiply. Only one of a few passes counts as straight-line code.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerLoop(Emitter& e, const tree::Loop& loop);
Value* quantify(Emitter& e, const tree::Quantified& quantified);

}  // namespace pada::lowering
