// The server's side: accept statements and selective accepts (RM 9.5.2, 9.7.1).
//
//   select                               alternatives = {Open ? Put : closed}
//      when Open => accept Put do        switch pada_accept (alternatives, kOrTerminate, &rendezvous)
//         ... end Put; After;              0:         pada_accept_end (the body's status); After
//   or terminate;                          otherwise: propagate
//   end select;
#pragma once

#include "codegen/lowering/emitter/emitter.h"

namespace pada::lowering {

void lowerSelectiveAccept(Emitter& e, const tree::SelectiveAccept& statement);

}  // namespace pada::lowering
