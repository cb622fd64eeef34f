// The caller's side: entry calls, timed and conditional calls, and asynchronous select (RM 9.5.3, 9.7).
//
//   select                              switch pada_entry_call (target, &parameters, kRelative, 1.0)
//      Server.Get (Item); Use (Item);     kServed:    copy Item back; Use (Item)
//   or delay 1.0; Give_Up;                kCancelled: Give_Up
//   end select;                           otherwise:  propagate
//
// The parameters lie in the caller's frame, as the values that a subprogram with the entry's profile would get.
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void callEntry(Emitter& e, const tree::Call& call);
void lowerTimedCall(Emitter& e, const tree::TimedCall& statement);
void lowerAsynchronousSelect(Emitter& e, const tree::AsynchronousSelect& statement);

}  // namespace pada::lowering
