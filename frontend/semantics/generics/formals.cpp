#include "frontend/semantics/generics/formals.h"

#include "frontend/semantics/declarations/declarations.h"
#include "frontend/semantics/declarations/objects.h"
#include "frontend/semantics/declarations/renamings.h"
#include "frontend/semantics/declarations/subprograms.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/generics/instances.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/primitives.h"
#include "frontend/semantics/types/subtypes.h"
#include "frontend/semantics/types/type_declarations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {

void declareFormalObject(Context& cx, const syntax::Object& declaration, const syntax::Identifier& name) {
  Object& object = newObject(cx, name, resolveParameterSubtype(cx, *declaration.subtype));
  object.isConstant = declaration.mode == syntax::Mode::kIn;
  object.isAliased = object.subtype->type->isTagged;
  if (declaration.initial != nullptr) resolve(cx, *declaration.initial, *object.subtype);
  declare(cx, object);
}

void declareFormal(Context& cx, const syntax::Decl& formal) {
  CompleteContext fresh(cx);
  if (const auto* objects = dyn_cast<syntax::Object>(&formal)) {
    for (const syntax::Identifier& name : objects->names) declareFormalObject(cx, *objects, name);
  } else if (const auto* type = dyn_cast<syntax::Type>(&formal)) {
    declareType(cx, *type, true);
  } else if (const auto* package = dyn_cast<syntax::Instance>(&formal)) {
    declareInstance(cx, *package, true);
  } else if (const auto* source = dyn_cast<syntax::Subprogram>(&formal)) {
    Subprogram& subprogram = newSubprogram(cx, source->name.identifier, source->profile);
    if (source->expression != nullptr && !isa<syntax::Box>(source->expression)) {
      Subprogram trial = subprogram;
      bindSubprogram(cx, trial, *source->expression, false);
    }
    subprogram.isCompleted = true;
    for (const Object* parameter : subprogram.parameters) {
      const Type& type = operandType(*parameter->subtype);
      if (source->form == syntax::SubprogramForm::kAbstract && type.isTagged && type.specific == nullptr) {
        subprogram.controllingType = &type;
      }
    }
    registerPrimitive(cx, subprogram);
    declare(cx, subprogram);
  } else {
    analyzeDeclaration(cx, formal);
  }
}

}  // namespace pada::semantics
