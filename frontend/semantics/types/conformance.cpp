#include "frontend/semantics/types/conformance.h"

#include "frontend/semantics/expressions/denotations.h"
#include "frontend/semantics/types/views.h"

namespace pada::semantics {
namespace {

bool allConform(const Exprs& left, const Exprs& right) { return std::ranges::equal(left, right, fullyConform); }

bool isSameValue(const Expr* left, const Expr* right) {
  return left == right || ((isa<Literal>(left) || isa<DiscriminantName>(left)) && fullyConform(left, right));
}

bool constraintsMatch(const Subtype& leftSubtype, const Subtype& rightSubtype) {
  const Subtype* left = leftSubtype.constraint();
  const Subtype* right = rightSubtype.constraint();
  if (left == right) return true;
  if (left == nullptr || right == nullptr) return false;
  if (left->low != nullptr)
    return right->low != nullptr && isSameValue(left->low, right->low) && isSameValue(left->high, right->high);
  return std::ranges::equal(left->discriminantValues, right->discriminantValues, isSameValue) &&
         std::ranges::equal(left->indexRanges, right->indexRanges,
                            [](const Subtype* one, const Subtype* other) { return constraintsMatch(*one, *other); });
}

bool subtypesConform(const Subtype& left, const Subtype& right, Conformance level) {
  const bool comparesSubtypes = level == Conformance::kSubtype || level == Conformance::kFull;
  return comparesSubtypes ? staticallyMatch(left, right) : isSameType(*left.type, *right.type);
}

// How a parameter differs from its counterpart, or null.
const char* difference(const Object& left, const Object& right, Conformance level) {
  if (!isSameType(*left.subtype->type, *right.subtype->type)) return "type";
  if (level != Conformance::kType && left.mode != right.mode) return "mode";
  if (!subtypesConform(*left.subtype, *right.subtype, level)) return "subtype";
  if (level != Conformance::kFull) return nullptr;
  if (left.key != right.key) return "name";
  return fullyConform(left.initial, right.initial) ? nullptr : "default";
}

// In a body it is a component of the current instance.
const Component* discriminantNamed(const Expr& expr) {
  if (const auto* name = dyn_cast<DiscriminantName>(&expr)) return name->discriminant;
  const auto* selected = dyn_cast<Selected>(&expr);
  return selected != nullptr && isa<CurrentInstance>(selected->prefix) ? selected->component : nullptr;
}

// It names a deferred constant, whose later uses are literals.
bool becameStatic(const Expr* expr) {
  if (expr == nullptr) return false;
  if (const auto* each = dyn_cast<Operation>(expr)) return becameStatic(each->left) || becameStatic(each->right);
  if (const auto* conversion = dyn_cast<Conversion>(expr)) return becameStatic(conversion->operand);
  if (const auto* qualified = dyn_cast<Qualified>(expr)) return becameStatic(qualified->operand);
  return isa<ObjectName>(expr) && cast<ObjectName>(expr)->object->isStatic;
}

template <typename T>
std::pair<const T&, const T&> both(const Expr* left, const Expr* right) {
  return {cast<T>(*left), cast<T>(*right)};
}

}  // namespace

Profile profileOf(const Callable& callable) {
  return {llvm::ArrayRef(callable.subprogram->parameters).drop_front(callable.firstArgument ? 1 : 0),
          callable.subprogram->result};
}

bool isSameType(const Type& left, const Type& right) {
  if (&left == &right || isError(left) || isError(right)) return true;
  const Shape& one = left.shape();
  const Shape& other = right.shape();
  if (!one.isAnonymous || !other.isAnonymous || one.typeClass != other.typeClass) return false;
  return one.designated != nullptr ? isSameType(*one.designated->type, *other.designated->type)
                                   : conforms(profileOf(*one.profile), profileOf(*other.profile), Conformance::kType);
}

bool staticallyMatch(const Subtype& left, const Subtype& right) {
  if (isError(*left.type) || isError(*right.type)) return true;
  if (!isSameType(*left.type, *right.type)) return false;
  const Shape& shape = left.shape();
  if (shape.isAnonymous && shape.designated != nullptr) {
    // A controlling access parameter excludes null whether it says so or not.
    return shape.isToConstant == right.shape().isToConstant &&
           staticallyMatch(*shape.designated, *right.shape().designated) &&
           (shape.designated->type->isTagged || left.excludesNull() == right.excludesNull());
  }
  return left.excludesNull() == right.excludesNull() && constraintsMatch(left, right);
}

bool fullyConform(const Expr* left, const Expr* right) {
  if (left == nullptr || right == nullptr) return left == right;
  if (isa<Invalid>(left) || isa<Invalid>(right)) return true;
  if (discriminantNamed(*left) != nullptr) return discriminantNamed(*left) == discriminantNamed(*right);
  if (left->kind != right->kind)
    return (isa<Literal>(left) && becameStatic(right)) || (isa<Literal>(right) && becameStatic(left));
  switch (left->kind) {
    case ExprKind::kLiteral: return cast<Literal>(left)->value == cast<Literal>(right)->value;
    case ExprKind::kStringLiteral: return cast<StringLiteral>(left)->positions == cast<StringLiteral>(right)->positions;
    case ExprKind::kObjectName: return cast<ObjectName>(left)->object == cast<ObjectName>(right)->object;
    case ExprKind::kSelected: {
      const auto [one, other] = both<Selected>(left, right);
      return one.component == other.component && fullyConform(one.prefix, other.prefix);
    }
    case ExprKind::kIndexed: {
      const auto [one, other] = both<Indexed>(left, right);
      return fullyConform(one.prefix, other.prefix) && allConform(one.indexes, other.indexes);
    }
    case ExprKind::kCall: {
      const auto [one, other] = both<Call>(left, right);
      return one.callee.subprogram == other.callee.subprogram && allConform(one.arguments, other.arguments);
    }
    case ExprKind::kOperation: {
      const auto [one, other] = both<Operation>(left, right);
      return one.op == other.op && fullyConform(one.left, other.left) && fullyConform(one.right, other.right);
    }
    case ExprKind::kConversion: return fullyConform(cast<Conversion>(left)->operand, cast<Conversion>(right)->operand);
    case ExprKind::kQualified: return fullyConform(cast<Qualified>(left)->operand, cast<Qualified>(right)->operand);
    case ExprKind::kArrayAggregate: {
      const auto [one, other] = both<ArrayAggregate>(left, right);
      return allConform(one.positional, other.positional) && one.named.size() == other.named.size() &&
             fullyConform(one.others, other.others);
    }
    default: return true;
  }
}

bool conforms(Profile left, Profile right, Conformance level) {
  if ((left.result == nullptr) != (right.result == nullptr)) return false;
  return (left.result == nullptr || subtypesConform(*left.result, *right.result, level)) &&
         std::ranges::equal(left.parameters, right.parameters, [&](const Object* one, const Object* other) {
           return difference(*one, *other, level) == nullptr;
         });
}

bool areHomographs(const Subprogram& left, const Subprogram& right) {
  return left.family != nullptr || right.family != nullptr ||
         conforms(profileOf(left), profileOf(right), Conformance::kType);
}

void checkConformance(Context& cx, Profile given, Profile declared, Conformance level, Span span,
                      const Entity& declaration) {
  if (conforms(given, declared, level)) return;
  if (given.parameters.size() == declared.parameters.size()) {
    for (const auto [one, other] : llvm::zip(given.parameters, declared.parameters)) {
      const char* what = difference(*one, *other, level);
      if (what == nullptr) continue;
      cx.illegal("nonconforming-parameter", span,
                 "the {} of parameter '{}' does not conform to the declaration of '{}'", what, one->name,
                 declaration.name)
          .note(other->span, "declared here");
      return;
    }
  }
  cx.illegal("nonconforming-profile", span, "this profile does not conform to the declaration of '{}'",
             declaration.name)
      .note(declaration.span, "declared here");
}

}  // namespace pada::semantics
