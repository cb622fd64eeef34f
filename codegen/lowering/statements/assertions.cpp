#include "codegen/lowering/statements/assertions.h"

#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/expressions/expressions.h"
#include "codegen/lowering/statements/exceptions.h"

namespace pada::lowering {

void lowerAssert(Emitter& e, const tree::Assert& statement) {
  e.whenRarely(e.builder.CreateNot(truthOf(e, *statement.condition)),
               [&] { raise(e, e.program.assertionError, statement.message, statement.span); });
}

void checkConditions(Emitter& e, llvm::ArrayRef<tree::Condition> conditions) {
  for (const tree::Condition& each : conditions) {
    e.whenRarely(e.builder.CreateNot(condition(e, *each.test)),
                 [&] { raiseAssertionError(e, each.message, each.test->span); });
  }
}

}  // namespace pada::lowering
