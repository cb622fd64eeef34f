// What a construct can mean before its context has chosen (RM 8.6).
#pragma once

#include <llvm/Support/SaveAndRestore.h>

#include <functional>
#include <memory>

#include "frontend/semantics/context.h"

namespace pada::semantics {

// One way to read an expression. Overload resolution gathers these upward, then builds the chosen ones downward.
struct Meaning {
  const Type* type = nullptr;
  std::function<const Expr*(const Subtype& expected)> build;
  std::function<bool(const Type&)> fits = {};  // For a construct that takes its type from its context.
  int rank = 0;                                // Of those that fit, the highest wins.
  const Entity* entity = nullptr;              // To point at when there is no winner.
};

// A subprogram or entry, with whatever its name has said about the call.
struct Callable {
  using Builder = std::function<const Expr*()>;
  const Subprogram* subprogram = nullptr;
  const syntax::Identifier* name = nullptr;
  Builder target = {};
  Builder member = {};
  Builder access = {};
  Builder firstArgument = {};  // Of a prefixed view.
  bool isInternal = false;
};

struct Denotation {
  std::vector<Meaning> values;
  std::vector<Callable> callables;
  const Entity* entity = nullptr;  // If the name denotes one that cannot be overloaded.
  const Subtype* subtype = nullptr;
  bool isLiteral = false;
  bool isError = false;  // And it has been reported.
};

// A declaration, statement or pragma, within which each construct is denoted once. The same syntax can mean something
// else in another: in a second instance, or for the second name of `A, B : T := F`.
class CompleteContext {
 public:
  explicit CompleteContext(Context& cx) : isCurrent_(cx.completeContext, this) {}

  // Null if the construct has not been denoted yet.
  [[nodiscard]] const Denotation* find(const syntax::Expr& expr) const {
    const auto known = denotations_.find(&expr);
    return known != denotations_.end() ? known->second.get() : nullptr;
  }
  const Denotation& keep(const syntax::Expr& expr, std::unique_ptr<Denotation> denotation) {
    return *(denotations_[&expr] = std::move(denotation));
  }

 private:
  llvm::DenseMap<const syntax::Expr*, std::unique_ptr<Denotation>> denotations_;
  llvm::SaveAndRestore<CompleteContext*> isCurrent_;
};

}  // namespace pada::semantics
