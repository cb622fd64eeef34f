// Families of tree nodes, told apart by LLVM's `isa`, `cast` and `dyn_cast`.
#pragma once

#include <llvm/Support/Casting.h>

#include "support/check.h"

namespace pada {

using llvm::cast;
using llvm::dyn_cast;
using llvm::dyn_cast_if_present;
using llvm::isa;
using llvm::isa_and_present;

// The root of a family.
template <typename KindEnum>
struct Node {
  using Kind = KindEnum;
  Kind kind;
};

template <typename Root, typename Root::Kind Which>
struct NodeOf : Root {
  static constexpr auto kKind = Which;
  NodeOf() { this->kind = Which; }
  static bool classof(const Root* node) { return node->kind == Which; }
};

template <typename T>
concept ConcreteNode = std::is_same_v<std::remove_const_t<decltype(T::kKind)>, typename T::Kind>;

}  // namespace pada

// LLVM checks a `cast` only where `assert` is on. A cast of one of our nodes is checked in every build.
template <pada::ConcreteNode To, typename From>
  requires llvm::is_simple_type<From>::value
struct llvm::CastInfo<To, From> : llvm::CastIsPossible<To, From> {
  using Result = typename cast_retty<To, From>::ret_type;

  static Result doCast(const From& node) {
    PADA_CHECK(CastInfo::isPossible(node), "a node is of the kind to which it is cast");
    return CastInfo<To, From, Unchecked>::doCast(node);
  }
  static Result castFailed() { return nullptr; }
  static Result doCastIfPossible(const From& node) { return CastInfo<To, From, Unchecked>::doCastIfPossible(node); }

 private:
  struct Unchecked;  // As the third argument, it selects LLVM's own definition.
};
