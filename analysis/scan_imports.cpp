// What imported and intrinsic subprograms do.
#include <llvm/Support/SaveAndRestore.h>

#include "analysis/names.h"
#include "analysis/runtime_imports.h"
#include "analysis/scanner.h"

namespace pada::analysis {

void Scanner::scanImport(const tree::Subprogram& import) {
  using tree::Intrinsic;
  for (const tree::Object* parameter : import.parameters)
    access(locations_.of(*parameter), parameter->mode == tree::Mode::kIn ? kRead : kUpdate);
  switch (import.intrinsic) {
    case Intrinsic::kNone: scanForeign(import); break;
    case Intrinsic::kUncheckedConversion: builder_.distrust(*import.result->type); break;
    case Intrinsic::kUncheckedDeallocation: scanDeallocation(*import.parameters.front()); break;
    case Intrinsic::kAtomicExchange:
    case Intrinsic::kAtomicCompareAndExchange:
    case Intrinsic::kAtomicWrappingAdd: routine_.usesAtomicOrVolatile = true; break;
    case Intrinsic::kShiftLeft:
    case Intrinsic::kShiftRight:
    case Intrinsic::kShiftRightArithmetic:
    case Intrinsic::kRotateLeft:
    case Intrinsic::kRotateRight:
    case Intrinsic::kCallSite: break;
  }
}

void Scanner::scanForeign(const tree::Subprogram& import) {
  // The user may declare any profile for a name, so only the library's declarations are believed.
  const std::optional<RuntimeImport> known =
      builder_.isUsersOwn(import.span) ? std::nullopt : findRuntimeImport(import.externalName);
  if (!known) {
    call(builder_.routine(RoutineKind::kUnknown), EdgeKind::kCallback, import.span);
    if (import.result != nullptr) builder_.distrust(*import.result->type);
    for (const tree::Object* parameter : import.parameters) {
      const tree::Subtype& subtype = *parameter->subtype;
      if (isPassedByReference(*parameter)) {
        // It may keep the address.
        access(locations_.of(*parameter), kUpdate);
        locations_.addDenoted(locations_.of(LocationKind::kAddressed), locations_.of(*parameter));
      }
      if (isPassedByReference(*parameter) || parameter->mode != tree::Mode::kIn) {
        builder_.distrust(*subtype.type);
      } else if (const tree::Subtype* designated = subtype.shape().designated) {
        builder_.distrust(*designated->type);
      }
    }
    return;
  }
  if (known->state) access(*known->state, known->use);
  if (known->event) note(*known->event, import.span);
  if (known->mayServe) call(builder_.routine(RoutineKind::kAnyService), EdgeKind::kService, import.span);
  routine_.usesAtomicOrVolatile |= known->isAtomic;
  for (const tree::Object* parameter : import.parameters) {
    if (known->writesInParameters) access(locations_.of(*parameter), kUpdate);
    if (known->takesHooks) registerHooks(*parameter->subtype->type);
  }
}

void Scanner::registerHooks(const tree::Type& type) {
  if (type.shape().is(tree::TypeClass::kSubprogramAccess)) {
    builder_.connect(builder_.routine(RoutineKind::kHooks),
                     {.callee = builder_.indirectCall(type.shape()), .kind = EdgeKind::kCallback});
  }
  forEachComponent(type, [&](const tree::Component& component) { registerHooks(*component.subtype->type); });
}

void Scanner::scanDeallocation(const tree::Object& pointer) {
  const tree::Type& designated = *pointer.subtype->shape().designated->type;
  access(locations_.designated(designated), kUpdate);
  access(LocationKind::kHeap, kUpdate);
  if (types_.mayContainTasks(designated)) access(LocationKind::kTasks, kUpdate);
  finalize(designated, {});
  // The object is finalized as it was made, and that may have been as one of an extension.
  if (const tree::Type* classWide = definerOf(designated).classWide)
    call(builder_.routine(RoutineKind::kFinalization, *classWide), EdgeKind::kCallback, {});
}

}  // namespace pada::analysis
