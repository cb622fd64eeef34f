// What evaluating an expression calls, reads and writes.
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/SaveAndRestore.h>

#include "analysis/names.h"
#include "analysis/scanner.h"

namespace pada::analysis {
namespace {

// The operand of a conversion or a qualified expression, which may be a view of it.
const tree::Expr* operandOf(const tree::Expr& expr) {
  if (const auto* conversion = dyn_cast<tree::Conversion>(&expr)) return conversion->operand;
  if (const auto* qualified = dyn_cast<tree::Qualified>(&expr)) return qualified->operand;
  return nullptr;
}

// It makes its value where that will stay, so only its own parts can be copied.
bool isBuiltInPlace(const tree::Expr& value) {
  if (const auto* qualified = dyn_cast<tree::Qualified>(&value)) return isBuiltInPlace(*qualified->operand);
  return isa<tree::Call, tree::ArrayAggregate, tree::RecordAggregate, tree::If, tree::Case>(value);
}

bool isProtectedComponent(const tree::Expr& name) {
  const auto* selected = dyn_cast<tree::Selected>(&name);
  return selected != nullptr && !selected->component->isDiscriminant &&
         selected->prefix->shape().is(tree::TypeClass::kProtected);
}

}  // namespace

std::optional<LocationId> Scanner::locate(const tree::Expr& name) {
  const tree::Expr* whole = &name;
  for (;;) {
    if (isProtectedComponent(*whole)) return locations_.of(*cast<tree::Selected>(whole)->component);
    const tree::Expr* outer = prefixOf(*whole);
    if (outer == nullptr) outer = operandOf(*whole);
    if (outer == nullptr) break;
    whole = outer;
  }
  if (const auto* object = dyn_cast<tree::ObjectName>(whole)) return locations_.of(*object->object);
  if (const auto* designated = dyn_cast<tree::Dereference>(whole))
    return locations_.designated(*designated->access->shape().designated->type);
  if (isa<tree::CurrentInstance>(whole)) return locations_.instance(whole->type());
  return std::nullopt;
}

void Scanner::evaluate(const tree::Expr& expr) {
  checkSubtype(*expr.subtype, expr.span);
  routine_.usesAtomicOrVolatile |= isAtomicOrVolatile(expr);
  tree::visit(expr, *this);
}

void Scanner::use(const tree::Expr& expr, Use use) {
  evaluate(expr);
  access(locate(expr), use);
  routine_.usesAtomicOrVolatile |= types_.mayHaveAtomicOrVolatileParts(expr.type());
}

std::optional<LocationId> Scanner::view(const tree::Expr& name) {
  evaluate(name);
  const std::optional<LocationId> location = locate(name);
  // The checks on the way to a part read bounds, discriminants and tags.
  if (!isa<tree::ObjectName>(name) || !name.type().discriminants().empty()) access(location, kRead);
  return location;
}

void Scanner::copy(const tree::Expr& value, const tree::Subtype& target) {
  use(value, kRead);
  checkSubtype(target, value.span);
  if (isBuiltInPlace(value)) return;
  // A copy whose Adjust fails is finalized.
  for (const tree::Type* type : {target.type, &value.type()}) {
    adjust(*type, value.span);
    finalize(*type, value.span);
    if (target.type == &value.type()) break;
  }
}

void Scanner::operator()(const tree::Invalid& invalid) {
  internalError(invalid.span, "a tree that has errors is analysed");
}

// ---- Names

void Scanner::operator()(const tree::Selected& name) { evaluate(*name.prefix); }

void Scanner::operator()(const tree::Indexed& name) {
  evaluate(*name.prefix);
  for (const tree::Expr* index : name.indexes) scan(index);
}

void Scanner::operator()(const tree::Slice& name) {
  evaluate(*name.prefix);
  if (!name.range->isDeclared) scan(name.range);
}

void Scanner::operator()(const tree::Dereference& name) {
  scan(name.access);
  if (name.unheldAccess != nullptr) link(cast<tree::Call>(*name.unheldAccess));
}

void Scanner::operator()(const tree::Conversion& conversion) {
  evaluate(*conversion.operand);
  // Converting an access value checks the tag and the constraint of what it designates.
  const tree::Subtype* designated = conversion.operand->shape().designated;
  if (designated != nullptr && !designated->shape().isElementary())
    access(locations_.designated(*designated->type), kRead);
}

void Scanner::operator()(const tree::Qualified& qualified) { evaluate(*qualified.operand); }

// ---- Calls

void Scanner::operator()(const tree::Call& call) {
  if (call.callee.member != nullptr) scan(call.callee.member);
  if (call.callee.access != nullptr) scan(call.callee.access);
  useTarget(call.callee, call.span);
  passArguments(call);
  link(call);
  finalize(call.type(), call.span);
}

void Scanner::useTarget(const tree::Callee& callee, Span span) {
  if (callee.target == nullptr || callee.isInternal) return;
  const tree::Role role = callee.subprogram->role;
  const bool isProtected = callee.target->shape().is(tree::TypeClass::kProtected);
  use(*callee.target, isProtected && role != tree::Role::kFunction ? kUpdate : kRead);
  if (role == tree::Role::kEntry) return;
  routine_.events.push_back({.kind = EventKind::kProtectedCall, .span = span, .target = callee.target});
  // Lowering ends the action of a function as it does that of a procedure.
  call(builder_.routine(RoutineKind::kService, callee.target->type()), EdgeKind::kService, span);
}

void Scanner::passArguments(const tree::Call& call) {
  const tree::Subprogram& named = *call.callee.subprogram;
  for (const auto [parameter, passed, argument] :
       llvm::zip_equal(named.parameters, named.implementation().parameters, call.arguments)) {
    checkSubtype(*parameter->subtype, argument->span);
    if (passed->subtype != parameter->subtype) checkSubtype(*passed->subtype, argument->span);
    if (argument == parameter->initial) {
      evaluateDefault(*argument, call.span);
    } else if (parameter->mode == tree::Mode::kIn) {
      use(*argument, kRead);
    } else if (isPassedByReference(*parameter) && !isAtomicOrVolatile(*argument)) {
      const std::optional<LocationId> location = view(*argument);
      if (parameter->mode == tree::Mode::kInOut || argument->subtype->hasPredicates()) access(location, kRead);
    } else {
      // It is copied back whether the callee assigns to it or not (RM 6.4.1).
      const bool isCopiedIn = parameter->mode == tree::Mode::kInOut || !parameter->subtype->shape().isScalar() ||
                              parameter->subtype->type->defaultValue != nullptr;
      use(*argument, isCopiedIn ? kUpdate : kWrite);
    }
  }
}

void Scanner::link(const tree::Call& made) {
  const tree::Subprogram& named = *made.callee.subprogram;
  const tree::Subprogram& implementation = named.implementation();
  RoutineId callee = 0;
  EdgeKind kind = EdgeKind::kDirect;
  if (made.callee.access != nullptr) {
    callee = builder_.indirectCall(made.callee.access->shape());
    kind = EdgeKind::kIndirect;
  } else if (made.dispatches) {
    callee = builder_.routine(RoutineKind::kDispatch, named);
    kind = EdgeKind::kDispatching;
  } else if (implementation.role == tree::Role::kEntry) {
    callee = builder_.routine(RoutineKind::kEntryCall, implementation);
    note(EventKind::kEntryCall, made.span);
  } else {
    callee = builder_.routine(RoutineKind::kSubprogram, implementation);
  }
  call(callee, kind, made.span);
  for (const auto [position, parameter, argument] : llvm::enumerate(named.parameters, made.arguments)) {
    const tree::Subtype* designated = argument->shape().designated;
    if (made.dispatches && designated != nullptr && designated->type->specific != nullptr)
      access(locations_.designated(*designated->type), kRead);  // Its tag.
    if (!isPassedByReference(*parameter)) continue;
    const LocationId formal = builder_.formalOf(callee, position);
    if (const std::optional<LocationId> actual = locate(*argument)) {
      builder_.bind(id_, {.formal = formal, .actual = *actual});
    } else if (types_.needsFinalization(argument->type()) || argument->type().isLimited()) {
      // A temporary of such a type may point at itself.
      locations_.addDenoted(formal, locations_.instance(argument->type()));
    }
  }
}

void Scanner::operator()(const tree::SubprogramAccess& access) {
  const tree::Subprogram& subprogram = access.callee.subprogram->implementation();
  if (access.callee.access != nullptr) {
    scan(access.callee.access);
    return;
  }
  builder_.takeAccess(subprogram, access.shape());
  if (access.callee.target == nullptr) return;
  if (const std::optional<LocationId> target = view(*access.callee.target))
    locations_.addDenoted(locations_.designated(*subprogram.concurrentType), *target);
}

// ---- Values

void Scanner::operator()(const tree::Operation& operation) {
  scanChildren(&operation);
  if (operation.op == tree::Operator::kEqual || operation.op == tree::Operator::kNotEqual) {
    compare(operation.left->type(), operation.span);
  } else if (operation.op == tree::Operator::kConcatenate) {
    checkSubtype(*operation.shape().component, operation.span);
    adjust(operation.type(), operation.span);
    finalize(operation.type(), operation.span);
  }
}

void Scanner::operator()(const tree::Membership& test) {
  scanChildren(&test);
  const tree::Subtype* designated = test.tested->shape().designated;
  for (const tree::Choice& choice : test.choices) {
    if (choice.subtype == nullptr) {
      compare(test.tested->type(), test.span);
      continue;
    }
    checkSubtype(*choice.subtype, test.span);
    if (designated != nullptr) access(locations_.designated(*designated->type), kRead);
  }
}

void Scanner::operator()(const tree::ArrayAggregate& aggregate) {
  const llvm::SaveAndRestore repeated(isInLoop_, true);
  const tree::Subtype& component = *aggregate.shape().component;
  tree::forEachChild(&aggregate, [&](const tree::Child& child) {
    if (const auto* value = tree::nodeAs<tree::Expr>(child.node)) {
      copy(*value, component);
    } else {
      scan(child.node);
    }
  });
  if (usesDefaults(aggregate)) initialize(aggregate.type(), aggregate.span);
  finalize(aggregate.type(), aggregate.span);
}

void Scanner::operator()(const tree::RecordAggregate& aggregate) {
  checkDiscriminants(aggregate.type(), aggregate.span);
  if (aggregate.ancestor != nullptr) {
    copy(*aggregate.ancestor, *aggregate.ancestor->subtype);
    adjust(aggregate.ancestor->type(), aggregate.span);
  } else if (aggregate.ancestorSubtype != nullptr) {
    initialize(*aggregate.ancestorSubtype->type, aggregate.span);
    finalize(*aggregate.ancestorSubtype->type, aggregate.span);
  }
  for (const auto& [component, value] : aggregate.values) {
    if (value != nullptr) {
      copy(*value, *component->subtype);
    } else {
      initializeComponent(*component, aggregate.span);
    }
  }
  finalize(aggregate.type(), aggregate.span);
}

void Scanner::operator()(const tree::Allocator& allocator) {
  const tree::Subtype& allocated = *allocator.allocated;
  const tree::Type& type = *allocated.type;
  const tree::Subtype& designated = *allocator.shape().designated;
  if (!allocated.isDeclared) scan(&allocated);
  checkSubtype(allocated, allocator.span);
  checkSubtype(designated, allocator.span);
  if (allocator.initial != nullptr) {
    copy(*allocator.initial, allocated);
  } else {
    initialize(type, allocator.span);
  }
  access(LocationKind::kHeap, kUpdate);
  if (!type.shape().isElementary())
    locations_.addDenoted(locations_.instance(type), locations_.designated(*designated.type));
  if (types_.needsFinalization(type)) {
    // The parts of an object that fails are finalized here, and a whole one by the master of its collection.
    const Edge finalization{
        .callee = builder_.routine(RoutineKind::kFinalization, type), .kind = EdgeKind::kCallback, .isRepeated = true};
    builder_.connect(id_, finalization);
    if (allocator.shape().isAnonymous) builder_.connect(builder_.routine(RoutineKind::kCollections), finalization);
  }
  if (!allocator.shape().isAnonymous) return;
  Routine& collections = builder_[builder_.routine(RoutineKind::kCollections)];
  if (types_.mayContainTasks(type)) collections.events.push_back({.kind = EventKind::kMaster});
  if (types_.needsFinalization(type))
    collections.accesses.push_back({.location = locations_.designated(*designated.type), .use = kUpdate});
}

void Scanner::operator()(const tree::If& choice) {
  scan(choice.condition);
  copy(*choice.then, *choice.subtype);
  copy(*choice.otherwise, *choice.subtype);
  finalize(choice.type(), choice.span);
}

void Scanner::operator()(const tree::Case& choice) {
  scan(choice.selector);
  for (const tree::Expr* value : choice.values) copy(*value, *choice.subtype);
  finalize(choice.type(), choice.span);
}

void Scanner::operator()(const tree::Quantified& quantified) {
  const llvm::SaveAndRestore repeated(isInLoop_, true);
  scanChildren(&quantified);
}

void Scanner::operator()(const tree::Attribute& attribute) {
  using tree::AttributeId;
  if (attribute.id == AttributeId::kAccess) {
    const tree::Subtype& designated = *attribute.shape().designated;
    checkSubtype(designated, attribute.span);
    if (const std::optional<LocationId> object = view(*attribute.prefix))
      locations_.addDenoted(locations_.designated(*designated.type), *object);
  } else if (attribute.id == AttributeId::kAddress && attribute.prefix == nullptr) {
    builder_.escape(cast<tree::Subprogram>(attribute.prefixEntity)->implementation());
  } else if (attribute.id == AttributeId::kAddress) {
    if (const std::optional<LocationId> object = view(*attribute.prefix))
      locations_.addDenoted(locations_.of(LocationKind::kAddressed), *object);
    // The library only compares addresses, and counts at them.
    if (!builder_.isUsersOwn(attribute.span)) return;
    for (const tree::Expr* part = attribute.prefix; part != nullptr; part = prefixOf(*part))
      builder_.distrust(part->type());
  } else {
    scanChildren(&attribute);
    if (attribute.id == AttributeId::kCallable || attribute.id == AttributeId::kTerminated)
      access(LocationKind::kTasks, kRead);
  }
}

void Scanner::operator()(const tree::EntryCount& count) {
  scanChildren(&count);
  access(LocationKind::kTasks, kRead);
}

}  // namespace pada::analysis
