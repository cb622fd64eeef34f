// Code is *inert* if it can neither tamper with a container nor wait for another task to. A hold is needless if all of
// its master is inert. Only what is listed here counts as inert, so an omission costs time and never a check.
//
// Every tampering check reads an atomic count, and a use of an atomic object is not inert. So the containers'
// operations need no marks: their bodies are read like any others.
//
// Each master, subprogram and default is a *stretch* of code, which is inert unless something in it is not. That is
// spread from stretch to stretch once all have been read, so calls may be of any depth, and recursive.
#include "analysis/holds.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/SaveAndRestore.h>

#include "analysis/names.h"
#include "analysis/type_properties.h"

namespace pada::analysis {
namespace {

// The call in a name of the form `F (...).Element.all`.
const tree::Call* referenceCallIn(const tree::Dereference& name) {
  const auto* discriminant = dyn_cast<tree::Selected>(name.access);
  return discriminant != nullptr ? dyn_cast<tree::Call>(discriminant->prefix) : nullptr;
}

// Such as the elementary functions. Any other import might block, or call back.
bool isInertImport(const tree::Subprogram& import) {
  using tree::Intrinsic;
  switch (import.intrinsic) {
    case Intrinsic::kNone:
      return import.result != nullptr && import.result->shape().is(tree::TypeClass::kFloat) &&
             llvm::all_of(import.parameters,
                          [](const tree::Object* each) { return each->subtype->shape().isScalar(); });
    case Intrinsic::kUncheckedConversion:
    case Intrinsic::kShiftLeft:
    case Intrinsic::kShiftRight:
    case Intrinsic::kShiftRightArithmetic:
    case Intrinsic::kRotateLeft:
    case Intrinsic::kRotateRight: return true;
    default: return false;
  }
}

// False if comparing two values may call an "=" of the program's.
bool hasPlainEquality(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (shape.isElementary()) return true;
  if (shape.is(tree::TypeClass::kArray)) return hasPlainEquality(*shape.component->type);
  return shape.is(tree::TypeClass::kRecord) && !shape.definer->isTagged && type.equality == nullptr &&
         (type.parent() == nullptr || hasPlainEquality(*type.parent())) &&
         llvm::all_of(shape.components,
                      [](const tree::Component* each) { return hasPlainEquality(*each->subtype->type); });
}

class HoldFinder {
 public:
  NeedlessHolds run(const tree::Program& program, const Uses& uses) {
    now_ = newStretch();
    require(false);  // What the library holds is held for ever.
    for (const tree::Stmt* item : program.libraryItems) scan(item);
    for (const tree::Subprogram* subprogram : uses.subprograms()) {
      now_ = stretchOf(subprogram).first;
      scan(subprogram);
    }
    spread();
    return conclude();
  }

  // ---- Names

  void operator()(const tree::Invalid&) { require(false); }
  void operator()(const tree::Literal&) {}
  void operator()(const tree::StringLiteral&) {}
  void operator()(const tree::Null&) {}
  void operator()(const tree::DiscriminantName&) {}
  void operator()(const tree::CurrentInstance&) {}
  void operator()(const tree::ObjectName& name) { scanName(name); }
  void operator()(const tree::Selected& name) { scanName(name); }
  void operator()(const tree::Indexed& name) { scanName(name); }
  void operator()(const tree::Slice& name) {
    require(!name.range->hasPredicates());
    scanName(name);
  }
  void operator()(const tree::Dereference& name) {
    if (name.unheldAccess == nullptr) {
      scanName(name);
      return;
    }
    require(!isAtomicOrVolatile(name));
    scanChildren(referenceCallIn(name));
    holds_.push_back({.element = &name, .master = now_});
  }
  void operator()(const tree::Conversion& conversion) { scanChildren(&conversion); }
  void operator()(const tree::Qualified& qualified) { scanChildren(&qualified); }

  // ---- New values, as opposed to views of them

  void operator()(const tree::Call& call) {
    scanValue(call);
    const tree::Subprogram& called = call.callee.subprogram->implementation();
    require(!call.dispatches && call.callee.access == nullptr && called.concurrentType == nullptr);
    dependOn(stretchOf(&called).first);
  }
  void operator()(const tree::Operation& operation) {
    const bool compares = operation.op == tree::Operator::kEqual || operation.op == tree::Operator::kNotEqual;
    require(!compares || hasPlainEquality(operation.right->type()));
    scanValue(operation);
  }
  void operator()(const tree::Membership& test) {
    require(hasPlainEquality(test.tested->type()));
    for (const tree::Choice& choice : test.choices)
      require(choice.subtype == nullptr || !choice.subtype->hasPredicates());
    scanValue(test);
  }
  void operator()(const tree::ArrayAggregate& aggregate) {
    require(!aggregate.shape().component->hasPredicates() && !usesDefaults(aggregate));
    for (const tree::ArrayAggregate::Named& named : aggregate.named)
      require(llvm::none_of(named.choices, std::mem_fn(&tree::Subtype::hasPredicates)));
    scanValue(aggregate);
  }
  void operator()(const tree::RecordAggregate& aggregate) {
    require(aggregate.ancestorSubtype == nullptr);
    for (const auto& [component, value] : aggregate.values)
      require(value != nullptr && !component->subtype->hasPredicates());
    scanValue(aggregate);
  }
  void operator()(const tree::Allocator& allocator) { scanNotInert(&allocator); }
  void operator()(const tree::If& choice) { scanValue(choice); }
  void operator()(const tree::Case& choice) {
    require(!types_.needsFinalization(choice.type()));
    scanAsMaster(choice.selector);
    for (const tree::Expr* value : choice.values) scan(value);
  }
  void operator()(const tree::Quantified& quantified) {
    scanLoop(quantified.iteration, [&] { scanAsMaster(quantified.predicate); });
  }
  void operator()(const tree::Raise& raise) { scanValue(raise); }
  void operator()(const tree::Attribute& attribute) {
    require(attribute.id != tree::AttributeId::kCallable && attribute.id != tree::AttributeId::kTerminated);
    scanValue(attribute);
  }
  void operator()(const tree::SubprogramAccess& access) { scanValue(access); }
  void operator()(const tree::EntryCount& count) { scanNotInert(&count); }

  // ---- Declarations and statements. `scan` makes each a master, unless what it holds outlasts it.

  void operator()(const tree::ObjectDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::SubtypeDeclaration& declaration) { scanNotInert(&declaration); }
  void operator()(const tree::TypeDeclaration& declaration) { scanNotInert(&declaration); }
  void operator()(const tree::BodyMark&) {}
  void operator()(const tree::PackageDeclaration& declaration) { scanChildren(&declaration); }
  void operator()(const tree::PackageBody& body) { scanChildren(&body); }
  void operator()(const tree::Assignment& assignment) {
    require(!types_.needsFinalization(assignment.target->type()));
    scanChildren(&assignment);
  }
  void operator()(const tree::CallStmt& statement) { scanChildren(&statement); }
  void operator()(const tree::IfStmt& statement) { scanWithExpressionsAsMasters(&statement); }
  void operator()(const tree::CaseStmt& statement) { scanWithExpressionsAsMasters(&statement); }
  void operator()(const tree::Loop& loop) {
    if (!loop.iteration) {
      scanWithExpressionsAsMasters(&loop);
      return;
    }
    scanLoop(*loop.iteration, [&] {
      for (const tree::Stmt* statement : loop.statements) scan(statement);
    });
  }
  void operator()(const tree::Block& block) { scanChildren(&block); }
  void operator()(const tree::Exit& exit) { scanChildren(&exit); }
  void operator()(const tree::Goto&) {}
  void operator()(const tree::LabelStmt&) {}
  void operator()(const tree::Return& statement) {
    require(statement.value == nullptr || !types_.needsFinalization(statement.value->type()));
    scanChildren(&statement);
  }
  void operator()(const tree::ExtendedReturn& statement) {
    require(false);
    tree::forEachChild(&statement, [&](const tree::Child& child) {
      if (child.node == tree::AnyNode(statement.object)) {
        scanWithoutHolds(statement.object->initial);
      } else {
        scan(child.node);
      }
    });
  }
  void operator()(const tree::RaiseStmt& raise) { scanChildren(&raise); }
  void operator()(const tree::Assert& assertion) { scanChildren(&assertion); }
  void operator()(const tree::SelectiveAccept& select) { scanNotInert(&select); }
  void operator()(const tree::TimedCall& select) { scanNotInert(&select); }
  void operator()(const tree::AsynchronousSelect& select) {
    require(false);
    tree::forEachChild(&select, [&](const tree::Child& child) {
      if (child.node == tree::AnyNode(select.delay)) {
        scanWithoutHolds(select.delay->time);
      } else {
        scan(child.node);
      }
    });
  }
  void operator()(const tree::Requeue& requeue) { scanNotInert(&requeue); }
  void operator()(const tree::Delay& delay) { scanNotInert(&delay); }
  void operator()(const tree::Abort& abort) { scanNotInert(&abort); }

  // ---- Their parts

  void operator()(const tree::Subtype& subtype) {
    require(!subtype.hasPredicates());
    for (const tree::Subtype* range : subtype.indexRanges) require(!range->hasPredicates());
    scanChildren(&subtype);
  }
  void operator()(const tree::Type& type) { scanNotInert(&type); }
  void operator()(const tree::Component& component) { scanNotInert(&component); }
  void operator()(const tree::Predicate& predicate) { scanNotInert(&predicate); }
  void operator()(const tree::Iteration& iteration) { scanNotInert(&iteration); }
  void operator()(const tree::Object& object) {
    if (object.renamed != nullptr) {
      scanRenamed(*object.renamed);
      return;
    }
    if (object.isParameter) return;
    inMaster([&] {
      const tree::Type& type = *object.subtype->type;
      require(!types_.needsFinalization(type) && !types_.mayContainTasks(type) && object.address == nullptr);
      require(object.initial != nullptr || !type.hasSubcomponentDefaults());
      require(!object.subtype->hasPredicates());
      scanChildren(&object);
    });
  }
  void operator()(const tree::Subprogram& subprogram) {
    require(subprogram.oldValues.empty());
    for (const tree::Object* parameter : subprogram.parameters) require(!parameter->subtype->hasPredicates());
    require(subprogram.body != nullptr || (subprogram.isImported && isInertImport(subprogram)));
    tree::forEachChild(&subprogram, [&](const tree::Child& child) { inMaster([&] { scan(child.node); }); });
  }
  void operator()(const tree::Handler& handler) {
    for (const tree::Stmt* statement : handler.statements) scan(statement);
  }
  void operator()(const tree::Body& body) { scanChildren(&body); }
  void operator()(const tree::SelectiveAccept::Alternative& alternative) { scanWithExpressionsAsMasters(&alternative); }

 private:
  using StretchId = std::uint32_t;

  struct Stretch {
    bool isInert = true;
    llvm::SmallVector<StretchId, 2> dependents;
  };

  // An element that is held, or a loop that holds its container.
  struct Hold {
    const tree::Dereference* element = nullptr;
    const tree::Iteration* loop = nullptr;
    StretchId master = 0;
    bool mustGo = false;
  };

  // ---- Stretches

  StretchId newStretch() {
    stretches_.emplace_back();
    return stretches_.size() - 1;
  }

  // That of a subprogram or a default, and whether it is new.
  std::pair<StretchId, bool> stretchOf(const void* node) {
    const auto [entry, isNew] = named_.try_emplace(node, stretches_.size());
    if (isNew) newStretch();
    return {entry->second, isNew};
  }

  void require(bool condition) { stretches_[now_].isInert &= condition; }
  void dependOn(StretchId other) { stretches_[other].dependents.push_back(now_); }

  void inMaster(llvm::function_ref<void()> contents) {
    const StretchId master = newStretch();
    dependOn(master);
    const llvm::SaveAndRestore inner(now_, master);
    contents();
  }

  void spread() {
    std::vector<StretchId> waiting;
    for (StretchId id = 0; id < stretches_.size(); ++id) {
      if (!stretches_[id].isInert) waiting.push_back(id);
    }
    while (!waiting.empty()) {
      const StretchId id = waiting.back();
      waiting.pop_back();
      for (const StretchId dependent : stretches_[id].dependents) {
        if (std::exchange(stretches_[dependent].isInert, false)) waiting.push_back(dependent);
      }
    }
  }

  // A shared element is held if any of its masters needs that.
  NeedlessHolds conclude() {
    NeedlessHolds needless;
    llvm::DenseSet<const tree::Dereference*> needed;
    for (const Hold& hold : holds_) {
      if (!hold.mustGo && !stretches_[hold.master].isInert) {
        needed.insert(hold.element);
      } else if (hold.loop != nullptr) {
        needless.loops.insert(hold.loop);
      }
    }
    for (const Hold& hold : holds_) {
      if (hold.element != nullptr && (hold.mustGo || !needed.contains(hold.element)))
        needless.elements.insert(hold.element);
    }
    return needless;
  }

  // ---- Scanning

  void scan(tree::AnyNode node) {
    const auto* expr = tree::nodeAs<tree::Expr>(node);
    const auto* statement = tree::nodeAs<tree::Stmt>(node);
    require(expr == nullptr || !expr->subtype->hasPredicates());
    // What a renaming holds is held until the master around the declaration is left.
    if (statement != nullptr && !isa<tree::ObjectDeclaration, tree::PackageDeclaration, tree::PackageBody>(statement)) {
      inMaster([&] { tree::visit(node, *this); });
    } else {
      tree::visit(node, *this);
    }
  }

  void scanChildren(tree::AnyNode node) {
    tree::forEachChild(node, [&](const tree::Child& child) {
      if (child.isDefault) {
        scanDefault(*tree::nodeAs<tree::Expr>(child.node));
      } else {
        scan(child.node);
      }
    });
  }

  // It is shared with other masters, so its own holds stay.
  void scanDefault(const tree::Expr& value) {
    const auto [stretch, isNew] = stretchOf(&value);
    dependOn(stretch);
    if (!isNew) return;
    const llvm::SaveAndRestore inner(now_, stretch);
    const std::size_t first = holds_.size();
    scan(&value);
    const auto isOwn = [&](const Hold& hold) { return hold.master == now_ && !hold.mustGo; };
    holds_.erase(std::remove_if(holds_.begin() + first, holds_.end(), isOwn), holds_.end());
  }

  void scanNotInert(tree::AnyNode node) {
    require(false);
    scanChildren(node);
  }

  void scanName(const tree::Expr& name) {
    require(!isAtomicOrVolatile(name));
    scanChildren(&name);
  }

  void scanValue(const tree::Expr& value) {
    require(!types_.needsFinalization(value.type()));
    scanChildren(&value);
  }

  void scanAsMaster(const tree::Expr* expr) {
    if (expr != nullptr) inMaster([&] { scan(expr); });
  }

  void scanWithExpressionsAsMasters(tree::AnyNode node) {
    tree::forEachChild(node, [&](const tree::Child& child) {
      if (const auto* expr = tree::nodeAs<tree::Expr>(child.node)) {
        scanAsMaster(expr);
      } else {
        scan(child.node);
      }
    });
  }

  // For an expression that the manual makes a master, but whose temporaries last as long as those of the construct
  // around it. A hold would last too long, and forbid what is allowed.
  void scanWithoutHolds(const tree::Expr* expr) {
    if (expr == nullptr) return;
    const std::size_t first = holds_.size();
    scan(expr);
    for (Hold& hold : llvm::drop_begin(holds_, first)) hold.mustGo |= hold.master == now_;
  }

  // Only an element of which the renamed object is a part stays held, and not one that gave an index or a pointer.
  void scanRenamed(const tree::Expr& name) {
    const tree::Expr* whole = &name;
    while (const tree::Expr* prefix = prefixOf(*whole)) {
      if (const auto* indexed = dyn_cast<tree::Indexed>(whole)) {
        for (const tree::Expr* index : indexed->indexes) scanWithoutHolds(index);
      } else if (const auto* slice = dyn_cast<tree::Slice>(whole); slice != nullptr && !slice->range->isDeclared) {
        scanWithoutHolds(slice->range->low);
        scanWithoutHolds(slice->range->high);
      }
      whole = prefix;
    }
    const auto* dereference = dyn_cast<tree::Dereference>(whole);
    if (dereference != nullptr && referenceCallIn(*dereference) == nullptr) {
      scanWithoutHolds(&name);
    } else {
      scan(&name);
    }
  }

  void scanLoop(const tree::Iteration& iteration, llvm::function_ref<void()> body) {
    inMaster([&] {
      if (iteration.range != nullptr) {
        require(!iteration.range->hasPredicates());
        if (!iteration.range->isDeclared) inMaster([&] { scan(iteration.range); });
      }
      if (iteration.array != nullptr) scanRenamed(*iteration.array);
      for (const tree::Object* object : iteration.setUp) {
        if (object == iteration.hold) {
          holds_.push_back({.loop = &iteration, .master = now_});
        } else {
          scan(object);
        }
      }
      scanAsMaster(iteration.hasElement);
      scanAsMaster(iteration.next);
      inMaster([&] {
        // The loop's one hold stands for those of all its elements.
        if (iteration.hold != nullptr) {
          scanWithoutHolds(iteration.parameter->renamed);
        } else if (iteration.parameter->renamed != nullptr) {
          scan(iteration.parameter->renamed);
        }
        body();
      });
    });
  }

  TypeProperties types_;
  std::vector<Stretch> stretches_;
  llvm::DenseMap<const void*, StretchId> named_;
  std::vector<Hold> holds_;
  StretchId now_ = 0;
};

}  // namespace

NeedlessHolds findNeedlessHolds(const tree::Program& program, const Uses& uses) {
  return uses.hasHolds() ? HoldFinder().run(program, uses) : NeedlessHolds();
}

}  // namespace pada::analysis
