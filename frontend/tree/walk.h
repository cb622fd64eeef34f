// The one walk over the typed tree.
//
// The *children* of a node are what is written inside it. A subprogram or a predicate is no node's child: it is found
// by a *reference*, such as a call. So is a subtype that has a declaration of its own. Some children are shared, such
// as the default of a parameter, so whoever recurses through them must remember those or may take exponential time.
//
// A new kind of node fails to compile in `visit`, and then in each set of overloads that `visit` is given. To keep it
// so, such a set must have no member that takes an Expr, a Stmt or `auto`.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <string_view>
#include <variant>

#include "frontend/diagnostics/internal_error.h"
#include "frontend/tree/statements.h"

namespace pada::tree {

// Calls the visitor with the node as its own type.
template <typename Visitor>
decltype(auto) visit(const Expr& expr, Visitor&& visitor) {
  switch (expr.kind) {
    case ExprKind::kInvalid: return visitor(cast<Invalid>(expr));
    case ExprKind::kLiteral: return visitor(cast<Literal>(expr));
    case ExprKind::kStringLiteral: return visitor(cast<StringLiteral>(expr));
    case ExprKind::kNull: return visitor(cast<Null>(expr));
    case ExprKind::kObjectName: return visitor(cast<ObjectName>(expr));
    case ExprKind::kDiscriminantName: return visitor(cast<DiscriminantName>(expr));
    case ExprKind::kCurrentInstance: return visitor(cast<CurrentInstance>(expr));
    case ExprKind::kSelected: return visitor(cast<Selected>(expr));
    case ExprKind::kIndexed: return visitor(cast<Indexed>(expr));
    case ExprKind::kSlice: return visitor(cast<Slice>(expr));
    case ExprKind::kDereference: return visitor(cast<Dereference>(expr));
    case ExprKind::kCall: return visitor(cast<Call>(expr));
    case ExprKind::kOperation: return visitor(cast<Operation>(expr));
    case ExprKind::kConversion: return visitor(cast<Conversion>(expr));
    case ExprKind::kQualified: return visitor(cast<Qualified>(expr));
    case ExprKind::kMembership: return visitor(cast<Membership>(expr));
    case ExprKind::kArrayAggregate: return visitor(cast<ArrayAggregate>(expr));
    case ExprKind::kRecordAggregate: return visitor(cast<RecordAggregate>(expr));
    case ExprKind::kAllocator: return visitor(cast<Allocator>(expr));
    case ExprKind::kIf: return visitor(cast<If>(expr));
    case ExprKind::kCase: return visitor(cast<Case>(expr));
    case ExprKind::kQuantified: return visitor(cast<Quantified>(expr));
    case ExprKind::kRaise: return visitor(cast<Raise>(expr));
    case ExprKind::kAttribute: return visitor(cast<Attribute>(expr));
    case ExprKind::kSubprogramAccess: return visitor(cast<SubprogramAccess>(expr));
    case ExprKind::kEntryCount: return visitor(cast<EntryCount>(expr));
  }
  internalError(expr.span, "an expression is of no known kind");
}

template <typename Visitor>
decltype(auto) visit(const Stmt& statement, Visitor&& visitor) {
  switch (statement.kind) {
    case StmtKind::kObjectDeclaration: return visitor(cast<ObjectDeclaration>(statement));
    case StmtKind::kSubtypeDeclaration: return visitor(cast<SubtypeDeclaration>(statement));
    case StmtKind::kTypeDeclaration: return visitor(cast<TypeDeclaration>(statement));
    case StmtKind::kBodyMark: return visitor(cast<BodyMark>(statement));
    case StmtKind::kPackageDeclaration: return visitor(cast<PackageDeclaration>(statement));
    case StmtKind::kPackageBody: return visitor(cast<PackageBody>(statement));
    case StmtKind::kAssignment: return visitor(cast<Assignment>(statement));
    case StmtKind::kCall: return visitor(cast<CallStmt>(statement));
    case StmtKind::kIf: return visitor(cast<IfStmt>(statement));
    case StmtKind::kCase: return visitor(cast<CaseStmt>(statement));
    case StmtKind::kLoop: return visitor(cast<Loop>(statement));
    case StmtKind::kBlock: return visitor(cast<Block>(statement));
    case StmtKind::kExit: return visitor(cast<Exit>(statement));
    case StmtKind::kGoto: return visitor(cast<Goto>(statement));
    case StmtKind::kLabel: return visitor(cast<LabelStmt>(statement));
    case StmtKind::kReturn: return visitor(cast<Return>(statement));
    case StmtKind::kExtendedReturn: return visitor(cast<ExtendedReturn>(statement));
    case StmtKind::kRaise: return visitor(cast<RaiseStmt>(statement));
    case StmtKind::kAssert: return visitor(cast<Assert>(statement));
    case StmtKind::kDelay: return visitor(cast<Delay>(statement));
    case StmtKind::kSelectiveAccept: return visitor(cast<SelectiveAccept>(statement));
    case StmtKind::kTimedCall: return visitor(cast<TimedCall>(statement));
    case StmtKind::kAsynchronousSelect: return visitor(cast<AsynchronousSelect>(statement));
    case StmtKind::kRequeue: return visitor(cast<Requeue>(statement));
    case StmtKind::kAbort: return visitor(cast<Abort>(statement));
  }
  internalError(statement.span, "a statement is of no known kind");
}

// Never null. An Object or a Component stands for its declaration.
using AnyNode = std::variant<const Expr*, const Stmt*, const Subtype*, const Type*, const Object*, const Component*,
                             const Subprogram*, const Predicate*, const Iteration*, const Handler*, const Body*,
                             const SelectiveAccept::Alternative*>;

// Calls the visitor with the node as its own type, be it an expression, a statement or anything else.
template <typename Visitor>
decltype(auto) visit(AnyNode node, Visitor&& visitor) {
  return std::visit(
      [&]<typename T>(const T* pointer) -> decltype(auto) {
        if constexpr (std::is_same_v<T, Expr> || std::is_same_v<T, Stmt>) {
          return tree::visit(*pointer, visitor);
        } else {
          return visitor(*pointer);
        }
      },
      node);
}

// Null unless the node is a T, which may be a kind of expression or statement.
template <typename T>
const T* nodeAs(AnyNode node) {
  if constexpr (ConcreteNode<T> && std::is_base_of_v<Expr, T>) {
    return dyn_cast_if_present<T>(nodeAs<Expr>(node));
  } else if constexpr (ConcreteNode<T> && std::is_base_of_v<Stmt, T>) {
    return dyn_cast_if_present<T>(nodeAs<Stmt>(node));
  } else {
    const T* const* pointer = std::get_if<const T*>(&node);
    return pointer != nullptr ? *pointer : nullptr;
  }
}

const void* addressOf(AnyNode node);
// Empty for a node that has no position of its own.
Span spanOf(AnyNode node);

struct Child {
  std::string_view role;  // What it is to its parent, such as "condition".
  AnyNode node;
  bool isDefault = false;  // An argument that is the parameter's default, and so the child of every such call.
};

// In the order of the source. `missing` is given the role of each child that must be there and is not.
void forEachChild(AnyNode parent, llvm::function_ref<void(const Child&)> each,
                  llvm::function_ref<void(std::string_view)> missing = nullptr);

// The subprograms that the node names or makes callable, and the predicates of the subtypes that it names.
void forEachReference(AnyNode node, llvm::function_ref<void(AnyNode)> each);

struct Visit {
  AnyNode node;
  std::string_view role;
  const void* parent = nullptr;       // As `addressOf` gives it. Null at depth zero.
  const Subprogram* frame = nullptr;  // The innermost around the node. Null at library level.
  unsigned depth = 0;
  bool isRepeat = false;  // It is shared, and its children are visited at another place.
};

using FileTest = llvm::function_ref<bool(const SourceFile&)>;

// Visits the library items, then the subprograms and predicates that references lead to from them and from the main
// procedure, in the order in which they are found. A parent comes before its children. It takes linear time, and does
// not recurse.
//
// In the files that pass `takesUnused`, it also visits the subprograms that nothing refers to, except those of blocks.
void walk(const Program& program, llvm::function_ref<void(const Visit&)> each, FileTest takesUnused = nullptr);

}  // namespace pada::tree
