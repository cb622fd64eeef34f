#include "frontend/semantics/expressions/user_indexing.h"

#include "frontend/semantics/expressions/calls.h"
#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/expressions/object_views.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/visibility.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {

Denotation denoteIndexing(Context& cx, const Expr* container, const syntax::Associations& arguments, Span span) {
  const NamingAspects aspects = namingAspectsOf(container->type());
  const bool isWritable = isVariable(*container) && !aspects.variableIndexing.empty();
  std::vector<Callable> functions;
  for (const Entity* entity : lookUpIn(cx, *container->type().specificType().region,
                                       isWritable ? aspects.variableIndexing : aspects.constantIndexing)) {
    const auto* function = dyn_cast<Subprogram>(entity);
    if (function == nullptr || function->parameters.empty()) continue;
    if (!container->type().specificType().descendsFrom(function->parameters[0]->subtype->type->specificType())) {
      continue;
    }
    functions.push_back({.subprogram = function, .firstArgument = [container] { return container; }});
  }
  Denotation result;
  addCalls(cx, result, functions, arguments, span);
  return result;
}

NamingAspects namingAspectsOf(const Type& type) {
  for (const Type* each = &type.specificType(); each != nullptr; each = each->parent()) {
    if (each->namingAspects) return *each->namingAspects;
  }
  return {};
}

void addImplicitDereferences(Context& cx, Denotation& denotation, Span span) {
  for (std::size_t i = 0, count = denotation.values.size(); i < count; ++i) {
    const Type& type = *denotation.values[i].type;
    const std::string_view key = namingAspectsOf(type).implicitDereference;
    if (key.empty()) continue;
    for (const Component* discriminant : type.discriminants()) {
      if (discriminant->key != key || discriminant->subtype->shape().designated == nullptr) continue;
      Meaning designated{.type = &operandType(*discriminant->subtype),
                         .build = [&cx, reference = denotation.values[i], discriminant, span](const Subtype&) {
                           return dereference(cx, select(cx, build(reference), *discriminant, span), span);
                         }};
      designated.rank = denotation.values[i].rank--;
      denotation.values.push_back(std::move(designated));
    }
  }
}

}  // namespace pada::semantics
