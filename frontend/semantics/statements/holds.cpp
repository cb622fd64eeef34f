// Code is *inert* if it can neither tamper with a container nor wait for another task to. A hold is dropped if all of
// its master is inert. Only what is listed here counts as inert, so an omission costs time and never a check.
//
// Every tampering check reads an atomic count, and a use of an atomic object is not inert. So the containers'
// operations need no marks: their bodies are read like any others.
#include "frontend/semantics/statements/holds.h"

#include <llvm/Support/SaveAndRestore.h>

#include "frontend/library.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

const Call* referenceCallIn(const Expr& name) {
  const auto* dereference = dyn_cast<Dereference>(&name);
  const auto* discriminant = dereference != nullptr ? dyn_cast<Selected>(dereference->access) : nullptr;
  return discriminant != nullptr ? dyn_cast<Call>(discriminant->prefix) : nullptr;
}

bool isHoldForLoop(const Context& cx, const Object& object) {
  const auto* call = dyn_cast_if_present<Call>(object.renamed);
  return call != nullptr && call->callee.subprogram->key == kHoldForLoop &&
         cx.library.isStandard(*call->callee.subprogram->span.file);
}

// Such as the elementary functions. Any other import might block, or call back.
bool isInertImport(const Subprogram& import) {
  switch (import.intrinsic) {
    case Intrinsic::kNone:
      return import.result != nullptr && import.result->shape().is(TypeClass::kFloat) &&
             llvm::all_of(import.parameters, [](const Object* each) { return each->subtype->shape().isScalar(); });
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
bool hasPlainEquality(const Type& type) {
  const Shape& shape = type.shape();
  if (shape.isElementary()) return true;
  if (shape.is(TypeClass::kArray)) return hasPlainEquality(*shape.component->type);
  return shape.is(TypeClass::kRecord) && !shape.definer->isTagged && type.equality == nullptr &&
         (type.parent() == nullptr || hasPlainEquality(*type.parent())) &&
         llvm::all_of(shape.components, [](const Component* each) { return hasPlainEquality(*each->subtype->type); });
}

class HoldDropper {
 public:
  explicit HoldDropper(Context& cx) : cx_(cx) {}

  void run() {
    scan(cx_.program.libraryItems);
    holds_.clear();
    scanLater(cx_.program.main);
    while (!waiting_.empty()) isInert(*waiting_.pop_back_val());
  }

 private:
  // Bounds the stack that the scan takes. Deeper calls, and recursive ones, are taken not to be inert.
  static constexpr unsigned kDeepestCall = 12;

  // An element that is held, or a loop that holds its container.
  struct Hold {
    const Dereference* element = nullptr;
    const Iteration* loop = nullptr;
  };

  void require(bool condition) { isInert_ = isInert_ && condition; }

  void dropHoldsFrom(std::size_t first) {
    for (const Hold& hold : llvm::drop_begin(holds_, first)) {
      if (hold.loop != nullptr) {
        llvm::erase_if(const_cast<Iteration*>(hold.loop)->setUp,
                       [&](const Object* object) { return isHoldForLoop(cx_, *object); });
      } else if (isHeldElement(cx_, *hold.element)) {  // Parts of the tree are shared.
        dropHold(cx_, *hold.element);
      }
    }
    holds_.resize(first);
  }

  void inMaster(llvm::function_ref<void()> contents) {
    const std::size_t first = holds_.size();
    const bool wasInert = std::exchange(isInert_, true);
    contents();
    if (isInert_) dropHoldsFrom(first);
    holds_.resize(first);
    require(wasInert);
  }

  void scanAsMaster(const Expr* expr) {
    inMaster([&] { scan(expr); });
  }

  // For an expression that the manual makes a master, but whose temporaries last as long as those of the construct
  // around it. A hold would last too long, and forbid what is allowed.
  void scanWithoutHolds(const Expr* expr) {
    const std::size_t first = holds_.size();
    scan(expr);
    dropHoldsFrom(first);
  }

  // ---- Subprograms

  void scanLater(const Subprogram* subprogram) {
    if (subprogram != nullptr) waiting_.push_back(&subprogram->implementation());
  }

  bool isInert(const Subprogram& subprogram) {
    if (const auto known = verdicts_.find(&subprogram); known != verdicts_.end()) return known->second;
    if (depth_ == kDeepestCall) {
      scanLater(&subprogram);
      return false;
    }
    verdicts_[&subprogram] = false;
    const llvm::SaveAndRestore deeper(depth_, depth_ + 1);
    const llvm::SaveAndRestore own(isInert_, true);
    const llvm::SaveAndRestore ownHolds(holds_, std::vector<Hold>());
    require(subprogram.oldValues.empty());
    require(llvm::none_of(subprogram.parameters, [](const Object* each) { return each->subtype->hasPredicates(); }));
    scanAsMaster(subprogram.barrier);
    for (const Condition& condition : subprogram.preconditions) scanAsMaster(condition.test);
    for (const Condition& condition : subprogram.postconditions) scanAsMaster(condition.test);
    if (subprogram.body != nullptr) {
      inMaster([&] { scan(*subprogram.body); });
    } else {
      require(subprogram.isImported && isInertImport(subprogram));
    }
    return verdicts_[&subprogram] = isInert_;
  }

  void scanArguments(const Call& call) {
    for (const auto [parameter, argument] : llvm::zip(call.callee.subprogram->parameters, call.arguments)) {
      const std::size_t first = holds_.size();
      scan(argument);
      if (argument == parameter->initial) holds_.resize(first);  // A default is shared with other masters.
    }
  }

  void scan(const Call& call) {
    const Callee& callee = call.callee;
    scan(callee.target);
    scan(callee.member);
    scan(callee.access);
    scanArguments(call);
    const Subprogram& called = callee.subprogram->implementation();
    const bool isPlain = !call.dispatches && callee.access == nullptr && called.concurrentType == nullptr;
    if (!isPlain) scanLater(&called);
    require(isPlain && isInert(called));
  }

  // ---- Expressions

  void scanConstraint(const Subtype* subtype) {
    require(subtype == nullptr || !subtype->hasPredicates());
    for (; subtype != nullptr && !subtype->isDeclared; subtype = subtype->parent) {
      if (subtype->rangePrefix != nullptr) scan(subtype->rangePrefix->renamed);
      scan(subtype->low);
      scan(subtype->high);
      for (const Subtype* range : subtype->indexRanges) scanConstraint(range);
      for (const Expr* value : subtype->discriminantValues) scan(value);
    }
  }

  // Null stands for a default.
  void scanComponent(const Expr* value, const Subtype& subtype) {
    require(value != nullptr && !subtype.hasPredicates());
    scan(value);
  }

  void scan(const ArrayAggregate& aggregate) {
    const Subtype& component = *aggregate.shape().component;
    for (const Expr* value : aggregate.positional) scanComponent(value, component);
    for (const ArrayAggregate::Named& named : aggregate.named) {
      for (const Subtype* choice : named.choices) scanConstraint(choice);
      scanComponent(named.value, component);
    }
    if (aggregate.hasOthers) scanComponent(aggregate.others, component);
  }

  void scan(const Operation& operation) {
    const bool compares = operation.op == Operator::kEqual || operation.op == Operator::kNotEqual;
    require(!compares || hasPlainEquality(operation.right->type()));
    scan(operation.left);
    scan(operation.right);
  }

  void scan(const Membership& test) {
    require(hasPlainEquality(test.tested->type()));
    scan(test.tested);
    for (const Choice& choice : test.choices) {
      scan(choice.value);
      scanConstraint(choice.subtype);
    }
  }

  void scanName(const Expr& name) {
    require(!name.type().isAtomic && !name.type().isVolatile);
    if (const auto* object = dyn_cast<ObjectName>(&name)) {
      require(!object->object->isAtomic && !object->object->isVolatile);
    } else if (const auto* selected = dyn_cast<Selected>(&name)) {
      require(!selected->component->isAtomic && !selected->component->isVolatile);
      scan(selected->prefix);
    } else if (const auto* indexed = dyn_cast<Indexed>(&name)) {
      require(!indexed->prefix->shape().atomicComponents && !indexed->prefix->shape().volatileComponents);
      scan(indexed->prefix);
      for (const Expr* index : indexed->indexes) scan(index);
    } else if (const auto* slice = dyn_cast<Slice>(&name)) {
      scan(slice->prefix);
      scanConstraint(slice->range);
    } else if (isHeldElement(cx_, name)) {
      scanArguments(*referenceCallIn(name));
      holds_.push_back({.element = &cast<Dereference>(name)});
    } else {
      scan(cast<Dereference>(name).access);
    }
  }

  void scan(const Expr* expr) {
    if (expr == nullptr) return;
    require(expr->subtype == nullptr || !expr->subtype->hasPredicates());
    switch (expr->kind) {
      case ExprKind::kLiteral:
      case ExprKind::kStringLiteral:
      case ExprKind::kNull:
      case ExprKind::kDiscriminantName:
      case ExprKind::kCurrentInstance: return;
      case ExprKind::kObjectName:
      case ExprKind::kSelected:
      case ExprKind::kIndexed:
      case ExprKind::kSlice:
      case ExprKind::kDereference: scanName(*expr); return;
      case ExprKind::kConversion: scan(cast<Conversion>(expr)->operand); return;
      case ExprKind::kQualified: scan(cast<Qualified>(expr)->operand); return;
      default: scanValue(*expr);
    }
  }

  // A new value, as opposed to a view of one.
  void scanValue(const Expr& expr) {
    require(expr.subtype == nullptr || !expr.type().needsFinalization());
    switch (expr.kind) {
      case ExprKind::kCall: scan(cast<Call>(expr)); break;
      case ExprKind::kOperation: scan(cast<Operation>(expr)); break;
      case ExprKind::kMembership: scan(cast<Membership>(expr)); break;
      case ExprKind::kArrayAggregate: scan(cast<ArrayAggregate>(expr)); break;
      case ExprKind::kRecordAggregate:
        require(cast<RecordAggregate>(expr).ancestorSubtype == nullptr);
        scan(cast<RecordAggregate>(expr).ancestor);
        for (const auto& [component, value] : cast<RecordAggregate>(expr).values) {
          scanComponent(value, *component->subtype);
        }
        break;
      case ExprKind::kIf:
        for (const Expr* part : {cast<If>(expr).condition, cast<If>(expr).then, cast<If>(expr).otherwise}) scan(part);
        break;
      case ExprKind::kCase:
        scanAsMaster(cast<Case>(expr).selector);
        for (const Expr* value : cast<Case>(expr).values) scan(value);
        break;
      case ExprKind::kQuantified:
        scanLoop(cast<Quantified>(expr).iteration, [&] { scanAsMaster(cast<Quantified>(expr).predicate); });
        break;
      case ExprKind::kRaise: scan(cast<Raise>(expr).message); break;
      case ExprKind::kAttribute: {
        const auto& attribute = cast<Attribute>(expr);
        require(attribute.id != AttributeId::kCallable && attribute.id != AttributeId::kTerminated);
        scan(attribute.prefix);
        for (const Expr* argument : attribute.arguments) scan(argument);
        break;
      }
      case ExprKind::kSubprogramAccess:
        scan(cast<SubprogramAccess>(expr).callee.target);
        scanLater(cast<SubprogramAccess>(expr).callee.subprogram);
        break;
      case ExprKind::kAllocator: scan(cast<Allocator>(expr).initial); [[fallthrough]];
      default: require(false);
    }
  }

  // ---- Declarations and statements

  // Only an element of which the renamed object is a part stays held, and not one that gave an index or a pointer.
  void scanRenamed(const Expr& name) {
    const std::size_t first = holds_.size();
    scan(&name);
    const Expr* whole = &name;
    for (;;) {
      if (const auto* selected = dyn_cast<Selected>(whole)) {
        whole = selected->prefix;
      } else if (const auto* indexed = dyn_cast<Indexed>(whole)) {
        for (const Expr* index : indexed->indexes) scanWithoutHolds(index);
        whole = indexed->prefix;
      } else if (const auto* slice = dyn_cast<Slice>(whole)) {
        scanWithoutHolds(slice->range->low);
        scanWithoutHolds(slice->range->high);
        whole = slice->prefix;
      } else {
        break;
      }
    }
    const auto* dereference = dyn_cast<Dereference>(whole);
    if (dereference != nullptr && referenceCallIn(*whole) == nullptr) dropHoldsFrom(first);
  }

  void scanObject(const Object& object) {
    if (object.renamed != nullptr) {
      scanRenamed(*object.renamed);
      return;
    }
    inMaster([&] {
      const Type& type = *object.subtype->type;
      require(!type.needsFinalization() && !type.mayContainTasks() && object.address == nullptr);
      require(object.initial != nullptr || !type.hasSubcomponentDefaults());
      scanConstraint(object.subtype);
      scan(object.initial);
    });
  }

  void scanLoop(const Iteration& iteration, llvm::function_ref<void()> body) {
    inMaster([&] {
      inMaster([&] { scanConstraint(iteration.range); });
      if (iteration.array != nullptr) scanRenamed(*iteration.array);
      for (const Object* object : iteration.setUp) {
        if (isHoldForLoop(cx_, *object)) {
          holds_.push_back({.loop = &iteration});
        } else {
          scanObject(*object);
        }
      }
      scanAsMaster(iteration.hasElement);
      scanAsMaster(iteration.next);
      inMaster([&] {
        scan(iteration.parameter->renamed);
        body();
      });
    });
  }

  void scan(const HandledStatements& handled) {
    scan(handled.statements);
    for (const Handler& handler : handled.handlers) scan(handler.statements);
  }

  void scan(const Body& body) {
    scan(body.declarations);
    scan(body.handled);
  }

  void scan(const Stmts& items) {
    for (const Stmt* item : items) {
      // What a renaming holds is held until the master around the declaration is left.
      if (const auto* declaration = dyn_cast<ObjectDeclaration>(item)) {
        scanObject(*declaration->object);
      } else if (const auto* package = dyn_cast<PackageDeclaration>(item)) {
        scan(package->declarations);
      } else if (const auto* body = dyn_cast<PackageBody>(item)) {
        scan(body->body);
      } else {
        inMaster([&] { scanStatement(*item); });
      }
    }
  }

  void scanType(const Type& type) {
    require(false);
    scanLater(type.shape().taskBody);
    for (const Subprogram* entry : type.shape().entries) scanLater(entry);
    if (type.isTagged) {
      for (const Subprogram* primitive : type.primitives) scanLater(primitive);
    }
  }

  void scanStatement(const Stmt& statement) {
    switch (statement.kind) {
      case StmtKind::kBodyMark:
      case StmtKind::kGoto:
      case StmtKind::kLabel: break;
      case StmtKind::kTypeDeclaration: scanType(*cast<TypeDeclaration>(statement).type); break;
      case StmtKind::kAssignment:
        require(!cast<Assignment>(statement).target->type().needsFinalization());
        scan(cast<Assignment>(statement).target);
        scan(cast<Assignment>(statement).value);
        break;
      case StmtKind::kCall: scan(*cast<CallStmt>(statement).call); break;
      case StmtKind::kIf:
        for (const IfStmt::Branch& branch : cast<IfStmt>(statement).branches) {
          scanAsMaster(branch.condition);
          scan(branch.statements);
        }
        scan(cast<IfStmt>(statement).otherwise);
        break;
      case StmtKind::kCase:
        scanAsMaster(cast<CaseStmt>(statement).selector);
        for (const Stmts& alternative : cast<CaseStmt>(statement).alternatives) scan(alternative);
        break;
      case StmtKind::kLoop: {
        const auto& loop = cast<Loop>(statement);
        scanAsMaster(loop.whileCondition);
        if (loop.iteration) {
          scanLoop(*loop.iteration, [&] { scan(loop.statements); });
        } else {
          scan(loop.statements);
        }
        break;
      }
      case StmtKind::kBlock: scan(cast<Block>(statement).body); break;
      case StmtKind::kExit: scan(cast<Exit>(statement).condition); break;
      case StmtKind::kReturn: {
        const Expr* value = cast<Return>(statement).value;
        require(value == nullptr || !value->type().needsFinalization());
        scan(value);
        break;
      }
      case StmtKind::kExtendedReturn:
        require(false);
        scanWithoutHolds(cast<ExtendedReturn>(statement).object->initial);
        scan(cast<ExtendedReturn>(statement).handled);
        break;
      case StmtKind::kRaise: scan(cast<RaiseStmt>(statement).message); break;
      case StmtKind::kAssert:
        scan(cast<Assert>(statement).condition);
        scan(cast<Assert>(statement).message);
        break;
      default: require(false); scanTasking(statement);
    }
  }

  // None of it is inert, but the statements within may be.
  void scanTasking(const Stmt& statement) {
    if (const auto* select = dyn_cast<SelectiveAccept>(&statement)) {
      for (const SelectiveAccept::Alternative& alternative : select->alternatives) {
        scanAsMaster(alternative.guard);
        if (alternative.accept && alternative.accept->body) scan(*alternative.accept->body);
        scan(alternative.statements);
      }
      if (select->elsePart) scan(*select->elsePart);
    } else if (const auto* timed = dyn_cast<TimedCall>(&statement)) {
      scan(*timed->call);
      scan(timed->whenServed);
      scan(timed->otherwise);
    } else if (const auto* asynchronous = dyn_cast<AsynchronousSelect>(&statement)) {
      if (asynchronous->call != nullptr) scan(*asynchronous->call);
      if (asynchronous->delay != nullptr) scanWithoutHolds(asynchronous->delay->time);
      scan(asynchronous->whenTriggered);
      scan(asynchronous->abortablePart);
    }
  }

  Context& cx_;
  bool isInert_ = true;      // So far, of the innermost master.
  std::vector<Hold> holds_;  // Of the masters that are open, outermost first.
  unsigned depth_ = 0;
  llvm::DenseMap<const Subprogram*, bool> verdicts_;
  llvm::SmallVector<const Subprogram*> waiting_;
};

}  // namespace

const Region* shortcutsOf(const Context& cx, const Region& package) {
  for (const Entity* entity : declaredAs(package, "shortcuts")) {
    if (isa<Package>(entity) && cx.library.isStandard(*entity->span.file)) return cast<Package>(entity)->inner;
  }
  return nullptr;
}

bool isHeldElement(const Context& cx, const Expr& name) {
  const Call* call = referenceCallIn(name);
  if (call == nullptr || call->dispatches || call->callee.access != nullptr) return false;
  const Subprogram& function = call->callee.subprogram->implementation();
  return (function.key == "reference" || function.key == "constant_reference") &&
         shortcutsOf(cx, *function.region) != nullptr;
}

void dropHold(Context& cx, const Dereference& heldElement) {
  const Call& reference = *referenceCallIn(heldElement);
  const Subprogram& function = reference.callee.subprogram->implementation();
  for (const Entity* entity : declaredAs(*shortcutsOf(cx, *function.region), "place_of")) {
    const auto& shortcut = cast<Subprogram>(*entity);
    if (shortcut.parameters.back()->key != function.parameters.back()->key) continue;
    auto* call = cx.expr<Call>(reference.span, shortcut.result);
    call->callee.subprogram = &shortcut;
    call->arguments = reference.arguments;
    const_cast<Dereference&>(heldElement).access = call;
  }
}

void dropNeedlessHolds(Context& cx) {
  if (cx.units.find("pada.tampering") != nullptr) HoldDropper(cx).run();
}

}  // namespace pada::semantics
