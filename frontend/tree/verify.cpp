#include "frontend/tree/verify.h"

#include <fmt/core.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLExtras.h>

#include "frontend/tree/walk.h"

namespace pada::tree {
namespace {

bool isRealType(const Type& type) {
  switch (type.shape().typeClass) {
    case TypeClass::kEnumeration:
    case TypeClass::kSigned:
    case TypeClass::kModular:
    case TypeClass::kFloat:
    case TypeClass::kFixed:
    case TypeClass::kArray:
    case TypeClass::kRecord:
    case TypeClass::kTask:
    case TypeClass::kProtected:
    case TypeClass::kClassWide:
    case TypeClass::kAccess:
    case TypeClass::kSubprogramAccess: return true;
    case TypeClass::kError:
    case TypeClass::kOpaque:
    case TypeClass::kAnyString:
    case TypeClass::kAnyCharacter:
    case TypeClass::kAnyAggregate:
    case TypeClass::kAnyAccess:
    case TypeClass::kAnyFixed:
    case TypeClass::kAny: return false;
  }
  return false;
}

const Type& definerOf(const Type& type) { return *type.specificType().shape().definer; }

// Whether a value of one type can stand where the other is expected, with no Conversion between.
bool fits(const Type& given, const Type& expected) {
  const Shape& from = given.shape();
  const Shape& to = expected.shape();
  if (&from == &to) return true;
  if (from.isAccess() && (from.isAnonymous || to.isAnonymous)) {
    if (from.typeClass != to.typeClass) return false;
    return from.is(TypeClass::kSubprogramAccess) || fits(*from.designated->type, *to.designated->type);
  }
  if (expected.specific != nullptr) return definerOf(given).descendsFrom(definerOf(expected));
  return given.specific != nullptr && &definerOf(given) == &definerOf(expected);
}

bool hasComponent(const Type& type, const Component& component) {
  for (const Type* each = &definerOf(type); each != nullptr; each = each->parent()) {
    if (llvm::is_contained(each->shape().components, &component)) return true;
  }
  for (const Type* each = &type.specificType(); each != nullptr; each = each->parent()) {
    if (llvm::is_contained(each->ownDiscriminants, &component)) return true;
  }
  return llvm::is_contained(definerOf(type).discriminants(), &component);
}

bool isNameOfObject(const Expr& expr) {
  if (const auto* conversion = dyn_cast<Conversion>(&expr)) return isNameOfObject(*conversion->operand);
  return isa<ObjectName, CurrentInstance, Selected, Indexed, Slice, Dereference>(expr);
}

bool isUnary(Operator op) {
  return op == Operator::kIdentity || op == Operator::kNegate || op == Operator::kAbs || op == Operator::kNot;
}

class Verifier {
 public:
  std::vector<Fault> run(const Program& program) {
    require(program.main != nullptr, "the program has no main procedure");
    const auto collect = [&](const Visit& visit) {
      if (visit.isRepeat) return;
      visits_.push_back(visit);
      enter(visit);
      checkParts();
    };
    walk(program, collect, [](const SourceFile&) { return true; });
    if (!faults_.empty()) return std::move(faults_);
    for (const Visit& visit : visits_) note(visit);
    for (const Visit& visit : visits_) {
      enter(visit);
      tree::visit(visit.node, *this);
    }
    return std::move(faults_);
  }

  // ---- Expressions

  void operator()(const Invalid&) {}
  void operator()(const Literal& literal) {
    require(literal.shape().isScalar(), "a literal is not of a scalar type");
    require(!literal.shape().isDiscrete() || literal.value.isInteger(), "a discrete literal is not a whole number");
  }
  void operator()(const StringLiteral& literal) {
    require(literal.shape().is(TypeClass::kArray), "a string literal is not of an array type");
  }
  void operator()(const Null& literal) { require(literal.shape().isAccess(), "null is not of an access type"); }
  void operator()(const ObjectName& name) {
    const auto holder = frames_.find(name.object);
    if (!require(holder != frames_.end(), "an object is named and never declared")) return;
    require(isWithin(holder->second), "an object is named outside the frame that holds it");
    expect(name, *name.object->subtype, "the name of an object");
  }
  void operator()(const DiscriminantName& name) {
    require(name.discriminant != nullptr && name.discriminant->isDiscriminant, "the name is not of a discriminant");
  }
  void operator()(const CurrentInstance& name) {
    require(!name.shape().isElementary(), "a current instance is of an elementary type");
  }
  void operator()(const Selected& name) {
    if (belongs(name.component, name.prefix->type())) expect(name, *name.component->subtype, "a selected component");
  }
  void operator()(const Indexed& name) {
    const Shape& array = name.prefix->shape();
    if (!require(array.is(TypeClass::kArray), "what is indexed is not an array")) return;
    require(name.indexes.size() == array.indexes.size(), "the number of indexes is not the array's");
    for (const auto [index, subtype] : llvm::zip(name.indexes, array.indexes)) expect(*index, *subtype, "an index");
    expect(name, *array.component, "an indexed component");
  }
  void operator()(const Slice& name) {
    require(name.prefix->shape().indexes.size() == 1, "what is sliced is not an array of one dimension");
    require(name.range->shape().isDiscrete(), "a range is not discrete");
  }
  void operator()(const Dereference& name) {
    if (!require(name.access->shape().is(TypeClass::kAccess), "what is dereferenced is not an access to an object"))
      return;
    expect(name, *name.access->shape().designated, "a dereference");
    if (name.unheldAccess == nullptr) return;
    const auto* unheld = dyn_cast<Call>(name.unheldAccess);
    // Its container may be of a type derived from that of the parameter.
    require(unheld != nullptr && unheld->arguments.size() == unheld->callee.subprogram->parameters.size() &&
                unheld->shape().is(TypeClass::kAccess) && fits(*unheld->shape().designated->type, name.type()),
            "what stands for a held element is not a call that gives its place");
  }
  void operator()(const Call& call) {
    const Subprogram& called = *call.callee.subprogram;
    checkCallee(call.callee);
    require(call.arguments.size() == called.parameters.size(), "the number of arguments is not that of the parameters");
    for (const auto [argument, parameter] : llvm::zip(call.arguments, called.parameters)) {
      expect(*argument, *parameter->subtype, "an argument");
      require(parameter->mode == Mode::kIn || isNameOfObject(*argument), "what is changed is not an object");
    }
    if (called.result != nullptr) expect(call, *called.result, "the result of a call");
    require(!call.dispatches || called.controllingType != nullptr, "a call dispatches to what is not an operation");
    require(call.dispatches || !call.takesTagFromContext, "a call takes a tag and does not dispatch");
  }
  void operator()(const Operation& operation) {
    if (!require(isUnary(operation.op) == (operation.left == nullptr), "the number of operands is not the operator's"))
      return;
    if (operation.op == Operator::kAndThen || operation.op == Operator::kOrElse) {
      checkCondition(operation.left);
      checkCondition(operation.right);
    }
    if (llvm::is_contained({Operator::kEqual, Operator::kNotEqual, Operator::kLess, Operator::kLessOrEqual,
                            Operator::kGreater, Operator::kGreaterOrEqual},
                           operation.op)) {
      checkCondition(&operation);
      expect(*operation.right, *operation.left->subtype, "an operand of a comparison");
    }
  }
  void operator()(const Conversion& conversion) {
    require(conversion.shape().isElementary() == conversion.operand->shape().isElementary(),
            "a conversion is between an elementary and a composite type");
  }
  void operator()(const Qualified& qualified) { expect(*qualified.operand, *qualified.subtype, "what is qualified"); }
  void operator()(const Membership& test) {
    checkCondition(&test);
    require(!test.choices.empty(), "a membership test has no choice");
  }
  void operator()(const ArrayAggregate& aggregate) {
    if (!require(aggregate.shape().is(TypeClass::kArray), "an array aggregate is not of an array type")) return;
    require(aggregate.hasOthers || aggregate.others == nullptr, "an aggregate has a value for others and no others");
    if (aggregate.shape().indexes.size() != 1) return;
    forEachChild(&aggregate, [&](const Child& child) {
      if (const auto* value = nodeAs<Expr>(child.node)) expect(*value, *aggregate.shape().component, "a component");
    });
  }
  void operator()(const RecordAggregate& aggregate) {
    bool mayBeDiscriminant = true;
    for (const auto& [component, value] : aggregate.values) {
      if (belongs(component, aggregate.type()) && value != nullptr) expect(*value, *component->subtype, "a component");
      require(mayBeDiscriminant || !component->isDiscriminant, "a discriminant follows another component");
      mayBeDiscriminant = component->isDiscriminant;
    }
  }
  void operator()(const Allocator& allocator) {
    require(allocator.shape().is(TypeClass::kAccess), "an allocator is not of an access type");
    if (allocator.initial != nullptr) expect(*allocator.initial, *allocator.allocated, "an initial value");
  }
  void operator()(const If& choice) {
    checkCondition(choice.condition);
    expect(*choice.then, *choice.subtype, "a dependent expression");
    expect(*choice.otherwise, *choice.subtype, "a dependent expression");
  }
  void operator()(const Case& choice) {
    checkChoices(*choice.selector, choice.choices.size(), choice.values.size());
    for (const Expr* value : choice.values) expect(*value, *choice.subtype, "a dependent expression");
  }
  void operator()(const Quantified& quantified) { checkCondition(quantified.predicate); }
  void operator()(const Raise& raise) {
    require(raise.exception != nullptr, "a raise expression names no exception");
    checkMessage(raise.message);
  }
  void operator()(const Attribute& attribute) {
    require(attribute.prefix != nullptr || attribute.prefixSubtype != nullptr || attribute.prefixEntity != nullptr ||
                attribute.id == AttributeId::kResult,
            "an attribute has no prefix");
  }
  void operator()(const SubprogramAccess& access) {
    checkCallee(access.callee);
    const Subprogram* profile = access.shape().profile;
    require(profile != nullptr && profile->parameters.size() == access.callee.subprogram->parameters.size(),
            "an access to a subprogram is not of a type with its profile");
  }
  void operator()(const EntryCount& count) { checkEntry(count.entry); }

  // ---- Declarations and statements

  void operator()(const ObjectDeclaration& declaration) {
    require(!declaration.object->isDeferred, "a deferred constant is elaborated");
  }
  void operator()(const SubtypeDeclaration& declaration) {
    require(declaration.subtype->isDeclared, "a subtype has a declaration and is elaborated at its uses too");
  }
  void operator()(const TypeDeclaration& declaration) {
    require(declaration.type->enclosing == now_.frame, "a declaration is not in the frame that it names");
  }
  void operator()(const BodyMark& mark) {
    require(mark.subprogram->enclosing == now_.frame, "a declaration is not in the frame that it names");
  }
  void operator()(const PackageDeclaration& declaration) {
    require(declaration.package != nullptr, "no package is named");
  }
  void operator()(const PackageBody& body) { require(body.package != nullptr, "no package is named"); }
  void operator()(const Assignment& assignment) {
    require(isNameOfObject(*assignment.target), "what is changed is not an object");
    expect(*assignment.value, *assignment.target->subtype, "an assigned value");
  }
  void operator()(const CallStmt& statement) {
    require(statement.call->callee.subprogram->result == nullptr, "a statement calls a function");
  }
  void operator()(const IfStmt& statement) {
    for (const IfStmt::Branch& branch : statement.branches) checkCondition(branch.condition);
  }
  void operator()(const CaseStmt& statement) {
    checkChoices(*statement.selector, statement.choices.size(), statement.alternatives.size());
  }
  void operator()(const Loop& loop) {
    checkCondition(loop.whileCondition);
    require(loop.whileCondition == nullptr || !loop.iteration, "a loop has two iteration schemes");
  }
  void operator()(const Block&) {}
  void operator()(const Exit& exit) {
    checkCondition(exit.condition);
    require(isInside([&](const Visit& outer) { return addressOf(outer.node) == exit.loop; }),
            "an exit is outside its loop");
  }
  void operator()(const Goto& jump) {
    const void* holder = labelHolders_.lookup(jump.label);
    require(isInside([&](const Visit& outer) { return addressOf(outer.node) == holder; }),
            "a goto is outside the construct that has its label");
  }
  void operator()(const LabelStmt& mark) { require(mark.label != nullptr, "no label is named"); }
  void operator()(const Return& statement) {
    if (!require(now_.frame != nullptr, "a return is outside any subprogram")) return;
    const bool isInExtended =
        isInside([](const Visit& outer) { return nodeAs<ExtendedReturn>(outer.node) != nullptr; });
    const Subtype* result = isInExtended ? nullptr : now_.frame->result;
    require((statement.value != nullptr) == (result != nullptr),
            "a return lacks a value that is due, or has one that is not");
    if (statement.value != nullptr && result != nullptr) expect(*statement.value, *result, "a returned value");
  }
  void operator()(const ExtendedReturn&) {
    require(now_.frame != nullptr && now_.frame->result != nullptr, "an extended return is outside any function");
  }
  void operator()(const RaiseStmt& raise) {
    checkMessage(raise.message);
    require(raise.exception != nullptr ||
                isInside([](const Visit& outer) { return nodeAs<Handler>(outer.node) != nullptr; }),
            "an exception is raised again outside any handler");
  }
  void operator()(const Assert& assertion) {
    checkCondition(assertion.condition);
    checkMessage(assertion.message);
  }
  void operator()(const SelectiveAccept& select) {
    require(now_.frame != nullptr && now_.frame->role == Role::kTaskBody, "an accept is outside any task body");
    require(llvm::any_of(select.alternatives, [](const auto& each) { return each.accept.has_value(); }),
            "a selective accept accepts nothing");
  }
  void operator()(const TimedCall& select) {
    require(select.call->callee.subprogram->result == nullptr, "a statement calls a function");
  }
  void operator()(const AsynchronousSelect& select) {
    require(select.call == nullptr || select.delay == nullptr, "an asynchronous select has two triggers");
  }
  void operator()(const Requeue& requeue) {
    const auto isAccept = [](const Visit& outer) {
      const auto* alternative = nodeAs<SelectiveAccept::Alternative>(outer.node);
      return alternative != nullptr && alternative->accept;
    };
    require((now_.frame != nullptr && now_.frame->role == Role::kEntry) || isInside(isAccept),
            "a requeue is outside any entry body or accept");
    if (requeue.entry.subprogram->controllingType == nullptr) checkEntry(requeue.entry);
  }
  void operator()(const Delay& delay) { require(delay.time->shape().isScalar(), "a delay is not for a time"); }
  void operator()(const Abort& abort) {
    for (const Expr* task : abort.tasks)
      require(task->shape().is(TypeClass::kTask) || task->type().specific != nullptr, "what is aborted is not a task");
  }

  // ---- Their parts

  void operator()(const Subtype& subtype) {
    const Subtype& constrained = subtype.shape().is(TypeClass::kAccess) ? *subtype.shape().designated : subtype;
    require(subtype.low == nullptr || subtype.shape().isScalar(), "a range constrains what is not scalar");
    require(subtype.indexRanges.empty() || subtype.indexRanges.size() == constrained.shape().indexes.size(),
            "the number of index ranges is not the array's");
    require(subtype.discriminantValues.empty() ||
                subtype.discriminantValues.size() == constrained.type->discriminants().size(),
            "the number of discriminant values is not the type's");
  }
  void operator()(const Type& type) {
    require(type.shape().is(TypeClass::kTask) == (type.shape().taskBody != nullptr),
            "a task type lacks a body, or another type has one");
  }
  void operator()(const Object& object) {
    if (object.renamed != nullptr) expect(*object.renamed, *object.subtype, "what is renamed");
    if (object.initial != nullptr && !object.isParameter) expect(*object.initial, *object.subtype, "an initial value");
  }
  void operator()(const Component& component) {
    if (component.defaultValue != nullptr) expect(*component.defaultValue, *component.subtype, "a default");
  }
  void operator()(const Subprogram& subprogram) {
    checkCondition(subprogram.barrier);
    for (const Condition& condition : subprogram.preconditions) checkCondition(condition.test);
    for (const Condition& condition : subprogram.postconditions) checkCondition(condition.test);
    const bool isProtectedEntry = subprogram.role == Role::kEntry && subprogram.concurrentType != nullptr &&
                                  subprogram.concurrentType->shape().is(TypeClass::kProtected);
    require((subprogram.barrier != nullptr) == isProtectedEntry,
            "a protected entry lacks a barrier, or something else has one");
    require(subprogram.role != Role::kFunction || subprogram.result != nullptr, "a function has no result");
    require(subprogram.parameters.size() == subprogram.implementation().parameters.size(),
            "a subprogram has other parameters than its implementation");
  }
  void operator()(const Predicate& predicate) { checkCondition(predicate.condition); }
  void operator()(const Iteration& iteration) {
    checkCondition(iteration.hasElement);
    require(iteration.range == nullptr || iteration.range->shape().isDiscrete(), "a range is not discrete");
    require(iteration.array == nullptr || iteration.array->shape().is(TypeClass::kArray),
            "what is iterated over is not an array");
    require(iteration.hold == nullptr || llvm::is_contained(iteration.setUp, iteration.hold),
            "the hold of a loop is not set up");
  }
  void operator()(const Handler& handler) {
    require(!llvm::is_contained(handler.exceptions, nullptr), "a handler names no exception");
  }
  void operator()(const Body&) {}
  void operator()(const SelectiveAccept::Alternative& alternative) {
    checkCondition(alternative.guard);
    if (!alternative.accept) return;
    checkEntry(alternative.accept->entry);
    require(alternative.accept->parameters.size() == alternative.accept->entry.subprogram->parameters.size(),
            "an accept has other parameters than its entry");
  }

 private:
  // A node without a position takes that of the node before it.
  void enter(const Visit& visit) {
    now_ = visit;
    if (const Span span = spanOf(visit.node); span.file != nullptr) span_ = span;
  }

  bool require(bool holds, std::string_view fault) {
    if (!holds) faults_.push_back({.span = span_, .text = std::string(fault)});
    return holds;
  }

  void checkType(const Subtype* subtype) {
    if (!require(subtype != nullptr && subtype->type != nullptr, "a node has no type")) return;
    require(isRealType(*subtype->type), "a node has a type that only overload resolution or an error gives");
  }

  void checkParts() {
    forEachChild(
        now_.node, [](const Child&) {},
        [&](std::string_view role) { require(false, fmt::format("a node lacks its {}", role)); });
    const auto* call = nodeAs<Call>(now_.node);
    if (call != nullptr && (call->callee.subprogram == nullptr || call->callee.subprogram->result == nullptr)) return;
    if (const auto* expr = nodeAs<Expr>(now_.node)) {
      if (require(!isa<Invalid>(expr), "an expression is invalid")) checkType(expr->subtype);
    } else if (const auto* object = nodeAs<Object>(now_.node)) {
      checkType(object->subtype);
    } else if (const auto* component = nodeAs<Component>(now_.node)) {
      checkType(component->subtype);
    }
  }

  void note(const Visit& visit) {
    enter(visit);
    if (const auto* object = nodeAs<Object>(visit.node)) {
      require(frames_.try_emplace(object, visit.frame).second, "an object is declared twice");
    } else if (nodeAs<Expr>(visit.node) == nullptr) {
      constructs_[addressOf(visit.node)] = &visit;
    }
    if (const auto* mark = nodeAs<LabelStmt>(visit.node)) labelHolders_[mark->label] = visit.parent;
  }

  [[nodiscard]] bool isWithin(const Subprogram* holder) const {
    const Subprogram* frame = now_.frame;
    while (frame != nullptr && frame != holder) frame = frame->enclosing;
    return frame == holder;
  }

  // Whether some construct around the present statement passes the test.
  [[nodiscard]] bool isInside(llvm::function_ref<bool(const Visit&)> test) const {
    for (const Visit* outer = constructs_.lookup(now_.parent); outer != nullptr;
         outer = constructs_.lookup(outer->parent)) {
      if (test(*outer)) return true;
    }
    return false;
  }

  void expect(const Expr& given, const Subtype& expected, std::string_view what) {
    if (given.subtype == nullptr || fits(given.type(), *expected.type)) return;
    faults_.push_back({.span = given.span,
                       .text = fmt::format("{} is of type {}, not {}", what, given.type().name, expected.type->name)});
  }

  bool belongs(const Component* component, const Type& type) {
    return require(component != nullptr && hasComponent(type, *component),
                   "a component is not one of its prefix's type");
  }

  void checkCondition(const Expr* condition) {
    require(condition == nullptr || condition->shape().isBoolean, "a condition is not Boolean");
  }

  void checkMessage(const Expr* message) {
    require(message == nullptr || message->shape().is(TypeClass::kArray), "a message is not a string");
  }

  void checkChoices(const Expr& selector, std::size_t choices, std::size_t alternatives) {
    require(selector.shape().isDiscrete(), "a selector is not discrete");
    require(choices == alternatives, "the number of choices is not that of the alternatives");
  }

  void checkCallee(const Callee& callee) {
    const Subprogram& called = *callee.subprogram;
    require((callee.member != nullptr) == (called.family != nullptr),
            "a family lacks an index, or something else has one");
    if (callee.access != nullptr) {
      require(callee.access->shape().is(TypeClass::kSubprogramAccess),
              "a call is through what is not an access to a subprogram");
    } else if (called.concurrentType != nullptr) {
      require(callee.target != nullptr && &definerOf(callee.target->type()) == &definerOf(*called.concurrentType),
              "the target is not an object that has the operation");
    }
  }

  void checkEntry(const Callee& callee) {
    if (require(callee.subprogram->role == Role::kEntry, "what stands for an entry is not one")) checkCallee(callee);
  }

  std::vector<Fault> faults_;
  std::vector<Visit> visits_;
  Visit now_;
  Span span_;
  llvm::DenseMap<const Object*, const Subprogram*> frames_;
  llvm::DenseMap<const void*, const Visit*> constructs_;
  llvm::DenseMap<const Label*, const void*> labelHolders_;
};

}  // namespace

std::vector<Fault> verify(const Program& program) { return Verifier().run(program); }

}  // namespace pada::tree
