#include "codegen/lowering/units/declarations.h"

#include <llvm/Support/SaveAndRestore.h>

#include "codegen/lowering/emitter/checks.h"
#include "codegen/lowering/emitter/emitter.h"
#include "codegen/lowering/emitter/scopes.h"
#include "codegen/lowering/objects/collections.h"
#include "codegen/lowering/objects/object_declarations.h"
#include "codegen/lowering/reports/annotator.h"
#include "codegen/lowering/reports/debug_info.h"
#include "codegen/lowering/statements/exceptions.h"
#include "codegen/lowering/statements/statements.h"
#include "codegen/lowering/subprograms/elaboration_checks.h"
#include "codegen/lowering/tasking/activation.h"
#include "codegen/lowering/types/constraints.h"
#include "codegen/lowering/types/dispatching.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::lowering {
namespace {

using tree::StmtKind;

void declareType(Emitter& e, const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (type.parentSubtype != nullptr) elaborateAnonymous(e, *type.parentSubtype);
  for (const tree::Component* discriminant : type.ownDiscriminants) elaborateAnonymous(e, *discriminant->subtype);
  if (shape.definer == &type) {
    for (const tree::Subtype* index : shape.indexes) elaborateAnonymous(e, *index);
    if (shape.component != nullptr) elaborateAnonymous(e, *shape.component);
    if (shape.designated != nullptr) elaborateAnonymous(e, *shape.designated);
    for (const tree::Component* component : shape.components) elaborateAnonymous(e, *component->subtype);
    for (const tree::Subprogram* entry : shape.entries) {
      if (entry->family != nullptr) elaborateAnonymous(e, *entry->family);
    }
    if (type.isTagged) elaborateTag(e, type);
    declareCollections(e, type);
  }
}

// What a constraint allocates lasts as long as the subtype.
void elaborateInPlace(Emitter& e, llvm::function_ref<void()> elaborate) {
  const Destiny destiny = destineToScope(e, declarationScope(e));
  withTemporaries(e, elaborate);
}

void declarePackage(Emitter& e, const tree::PackageDeclaration& declaration) {
  const llvm::SaveAndRestore activator(activatingPackage(e));
  if (declaration.package->hasBody) activatingPackage(e) = declaration.package;
  lowerDeclarations(e, declaration.declarations);
}

void elaboratePackageBody(Emitter& e, const tree::PackageBody& body) {
  const llvm::SaveAndRestore activator(activatingPackage(e), body.package);
  const llvm::SaveAndRestore suppression(suppressedChecks(e), body.body.suppressed);
  lowerDeclarations(e, body.body.declarations);
  lowerHandled(e, body.body.handled, chainOfPackage(e, *body.package), body.span);
}

void lowerDeclaration(Emitter& e, const tree::Stmt& declaration) {
  switch (declaration.kind) {
    case StmtKind::kObjectDeclaration:
      declareObject(e, *cast<tree::ObjectDeclaration>(declaration).object);
      noteObject(e, *cast<tree::ObjectDeclaration>(declaration).object);
      break;
    case StmtKind::kSubtypeDeclaration:
      elaborateInPlace(e, [&] { elaborateSubtype(e, *cast<tree::SubtypeDeclaration>(declaration).subtype); });
      break;
    case StmtKind::kTypeDeclaration:
      elaborateInPlace(e, [&] { declareType(e, *cast<tree::TypeDeclaration>(declaration).type); });
      break;
    case StmtKind::kBodyMark: lowerBodyMark(e, cast<tree::BodyMark>(declaration)); break;
    case StmtKind::kPackageDeclaration: declarePackage(e, cast<tree::PackageDeclaration>(declaration)); break;
    case StmtKind::kPackageBody: elaboratePackageBody(e, cast<tree::PackageBody>(declaration)); break;
    // An assertion among declarations is a statement.
    case StmtKind::kAssignment:
    case StmtKind::kCall:
    case StmtKind::kIf:
    case StmtKind::kCase:
    case StmtKind::kLoop:
    case StmtKind::kBlock:
    case StmtKind::kExit:
    case StmtKind::kGoto:
    case StmtKind::kLabel:
    case StmtKind::kReturn:
    case StmtKind::kExtendedReturn:
    case StmtKind::kRaise:
    case StmtKind::kAssert:
    case StmtKind::kSelectiveAccept:
    case StmtKind::kTimedCall:
    case StmtKind::kAsynchronousSelect:
    case StmtKind::kRequeue:
    case StmtKind::kDelay:
    case StmtKind::kAbort: lowerStatements(e, {&declaration}); break;
  }
}

}  // namespace

void lowerDeclarations(Emitter& e, const tree::Stmts& declarations) {
  for (const tree::Stmt* declaration : declarations) {
    const Compiling compiling(declaration->span);
    const StatementMark marked(e, *declaration, StatementMark::kLeavesSlots);
    const SourcePosition position(e, *declaration);
    lowerDeclaration(e, *declaration);
  }
}

}  // namespace pada::lowering
