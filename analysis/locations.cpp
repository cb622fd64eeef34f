#include "analysis/locations.h"

#include <fmt/core.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>

#include "analysis/type_properties.h"
#include "frontend/diagnostics/internal_error.h"

namespace pada::analysis {

std::optional<LocationId> Locations::lookUp(const Key& key) const {
  const auto found = ids_.find(key);
  return found != ids_.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<LocationId> Locations::find(const tree::Object& object) const {
  return lookUp({LocationKind::kObject, &object, 0});
}

std::optional<LocationId> Locations::findDesignated(const tree::Type& type) const {
  return lookUp({LocationKind::kDesignated, &definerOf(type), 0});
}

std::vector<LocationId> Locations::withDenoted(llvm::ArrayRef<LocationId> views) const {
  llvm::SetVector<LocationId, std::vector<LocationId>> found(views.begin(), views.end());
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const LocationId denoted : all_[found[next]].denotes) found.insert(denoted);
  }
  std::vector<LocationId> sorted = found.takeVector();
  llvm::sort(sorted);
  return sorted;
}

std::string Locations::nameOf(LocationId id) const {
  const Location& location = all_[id];
  switch (location.kind) {
    case LocationKind::kObject: return std::string(location.object->name);
    case LocationKind::kComponent:
      return fmt::format("{}.{}", location.component->owner->name, location.component->name);
    case LocationKind::kDesignated: return fmt::format("{}.all", location.type->name);
    case LocationKind::kAddressed: return "<addressed>";
    case LocationKind::kAnything: return "<anything>";
    case LocationKind::kFiles: return "<files>";
    case LocationKind::kClock: return "<clock>";
    case LocationKind::kTasks: return "<tasks>";
    case LocationKind::kHeap: return "<heap>";
    case LocationKind::kProcess: return "<process>";
    case LocationKind::kChoices: return "<choices>";
    case LocationKind::kInstance: return fmt::format("<any {}>", location.type->name);
    case LocationKind::kOperand: return "<operand>";
  }
  internalError({}, "a location is of no known kind");
}

LocationId Locations::intern(const void* node, unsigned position, Location location) {
  const auto [entry, isNew] = ids_.try_emplace({location.kind, node, position}, all_.size());
  if (isNew) all_.push_back(std::move(location));
  return entry->second;
}

LocationId Locations::of(const tree::Object& object) {
  return intern(&object, 0, {.kind = LocationKind::kObject, .object = &object});
}

LocationId Locations::of(const tree::Component& component) {
  const std::size_t known = size();
  const LocationId id = intern(&component, 0, {.kind = LocationKind::kComponent, .component = &component});
  if (id == known) addDenoted(id, instance(*component.owner));
  return id;
}

LocationId Locations::of(LocationKind onlyOneOfItsKind) { return intern(nullptr, 0, {.kind = onlyOneOfItsKind}); }

LocationId Locations::designated(const tree::Type& type) {
  const tree::Type& definer = definerOf(type);
  return intern(&definer, 0, {.kind = LocationKind::kDesignated, .type = &definer});
}

LocationId Locations::instance(const tree::Type& type) {
  const tree::Type& definer = definerOf(type);
  return intern(&definer, type.specific != nullptr ? 1 : 0, {.kind = LocationKind::kInstance, .type = &definer});
}

LocationId Locations::operand(const void* call, unsigned position) {
  return intern(call, position, {.kind = LocationKind::kOperand});
}

void Locations::rename(const tree::Object& object, LocationId renamed) {
  const auto [entry, isNew] = ids_.try_emplace({LocationKind::kObject, &object, 0}, renamed);
  // It has been named already, so the location that it was given becomes a view.
  if (!isNew) addDenoted(entry->second, renamed);
}

void Locations::addDenoted(LocationId view, LocationId denoted) {
  llvm::SmallVector<LocationId, 2>& denotes = all_[view].denotes;
  if (view != denoted && (denotes.empty() || denotes.back() != denoted)) denotes.push_back(denoted);
}

}  // namespace pada::analysis
