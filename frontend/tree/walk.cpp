#include "frontend/tree/walk.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <deque>

#include "frontend/tree/members.h"

namespace pada::tree {
namespace {

class Children {
 public:
  Children(llvm::function_ref<void(const Child&)> each, llvm::function_ref<void(std::string_view)> missing)
      : each_(each), missing_(missing) {}

  // ---- Expressions

  void operator()(const Invalid&) {}
  void operator()(const Literal&) {}
  void operator()(const StringLiteral&) {}
  void operator()(const Null&) {}
  void operator()(const ObjectName&) {}
  void operator()(const DiscriminantName&) {}
  void operator()(const CurrentInstance&) {}
  void operator()(const Selected& name) { required("prefix", name.prefix); }
  void operator()(const Indexed& name) {
    required("prefix", name.prefix);
    all("index", name.indexes);
  }
  void operator()(const Slice& name) {
    required("prefix", name.prefix);
    constraint("range", name.range);
  }
  // `unheldAccess` is no child: it has the very arguments of the call within `access`.
  void operator()(const Dereference& name) { required("access", name.access); }
  void operator()(const Call& call) {
    callee(call.callee);
    const Subprogram* called = call.callee.subprogram;
    for (const auto [position, argument] : llvm::enumerate(call.arguments)) {
      const bool isDefault = argument != nullptr && called != nullptr && position < called->parameters.size() &&
                             argument == called->parameters[position]->initial;
      if (isDefault) {
        each_({.role = "argument", .node = argument, .isDefault = true});
      } else {
        required("argument", argument);
      }
    }
  }
  void operator()(const Operation& operation) {
    optional("left", operation.left);
    required("right", operation.right);
  }
  void operator()(const Conversion& conversion) { required("operand", conversion.operand); }
  void operator()(const Qualified& qualified) { required("operand", qualified.operand); }
  void operator()(const Membership& test) {
    required("tested", test.tested);
    for (const Choice& choice : test.choices) {
      if (choice.value != nullptr) {
        required("choice", choice.value);
      } else {
        constraint("choice", choice.subtype);
      }
    }
  }
  void operator()(const ArrayAggregate& aggregate) {
    for (const Expr* value : aggregate.positional) optional("value", value);
    for (const ArrayAggregate::Named& named : aggregate.named) {
      for (const Subtype* choice : named.choices) constraint("choice", choice);
      optional("value", named.value);
    }
    optional("others", aggregate.others);
  }
  void operator()(const RecordAggregate& aggregate) {
    optional("ancestor", aggregate.ancestor);
    for (const auto& [component, value] : aggregate.values) {
      if (component != nullptr) {
        optional(component->name, value);
      } else {
        lacks("component");
      }
    }
  }
  void operator()(const Allocator& allocator) {
    constraint("allocated", allocator.allocated);
    optional("initial", allocator.initial);
  }
  void operator()(const If& choice) {
    required("condition", choice.condition);
    required("then", choice.then);
    required("else", choice.otherwise);
  }
  void operator()(const Case& choice) {
    required("selector", choice.selector);
    all("value", choice.values);
  }
  void operator()(const Quantified& quantified) {
    required("iteration", &quantified.iteration);
    required("predicate", quantified.predicate);
  }
  void operator()(const Raise& raise) { optional("message", raise.message); }
  void operator()(const Attribute& attribute) {
    optional("prefix", attribute.prefix);
    all("argument", attribute.arguments);
  }
  void operator()(const SubprogramAccess& access) { callee(access.callee); }
  void operator()(const EntryCount& count) { callee(count.entry); }

  // ---- Declarations and statements

  void operator()(const ObjectDeclaration& declaration) { required("object", declaration.object); }
  void operator()(const SubtypeDeclaration& declaration) { required("subtype", declaration.subtype); }
  void operator()(const TypeDeclaration& declaration) { required("type", declaration.type); }
  void operator()(const BodyMark& mark) {
    if (mark.subprogram == nullptr) lacks("subprogram");
  }
  void operator()(const PackageDeclaration& package) { all("declaration", package.declarations); }
  void operator()(const PackageBody& package) { required("body", &package.body); }
  void operator()(const Assignment& assignment) {
    required("target", assignment.target);
    required("value", assignment.value);
  }
  void operator()(const CallStmt& statement) { required("call", statement.call); }
  void operator()(const IfStmt& statement) {
    for (const IfStmt::Branch& branch : statement.branches) {
      required("condition", branch.condition);
      all("then", branch.statements);
    }
    all("else", statement.otherwise);
  }
  void operator()(const CaseStmt& statement) {
    required("selector", statement.selector);
    for (const Stmts& alternative : statement.alternatives) {
      for (const auto [position, each] : llvm::enumerate(alternative)) required(position == 0 ? "when" : "then", each);
    }
  }
  void operator()(const Loop& loop) {
    optional("while", loop.whileCondition);
    if (loop.iteration) required("iteration", &*loop.iteration);
    all("statement", loop.statements);
  }
  void operator()(const Block& block) { required("body", &block.body); }
  void operator()(const Exit& exit) { optional("condition", exit.condition); }
  void operator()(const Goto&) {}
  void operator()(const LabelStmt&) {}
  void operator()(const Return& statement) { optional("value", statement.value); }
  void operator()(const ExtendedReturn& statement) {
    required("object", statement.object);
    handled(statement.handled);
  }
  void operator()(const RaiseStmt& raise) { optional("message", raise.message); }
  void operator()(const Assert& assertion) {
    required("condition", assertion.condition);
    optional("message", assertion.message);
  }
  void operator()(const SelectiveAccept& select) {
    for (const SelectiveAccept::Alternative& alternative : select.alternatives) required("alternative", &alternative);
    if (select.elsePart) all("else", *select.elsePart);
  }
  void operator()(const TimedCall& select) {
    required("call", select.call);
    all("served", select.whenServed);
    optional("delay", select.delay);
    all("else", select.otherwise);
  }
  void operator()(const AsynchronousSelect& select) {
    if (select.delay != nullptr) {
      required("trigger", select.delay);
    } else {
      required("trigger", select.call);
    }
    all("triggered", select.whenTriggered);
    all("abortable", select.abortablePart);
  }
  void operator()(const Requeue& requeue) { callee(requeue.entry); }
  void operator()(const Delay& delay) { required("time", delay.time); }
  void operator()(const Abort& abort) { all("task", abort.tasks); }

  // ---- Their parts

  void operator()(const Subtype& subtype) {
    if (subtype.parent != nullptr) constraint("parent", subtype.parent);
    optional("prefix", subtype.rangePrefix);
    if (subtype.low != nullptr || subtype.high != nullptr) {
      required("low", subtype.low);
      required("high", subtype.high);
    }
    for (const Subtype* range : subtype.indexRanges) constraint("index", range);
    all("discriminant", subtype.discriminantValues);
  }
  void operator()(const Type& type) {
    if (type.parentSubtype != nullptr) constraint("parent", type.parentSubtype);
    all("discriminant", type.ownDiscriminants);
    optional("default", type.defaultValue);
    const Shape& shape = type.shape();
    if (shape.definer != &type) return;
    for (const Subtype* index : shape.indexes) constraint("index", index);
    if (shape.is(TypeClass::kArray)) constraint("component", shape.component);
    if (shape.is(TypeClass::kAccess)) constraint("designated", shape.designated);
    all("component", shape.components);
    for (const Subprogram* entry : shape.entries) {
      if (entry->family != nullptr) constraint("family", entry->family);
    }
    optional("priority", shape.priority);
    optional("storage size", shape.storageSize);
    optional("cpu", shape.cpu);
  }
  void operator()(const Object& object) {
    if (object.renamed != nullptr) {
      required("renames", object.renamed);
      return;
    }
    if (!object.isParameter) constraint("subtype", object.subtype);
    optional("address", object.address);
    optional(object.isParameter ? "default" : "initial", object.initial);
  }
  void operator()(const Component& component) {
    constraint("subtype", component.subtype);
    optional("default", component.defaultValue);
  }
  void operator()(const Subprogram& subprogram) {
    optional("family index", subprogram.familyIndex);
    // An instance of a generic subprogram has the very parameters of the unit that it stands for.
    if (subprogram.alias == nullptr || subprogram.alias->parameters != subprogram.parameters)
      all("parameter", subprogram.parameters);
    for (const Condition& condition : subprogram.preconditions) required("precondition", condition.test);
    all("old", subprogram.oldValues);
    for (const Condition& condition : subprogram.postconditions) required("postcondition", condition.test);
    optional("barrier", subprogram.barrier);
    optional("body", subprogram.body);
  }
  void operator()(const Predicate& predicate) {
    required("instance", predicate.instance);
    required("condition", predicate.condition);
  }
  void operator()(const Iteration& iteration) {
    if (iteration.range != nullptr) {
      constraint("range", iteration.range);
    } else if (iteration.array != nullptr) {
      required("array", iteration.array);
    } else {
      all("set-up", iteration.setUp);
      required("has element", iteration.hasElement);
      required("next", iteration.next);
    }
    required("parameter", iteration.parameter);
  }
  void operator()(const Handler& handler) {
    optional("occurrence", handler.occurrence);
    all("statement", handler.statements);
  }
  void operator()(const Body& body) {
    all("declaration", body.declarations);
    handled(body.handled);
  }
  void operator()(const SelectiveAccept::Alternative& alternative) {
    optional("guard", alternative.guard);
    if (const std::optional<Accept>& accept = alternative.accept) {
      callee(accept->entry);
      all("parameter", accept->parameters);
      if (accept->body) handled(*accept->body);
    }
    optional("delay", alternative.delay);
    all("then", alternative.statements);
  }

 private:
  void lacks(std::string_view role) {
    if (missing_) missing_(role);
  }
  template <typename T>
  void optional(std::string_view role, const T* child) {
    if (child != nullptr) each_({.role = role, .node = child});
  }
  template <typename T>
  void required(std::string_view role, const T* child) {
    if (child == nullptr) lacks(role);
    optional(role, child);
  }
  template <typename T>
  void all(std::string_view role, const std::vector<T*>& children) {
    for (const T* child : children) required(role, child);
  }
  void constraint(std::string_view role, const Subtype* subtype) {
    if (subtype == nullptr || !subtype->isDeclared) required(role, subtype);
  }
  void callee(const Callee& callee) {
    if (callee.subprogram == nullptr) lacks("subprogram");
    optional("target", callee.target);
    optional("member", callee.member);
    optional("access", callee.access);
  }
  void handled(const HandledStatements& handled) {
    all("statement", handled.statements);
    for (const Handler& handler : handled.handlers) required("handler", &handler);
  }

  llvm::function_ref<void(const Child&)> each_;
  llvm::function_ref<void(std::string_view)> missing_;
};

class References {
 public:
  explicit References(llvm::function_ref<void(AnyNode)> each) : each_(each) {}

  // ---- Expressions. `forEachReference` sees to the subtype that each has.

  void operator()(const Invalid&) {}
  void operator()(const Literal&) {}
  void operator()(const StringLiteral&) {}
  void operator()(const Null&) {}
  void operator()(const ObjectName&) {}
  void operator()(const DiscriminantName&) {}
  void operator()(const CurrentInstance&) {}
  void operator()(const Selected&) {}
  void operator()(const Indexed&) {}
  void operator()(const Slice&) {}
  void operator()(const Dereference& name) {
    if (const auto* unheld = dyn_cast_if_present<Call>(name.unheldAccess)) (*this)(*unheld);
  }
  void operator()(const Call& call) { subprogram(call.callee.subprogram); }
  void operator()(const Operation&) {}
  void operator()(const Conversion&) {}
  void operator()(const Qualified&) {}
  void operator()(const Membership& test) {
    for (const Choice& choice : test.choices) predicates(choice.subtype);
  }
  void operator()(const ArrayAggregate&) {}
  void operator()(const RecordAggregate&) {}
  void operator()(const Allocator& allocator) { predicates(allocator.allocated); }
  void operator()(const If&) {}
  void operator()(const Case&) {}
  void operator()(const Quantified&) {}
  void operator()(const Raise&) {}
  void operator()(const Attribute& attribute) { subprogram(dyn_cast_if_present<Subprogram>(attribute.prefixEntity)); }
  void operator()(const SubprogramAccess& access) { subprogram(access.callee.subprogram); }
  void operator()(const EntryCount& count) { subprogram(count.entry.subprogram); }

  // ---- Declarations and statements

  void operator()(const ObjectDeclaration&) {}
  void operator()(const SubtypeDeclaration&) {}
  void operator()(const TypeDeclaration&) {}
  void operator()(const BodyMark& mark) { subprogram(mark.subprogram); }
  void operator()(const PackageDeclaration&) {}
  void operator()(const PackageBody&) {}
  void operator()(const Assignment&) {}
  void operator()(const CallStmt&) {}
  void operator()(const IfStmt&) {}
  void operator()(const CaseStmt&) {}
  void operator()(const Loop&) {}
  void operator()(const Block&) {}
  void operator()(const Exit&) {}
  void operator()(const Goto&) {}
  void operator()(const LabelStmt&) {}
  void operator()(const Return&) {}
  void operator()(const ExtendedReturn&) {}
  void operator()(const RaiseStmt&) {}
  void operator()(const Assert&) {}
  void operator()(const SelectiveAccept&) {}
  void operator()(const TimedCall&) {}
  void operator()(const AsynchronousSelect&) {}
  void operator()(const Requeue& requeue) { subprogram(requeue.entry.subprogram); }
  void operator()(const Delay&) {}
  void operator()(const Abort&) {}

  // ---- Their parts

  void operator()(const Subtype& subtype) { predicates(&subtype); }
  void operator()(const Type& type) {
    predicates(type.first);
    subprogram(type.equality);
    if (type.isTagged) {
      for (const Subprogram* primitive : type.primitives) subprogram(primitive);
    }
    const Shape& shape = type.shape();
    predicates(shape.component);
    predicates(shape.designated);
    subprogram(shape.taskBody);
    for (const Subprogram* entry : shape.entries) subprogram(entry);
  }
  void operator()(const Object& object) { predicates(object.subtype); }
  void operator()(const Component& component) { predicates(component.subtype); }
  void operator()(const Subprogram& declared) {
    predicates(declared.result);
    subprogram(declared.alias);
    subprogram(declared.overriddenBy);
  }
  void operator()(const Predicate&) {}
  void operator()(const Iteration&) {}
  void operator()(const Handler&) {}
  void operator()(const Body&) {}
  void operator()(const SelectiveAccept::Alternative&) {}

  void predicates(const Subtype* subtype) {
    for (; subtype != nullptr; subtype = subtype->parent) {
      for (const Predicate* predicate : subtype->predicates) each_(predicate);
    }
  }

 private:
  void subprogram(const Subprogram* named) {
    if (named != nullptr) each_(named);
  }

  llvm::function_ref<void(AnyNode)> each_;
};

class Walker {
 public:
  Walker(llvm::function_ref<void(const Visit&)> each, FileTest takesUnused) : each_(each), takesUnused_(takesUnused) {}

  void run(const Program& program) {
    if (program.main != nullptr) refer(program.main, nullptr);
    for (const Stmt* item : program.libraryItems) descend({.node = item, .role = "library item"});
    for (; !referred_.empty(); referred_.pop_front()) descend(referred_.front());
  }

 private:
  // A predicate does not know its frame, but all that it names is in reach of any frame that refers to it.
  void refer(AnyNode node, const Subprogram* from) {
    if (!seen_.insert(addressOf(node)).second) return;
    const auto* subprogram = nodeAs<Subprogram>(node);
    referred_.push_back({.node = node, .frame = subprogram != nullptr ? subprogram->enclosing : from});
  }

  void referToUnused(AnyNode node) {
    const semantics::Region* region = nullptr;
    if (const auto* subprogram = nodeAs<Subprogram>(node)) {
      region = subprogram->inner;
    } else if (const auto* declaration = nodeAs<PackageDeclaration>(node);
               declaration != nullptr && declaration->package != nullptr) {
      region = declaration->package->inner;
    } else if (const auto* type = nodeAs<Type>(node); type != nullptr && type->shape().is(TypeClass::kProtected)) {
      region = type->shape().members;
    }
    if (region == nullptr) return;
    for (const Subprogram* member : subprogramsIn(*region)) {
      if (member->span.file != nullptr && takesUnused_(*member->span.file)) refer(member, nullptr);
    }
  }

  static const Subprogram* frameWithin(const Visit& parent) {
    if (const auto* subprogram = nodeAs<Subprogram>(parent.node)) return subprogram;
    const auto* object = nodeAs<Object>(parent.node);
    const bool isParameter = object != nullptr && object->isParameter && parent.frame != nullptr;
    return isParameter ? parent.frame->enclosing : parent.frame;
  }

  // Other nodes cost less to visit again than to remember: they declare nothing, and have no shared children.
  static bool isWorthRemembering(AnyNode node) {
    if (const auto* expr = nodeAs<Expr>(node))
      return isa<Call, ArrayAggregate, RecordAggregate, Allocator, Quantified>(expr);
    return nodeAs<Subtype>(node) != nullptr || nodeAs<Type>(node) != nullptr || nodeAs<Component>(node) != nullptr;
  }

  void descend(const Visit& root) {
    stack_.push_back(root);
    while (!stack_.empty()) {
      Visit next = stack_.pop_back_val();
      if (!next.isRepeat && isWorthRemembering(next.node)) next.isRepeat = !seen_.insert(addressOf(next.node)).second;
      each_(next);
      if (next.isRepeat) continue;
      forEachReference(next.node, [&](AnyNode node) { refer(node, next.frame); });
      if (takesUnused_) referToUnused(next.node);
      const std::size_t first = stack_.size();
      const void* parent = addressOf(next.node);
      const Subprogram* frame = frameWithin(next);
      forEachChild(next.node, [&](const Child& child) {
        stack_.push_back({.node = child.node,
                          .role = child.role,
                          .parent = parent,
                          .frame = frame,
                          .depth = next.depth + 1,
                          .isRepeat = child.isDefault});
      });
      std::reverse(stack_.begin() + first, stack_.end());
    }
  }

  llvm::function_ref<void(const Visit&)> each_;
  FileTest takesUnused_;
  llvm::DenseSet<const void*> seen_;
  llvm::SmallVector<Visit, 0> stack_;
  std::deque<Visit> referred_;
};

}  // namespace

const void* addressOf(AnyNode node) {
  return std::visit([](const void* pointer) { return pointer; }, node);
}

Span spanOf(AnyNode node) {
  return std::visit(
      [](const auto* pointer) {
        if constexpr (requires { pointer->span; }) {
          return pointer->span;
        } else {
          return Span();
        }
      },
      node);
}

void forEachChild(AnyNode parent, llvm::function_ref<void(const Child&)> each,
                  llvm::function_ref<void(std::string_view)> missing) {
  tree::visit(parent, Children(each, missing));
}

void forEachReference(AnyNode node, llvm::function_ref<void(AnyNode)> each) {
  References references(each);
  if (const auto* expr = nodeAs<Expr>(node)) references.predicates(expr->subtype);
  tree::visit(node, references);
}

void walk(const Program& program, llvm::function_ref<void(const Visit&)> each, FileTest takesUnused) {
  Walker(each, takesUnused).run(program);
}

}  // namespace pada::tree
