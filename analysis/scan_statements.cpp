// What elaborating a declaration or executing a statement calls, reads and writes.
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/SaveAndRestore.h>

#include "analysis/names.h"
#include "analysis/scanner.h"

namespace pada::analysis {

// ---- Declarations

void Scanner::operator()(const tree::Subtype& subtype) {
  scanChildren(&subtype);
  if (subtype.discriminantValues.empty()) return;
  const tree::Subtype* designated = subtype.shape().designated;
  checkDiscriminants(designated != nullptr ? *designated->type : *subtype.type, subtype.span);
}

// Its defaults and aspects are evaluated for each object.
void Scanner::operator()(const tree::Type& type) {
  builder_.declare(type);
  tree::forEachChild(&type, [&](const tree::Child& child) {
    if (tree::nodeAs<tree::Expr>(child.node) == nullptr) scan(child.node);
  });
  const tree::Shape& shape = type.shape();
  if (shape.definer != &type) return;
  if (shape.is(tree::TypeClass::kAccess)) collect(shape, type.span);
  const auto isAnonymous = [](const tree::Subtype* part) { return part != nullptr && part->shape().isAnonymous; };
  if (shape.is(tree::TypeClass::kAccess) || isAnonymous(shape.component) ||
      llvm::any_of(shape.components, [&](const tree::Component* each) { return isAnonymous(each->subtype); })) {
    const llvm::SaveAndRestore repeated(isInLoop_, true);
    call(builder_.routine(RoutineKind::kCollections), EdgeKind::kCallback, type.span);
  }
}

// The master of an access type awaits and finalizes what its allocators make (RM 7.6.1).
void Scanner::collect(const tree::Shape& access, Span span) {
  const tree::Type& designated = *access.designated->type;
  if (types_.mayContainTasks(designated)) note(EventKind::kMaster, span);
  if (!types_.needsFinalization(designated)) return;
  const llvm::SaveAndRestore repeated(isInLoop_, true);
  call(builder_.routine(RoutineKind::kFinalization, designated), EdgeKind::kCallback, span);
  this->access(locations_.designated(designated), kUpdate);
}

void Scanner::operator()(const tree::Component& component) {
  if (!component.subtype->isDeclared) scan(component.subtype);
}

// The first value of an object is no access to it, since nothing can name it before.
void Scanner::operator()(const tree::Object& object) {
  if (object.renamed != nullptr) {
    if (const std::optional<LocationId> renamed = view(*object.renamed)) {
      locations_.rename(object, *renamed);
      return;
    }
  }
  const tree::Subtype& subtype = *object.subtype;
  const tree::Type& type = *subtype.type;
  if (object.renamed == nullptr && !subtype.isDeclared) scan(&subtype);
  if (object.address != nullptr || object.isImported) {
    overlay(object);
    return;
  }
  const LocationId location = declare(object);
  if (!subtype.shape().isElementary()) locations_.addDenoted(locations_.instance(type), location);
  if (types_.needsFinalization(type)) access(location, kUpdate);
  if (object.renamed != nullptr) return;
  if (object.initial != nullptr) {
    copy(*object.initial, subtype);
  } else {
    initialize(type, object.span);
    checkSubtype(subtype, object.span);
  }
  finalize(type, object.span);
}

void Scanner::overlay(const tree::Object& object) {
  if (object.address != nullptr) scan(object.address);
  const auto* address = dyn_cast_if_present<tree::Attribute>(object.address);
  std::optional<LocationId> overlaid;
  if (address != nullptr && address->id == tree::AttributeId::kAddress && address->prefix != nullptr)
    overlaid = locate(*address->prefix);
  locations_.rename(object, overlaid ? *overlaid : locations_.of(LocationKind::kAnything));
  builder_.distrust(*object.subtype->type);
  if (object.initial == nullptr) return;
  copy(*object.initial, *object.subtype);
  access(locations_.of(object), kWrite);
}

// Whoever checks the predicate has read the value.
void Scanner::operator()(const tree::Predicate& predicate) {
  const LocationId instance = declare(*predicate.instance);
  const tree::Type& type = *predicate.instance->subtype->type;
  if (!type.shape().isElementary()) locations_.addDenoted(instance, locations_.instance(type));
  scan(predicate.condition);
}

// ---- Sequential statements

void Scanner::operator()(const tree::Assignment& assignment) {
  const tree::Expr& target = *assignment.target;
  const tree::Type& type = target.type();
  use(target, types_.needsFinalization(type) ? kUpdate : kWrite);
  copy(*assignment.value, *target.subtype);
  finalize(type, assignment.span);
  adjust(type, assignment.span);
}

void Scanner::operator()(const tree::Loop& loop) {
  const llvm::SaveAndRestore repeated(isInLoop_, true);
  scanChildren(&loop);
}

void Scanner::operator()(const tree::Iteration& iteration) {
  const tree::Object& parameter = *iteration.parameter;
  if (iteration.range != nullptr) {
    if (!iteration.range->isDeclared) scan(iteration.range);
    checkSubtype(*iteration.range, parameter.span);
    declare(parameter);
  } else if (iteration.array == nullptr) {
    scanChildren(&iteration);
    const tree::Object& cursor = *iteration.setUp.back();
    access(locations_.of(cursor), kWrite);
    adjust(*cursor.subtype->type, cursor.span);
  } else if (const std::optional<LocationId> array = view(*iteration.array)) {
    locations_.rename(parameter, *array);
  } else {
    declare(parameter);
  }
}

void Scanner::operator()(const tree::Handler& handler) {
  if (handler.occurrence != nullptr) declare(*handler.occurrence);
  for (const tree::Stmt* statement : handler.statements) scan(statement);
}

void Scanner::operator()(const tree::Return& statement) {
  if (statement.value == nullptr) return;
  const tree::Subtype& result = *routine_.subprogram->result;
  copy(*statement.value, result);
  finalize(*result.type, statement.span);
}

// The object may be built where the caller wants it, and is then that very object.
void Scanner::operator()(const tree::ExtendedReturn& statement) {
  scanChildren(&statement);
  const tree::Subtype& result = *routine_.subprogram->result;
  checkSubtype(result, statement.span);
  finalize(*result.type, statement.span);
  if (!result.shape().isElementary())
    locations_.addDenoted(locations_.of(*statement.object), locations_.instance(*statement.object->subtype->type));
}

// ---- Tasking

void Scanner::operator()(const tree::SelectiveAccept& select) {
  note(EventKind::kAccept, select.span);
  access(LocationKind::kTasks, kUpdate);
  scanChildren(&select);
}

void Scanner::operator()(const tree::SelectiveAccept::Alternative& alternative) {
  if (alternative.guard != nullptr) scan(alternative.guard);
  if (alternative.delay != nullptr) scan(alternative.delay);
  if (const std::optional<tree::Accept>& accept = alternative.accept) {
    const tree::Subprogram& entry = *accept->entry.subprogram;
    const llvm::SaveAndRestore served(servedEntry_, &entry);
    builder_.routine(RoutineKind::kEntryCall, entry);  // It declares the entry's own parameters.
    if (accept->entry.member != nullptr) scan(accept->entry.member);
    for (const auto [own, declared] : llvm::zip_equal(accept->parameters, entry.parameters)) {
      if (isPassedByReference(*own)) {
        locations_.rename(*own, locations_.of(*declared));
      } else {
        declare(*own);
      }
    }
    if (accept->body) {
      for (const tree::Stmt* statement : accept->body->statements) scan(statement);
      for (const tree::Handler& handler : accept->body->handlers) scan(&handler);
    }
  }
  for (const tree::Stmt* statement : alternative.statements) scan(statement);
}

void Scanner::operator()(const tree::Requeue& requeue) {
  const tree::Subprogram& named = *requeue.entry.subprogram;
  const bool dispatches = named.role != tree::Role::kEntry;
  const RoutineId target = dispatches ? builder_.routine(RoutineKind::kDispatch, named)
                                      : builder_.routine(RoutineKind::kEntryCall, named.implementation());
  call(target, EdgeKind::kRequeue, requeue.span);
  // The caller may cancel its call, and then serves the object that has it now. That may be one of the acceptor's own.
  const EdgeKind cancellation = servedEntry_->barrier != nullptr ? EdgeKind::kService : EdgeKind::kCallback;
  builder_.connect(builder_.routine(RoutineKind::kEntryCall, *servedEntry_),
                   {.callee = target, .kind = cancellation, .isRepeated = true});

  if (requeue.entry.member != nullptr) scan(requeue.entry.member);
  if (dispatches) {
    if (const std::optional<LocationId> object = view(*requeue.entry.target))
      builder_.bind(id_, {.formal = builder_.formalOf(target, 0), .actual = *object});
  } else {
    useTarget(requeue.entry, requeue.span);
  }
  const unsigned skipped = dispatches ? 1 : 0;
  for (unsigned position = 0; position + skipped < named.parameters.size(); ++position) {
    const tree::Object& parameter = *servedEntry_->parameters[position];
    if (isPassedByReference(parameter))
      builder_.bind(id_, {.formal = builder_.formalOf(target, position + skipped), .actual = locations_.of(parameter)});
  }
}

void Scanner::operator()(const tree::Delay& delay) {
  note(EventKind::kDelay, delay.span);
  access(LocationKind::kClock, kUpdate);
  scanChildren(&delay);
}

void Scanner::operator()(const tree::Abort& abort) {
  note(EventKind::kAbort, abort.span);
  access(LocationKind::kTasks, kUpdate);
  scanChildren(&abort);
  call(builder_.routine(RoutineKind::kAnyService), EdgeKind::kService, abort.span);
}

}  // namespace pada::analysis
