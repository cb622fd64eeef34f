// The places that code reads and writes. A location stands for a whole object, in every activation of its frame.
//
// Some locations are views of others: a parameter passed by reference *denotes* each of its actuals, and what access
// values designate denotes each object whose 'Access is taken. Two locations overlap if there is one that both are, or
// denote in any number of steps.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>

#include <optional>

#include "frontend/tree/entities.h"

namespace pada::analysis {

using LocationId = std::uint32_t;
using RoutineId = std::uint32_t;

enum class LocationKind : std::uint8_t {
  kObject,      // A declared object or a parameter.
  kComponent,   // One component, of every protected object that has it.
  kDesignated,  // Whatever access values designate that is of one type.
  kAddressed,   // Whatever has had its 'Address taken.
  kAnything,
  // What the runtime and the system keep.
  kFiles,
  kClock,
  kTasks,  // Their states, priorities and attributes, and all entry queues.
  kHeap,
  kProcess,  // Arguments, environment variables and the exit status.
  kChoices,  // Random numbers, and what Pada.Verify tells the checker.
  // These only link other locations, and are in nobody's effects.
  kInstance,  // Any object of one type: its current instance, or what Initialize, Adjust, Finalize and "=" are given.
  kOperand,   // A parameter of a dispatching or an indirect call.
};

struct Location {
  LocationKind kind = LocationKind::kAnything;
  const tree::Object* object = nullptr;
  const tree::Component* component = nullptr;
  const tree::Type* type = nullptr;     // Of kDesignated and kInstance.
  std::optional<RoutineId> declaredBy;  // Of an object.
  bool isEntryParameter = false;        // Passed by reference, so that another task may use the actual.
  llvm::SmallVector<LocationId, 2> denotes;

  [[nodiscard]] bool isLink() const { return kind == LocationKind::kInstance || kind == LocationKind::kOperand; }
};

class Locations {
 public:
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  const Location& operator[](LocationId id) const { return all_[id]; }

  // That of the object, or of what it renames or overlays. There is none if no analysed code has the object.
  [[nodiscard]] std::optional<LocationId> find(const tree::Object& object) const;
  [[nodiscard]] std::optional<LocationId> findDesignated(const tree::Type& type) const;
  // These and all that they denote, in ascending order.
  [[nodiscard]] std::vector<LocationId> withDenoted(llvm::ArrayRef<LocationId> views) const;
  // Such as "Count", "Buffer.Items" or "Node.all".
  [[nodiscard]] std::string nameOf(LocationId id) const;

  // ---- For building. Each makes the location if it is new.

  Location& edit(LocationId id) { return all_[id]; }
  LocationId of(const tree::Object& object);
  LocationId of(const tree::Component& component);
  LocationId of(LocationKind onlyOneOfItsKind);
  LocationId designated(const tree::Type& type);
  LocationId instance(const tree::Type& type);
  LocationId operand(const void* call, unsigned position);
  // From now on, the object has no location of its own.
  void rename(const tree::Object& object, LocationId renamed);
  void addDenoted(LocationId view, LocationId denoted);

 private:
  using Key = std::tuple<LocationKind, const void*, unsigned>;

  LocationId intern(const void* node, unsigned position, Location location);
  [[nodiscard]] std::optional<LocationId> lookUp(const Key& key) const;

  std::vector<Location> all_;
  llvm::DenseMap<Key, LocationId> ids_;
};

}  // namespace pada::analysis
