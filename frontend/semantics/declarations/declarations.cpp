#include "frontend/semantics/declarations/declarations.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/packages.h"
#include "frontend/semantics/declarations/pragmas.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/generics/generics.h"
#include "frontend/semantics/generics/instances.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/tasking/concurrent_units.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/units/library_units.h"
#include "frontend/syntax/unit_names.h"

namespace pada::semantics {

void analyzeDeclaration(Context& cx, const syntax::Decl& declaration) {
  using Kind = syntax::DeclKind;
  const Compiling compiling(declaration.span);
  CompleteContext fresh(cx);
  if (syntax::isStub(declaration)) {
    analyzeSubunit(cx, declaration);
    return;
  }
  switch (declaration.kind) {
    case Kind::kPragma:
      if (const Stmt* check = analyzePragma(cx, cast<syntax::Pragma>(declaration))) cx.here->steps->push_back(check);
      break;
    case Kind::kUse: analyzeUse(cx, cast<syntax::Use>(declaration), cx.region().uses); break;
    case Kind::kObject: declareObjects(cx, cast<syntax::Object>(declaration)); break;
    case Kind::kNumber: declareNumbers(cx, cast<syntax::NamedNumber>(declaration)); break;
    case Kind::kException: declareExceptions(cx, cast<syntax::Exception>(declaration)); break;
    case Kind::kType: declareType(cx, cast<syntax::Type>(declaration)); break;
    case Kind::kSubtype: declareSubtype(cx, cast<syntax::Subtype>(declaration)); break;
    case Kind::kSubprogram: declareSubprogram(cx, cast<syntax::Subprogram>(declaration)); break;
    case Kind::kPackage: declarePackage(cx, cast<syntax::Package>(declaration)); break;
    case Kind::kPackageBody: declarePackageBody(cx, cast<syntax::PackageBody>(declaration)); break;
    case Kind::kGeneric: declareGeneric(cx, cast<syntax::Generic>(declaration)); break;
    case Kind::kInstance: declareInstance(cx, cast<syntax::Instance>(declaration)); break;
    case Kind::kRenaming: declareRenaming(cx, cast<syntax::Renaming>(declaration)); break;
    case Kind::kConcurrent: declareConcurrent(cx, cast<syntax::Concurrent>(declaration)); break;
    case Kind::kConcurrentBody: analyzeConcurrentBody(cx, cast<syntax::ConcurrentBody>(declaration)); break;
    case Kind::kRepresentation: applyRepresentation(cx, cast<syntax::Representation>(declaration)); break;
    case Kind::kEntry:
      cx.certainError("misplaced-entry", declaration.span,
                      "an entry must be declared in the declaration of a task or protected unit");
      break;
    case Kind::kEntryBody:
      cx.certainError("misplaced-entry-body", declaration.span, "an entry body must stand in a protected body");
      break;
    case Kind::kWith:
      cx.certainError("misplaced-with", declaration.span, "a with clause must come before its unit");
      break;
  }
}

void analyzeDeclarations(Context& cx, const syntax::Decls& declarations) {
  withDeferredAspects(cx, [&] {
    for (const syntax::Decl* declaration : declarations) analyzeDeclaration(cx, *declaration);
  });
}

void withDeferredAspects(Context& cx, llvm::function_ref<void()> declarations) {
  DeferredAspects deferred;
  const llvm::SaveAndRestore list(cx.here->deferredAspects, &deferred);
  declarations();
  for (const std::function<void()>& analyze : deferred) {
    CompleteContext fresh(cx);
    analyze();
  }
}

}  // namespace pada::semantics
