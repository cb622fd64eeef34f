// Record and extension aggregates (RM 4.3.1, 4.3.2). Discriminants are evaluated first, since they decide the size.
#pragma once

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/objects/targets.h"

namespace pada::lowering {

Place constructRecordAggregate(Emitter& e, const Target& target, const tree::RecordAggregate& aggregate);

}  // namespace pada::lowering
