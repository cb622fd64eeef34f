#include "analysis/graph_builder.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

#include "analysis/names.h"
#include "analysis/scanner.h"

namespace pada::analysis {
namespace {

bool answersFor(const tree::Subprogram& primitive, const tree::Subprogram& operation) {
  return &primitive == &operation || llvm::any_of(primitive.ancestors, [&](const tree::Subprogram* ancestor) {
    return answersFor(*ancestor, operation);
  });
}

// Equal for two access types if a value can be converted from one to the other. All anonymous types count as one.
std::vector<const void*> signatureOf(const tree::Shape& access) {
  static constexpr char kAnonymous = 0;
  static constexpr char kProtected = 0;
  const auto identityOf = [](const tree::Subtype& subtype) -> const void* {
    if (subtype.shape().isAnonymous) return &kAnonymous;
    return &definerOf(*subtype.type);
  };
  const tree::Subprogram& profile = *access.profile;
  std::vector<const void*> signature{access.isToProtected ? &kProtected : nullptr,
                                     profile.result != nullptr ? identityOf(*profile.result) : nullptr};
  for (const tree::Object* parameter : profile.parameters) signature.push_back(identityOf(*parameter->subtype));
  return signature;
}

std::vector<const tree::Type*> withAncestors(const tree::Type& type) {
  llvm::SetVector<const tree::Type*, std::vector<const tree::Type*>> found;
  found.insert(&type);
  for (std::size_t next = 0; next < found.size(); ++next) {
    const tree::Type& each = *found[next];
    found.insert(&definerOf(each));
    if (each.parent() != nullptr) found.insert(each.parent());
    found.insert(each.progenitors.begin(), each.progenitors.end());
  }
  return found.takeVector();
}

}  // namespace

const tree::Subprogram* implementationIn(const tree::Type& type, const tree::Subprogram& operation) {
  for (const tree::Subprogram* primitive : type.primitives) {
    if (answersFor(*primitive, operation)) return &primitive->implementation();
  }
  return nullptr;
}

void GraphBuilder::build(const Uses& uses) {
  routine(RoutineKind::kEnvironment);
  // A routine is scanned after the one that first names it, and so after the declarations that it can see. What the
  // program cannot reach comes last for the same reason.
  RoutineId next = 0;
  const auto scanTheRest = [&] {
    for (; next < graph_.size(); ++next) Scanner(*this, next).run();
  };
  scanTheRest();
  for (const tree::Subprogram* subprogram : uses.subprograms()) {
    if (!isUsersOwn(subprogram->span) || (subprogram->body == nullptr && !subprogram->isImported)) continue;
    routine(subprogram->role == tree::Role::kEntry ? RoutineKind::kEntryCall : RoutineKind::kSubprogram, *subprogram);
    scanTheRest();
  }
  distrustExtensions();
  scanTheRest();
  linkTaggedViews();
}

RoutineId GraphBuilder::intern(const void* node, Routine routine) {
  const auto [entry, isNew] = graph_.ids_.try_emplace({routine.kind, node}, graph_.size());
  if (isNew) graph_.routines_.push_back(std::move(routine));
  return entry->second;
}

RoutineId GraphBuilder::routine(RoutineKind onlyOneOfItsKind) { return intern(nullptr, {.kind = onlyOneOfItsKind}); }

RoutineId GraphBuilder::routine(RoutineKind kind, const tree::Subprogram& subprogram) {
  return intern(&subprogram, {.kind = kind, .subprogram = &subprogram});
}

RoutineId GraphBuilder::routine(RoutineKind kind, const tree::Type& type) {
  // An untagged derived type can have a default value and an "=" of its own.
  const bool isOwn = kind == RoutineKind::kInitialization || kind == RoutineKind::kEquality || type.specific != nullptr;
  const tree::Type& owner = isOwn ? type : definerOf(type);
  return intern(&owner, {.kind = kind, .type = &owner});
}

RoutineId GraphBuilder::routine(const tree::Predicate& predicate) {
  return intern(&predicate, {.kind = RoutineKind::kPredicate, .predicate = &predicate});
}

RoutineId GraphBuilder::defaultRoutine(const tree::Expr& value) {
  return intern(&value, {.kind = RoutineKind::kDefault, .value = &value});
}

RoutineId GraphBuilder::indirectCall(const tree::Shape& access) {
  return routine(RoutineKind::kIndirectCall, *profiles_.try_emplace(signatureOf(access), access.profile).first->second);
}

LocationId GraphBuilder::formalOf(RoutineId callee, unsigned position) {
  const Routine& called = (*this)[callee];
  if (called.frame() == nullptr) return locations().operand(&called, position);
  return locations().of(*called.subprogram->parameters[position]);
}

void GraphBuilder::bind(RoutineId caller, const Binding& binding) {
  (*this)[caller].bindings.push_back(binding);
  locations().addDenoted(binding.formal, binding.actual);
}

void GraphBuilder::forward(RoutineId caller, const tree::Subprogram& callee, EdgeKind kind) {
  const RoutineId called = routine(RoutineKind::kSubprogram, callee);
  connect(caller, {.callee = called, .kind = kind});
  for (const auto [position, parameter] : llvm::enumerate(callee.parameters)) {
    if (isPassedByReference(*parameter))
      bind(caller, {.formal = formalOf(called, position), .actual = formalOf(caller, position)});
  }
}

void GraphBuilder::declare(const tree::Type& type) {
  const tree::Shape& shape = type.shape();
  if (shape.isElementary() || shape.definer != &type) return;
  // An object of a component's type may be a part of an object of this one.
  const auto contain = [&](const tree::Subtype& part) {
    if (!part.shape().isElementary())
      locations().addDenoted(locations().instance(*part.type), locations().instance(type));
  };
  if (shape.component != nullptr) contain(*shape.component);
  for (const tree::Component* component : shape.components) contain(*component->subtype);
  if (shape.is(tree::TypeClass::kProtected) && !shape.entries.empty()) {
    connect(routine(RoutineKind::kAnyService),
            {.callee = routine(RoutineKind::kService, type), .kind = EdgeKind::kCallback, .isRepeated = true});
  }
  if (!type.isTagged || ancestors_.contains(&type)) return;
  for (const tree::Type* ancestor : ancestors_[&type] = withAncestors(type)) {
    if (type.isAbstract || type.isInterface) continue;
    Class& within = classes_[ancestor];
    within.members.push_back(&type);
    for (const RoutineId dispatcher : within.dispatchers) connectMember(dispatcher, type);
  }
}

void GraphBuilder::dispatchOver(const tree::Type& root, RoutineId dispatcher) {
  Class& within = classes_[&definerOf(root)];
  within.dispatchers.push_back(dispatcher);
  for (const tree::Type* member : within.members) connectMember(dispatcher, *member);
}

void GraphBuilder::connectMember(RoutineId dispatcher, const tree::Type& member) {
  const Routine& from = (*this)[dispatcher];
  if (from.kind != RoutineKind::kDispatch) {
    connect(dispatcher, {.callee = routine(from.kind, member), .kind = EdgeKind::kDispatching});
  } else if (const tree::Subprogram* implementation = implementationIn(member, *from.subprogram)) {
    forward(dispatcher, *implementation, EdgeKind::kDispatching);
  } else {
    connect(dispatcher, {.callee = routine(RoutineKind::kUnknown), .kind = EdgeKind::kCallback});
  }
}

void GraphBuilder::takeAccess(const tree::Subprogram& subprogram, const tree::Shape& access) {
  const RoutineId call = indirectCall(access);
  if (!designated_.insert({call, &subprogram}).second) return;
  forward(call, subprogram, EdgeKind::kIndirect);
  connect(routine(RoutineKind::kUnknown), {.callee = call, .kind = EdgeKind::kCallback, .isRepeated = true});
  if (const tree::Type* type = subprogram.concurrentType) {
    const Use use = subprogram.role == tree::Role::kFunction ? kRead : kUpdate;
    (*this)[call].accesses.push_back({.location = locations().designated(*type), .use = use});
    (*this)[call].events.push_back({.kind = EventKind::kProtectedCall});
    connect(call, {.callee = routine(RoutineKind::kService, *type), .kind = EdgeKind::kService});
  }
}

void GraphBuilder::escape(const tree::Subprogram& subprogram) {
  connect(routine(RoutineKind::kUnknown),
          {.callee = routine(RoutineKind::kSubprogram, subprogram), .kind = EdgeKind::kCallback, .isRepeated = true});
  for (const tree::Object* parameter : subprogram.parameters) {
    distrust(*parameter->subtype->type);
    if (isPassedByReference(*parameter))
      locations().addDenoted(locations().of(*parameter), locations().of(LocationKind::kAnything));
  }
}

void GraphBuilder::distrust(const tree::Type& type) {
  std::vector<const tree::Type*> waiting{&type};
  while (!waiting.empty()) {
    const tree::Type& next = definerOf(*waiting.back());
    waiting.pop_back();
    if (!distrusted_.insert(&next).second) continue;
    const tree::Shape& shape = next.shape();
    if (shape.is(tree::TypeClass::kSubprogramAccess)) {
      connect(indirectCall(shape), {.callee = routine(RoutineKind::kUnknown), .kind = EdgeKind::kCallback});
    } else if (shape.is(tree::TypeClass::kAccess)) {
      locations().addDenoted(locations().designated(*shape.designated->type), locations().of(LocationKind::kAnything));
      waiting.push_back(shape.designated->type);
    } else if (shape.is(tree::TypeClass::kArray)) {
      waiting.push_back(shape.component->type);
    } else {
      for (const tree::Component* discriminant : next.discriminants()) waiting.push_back(discriminant->subtype->type);
      forEachComponent(next, [&](const tree::Component& component) { waiting.push_back(component.subtype->type); });
    }
  }
}

void GraphBuilder::distrustExtensions() {
  for (std::size_t known = 0; known != distrusted_.size();) {
    known = distrusted_.size();
    for (const auto& [type, ancestors] : ancestors_) {
      if (llvm::any_of(ancestors, [&](const tree::Type* ancestor) { return distrusted_.contains(ancestor); }))
        distrust(*type);
    }
  }
}

// One tagged object can be seen as of its own type or of any ancestor.
void GraphBuilder::linkTaggedViews() {
  Locations& all = locations();
  for (const auto& [type, ancestors] : ancestors_) {
    std::optional<LocationId> first;
    for (const tree::Type* ancestor : ancestors) {
      all.addDenoted(all.instance(*ancestor), all.instance(*type));
      if (ancestor->classWide != nullptr) all.addDenoted(all.instance(*type), all.instance(*ancestor->classWide));
      const std::optional<LocationId> designated = all.findDesignated(*ancestor);
      if (!designated) continue;
      if (!first) first = designated;
      all.addDenoted(*first, *designated);
      all.addDenoted(*designated, *first);
    }
  }
}

}  // namespace pada::analysis
