#include "frontend/semantics/units/elaboration.h"

#include <llvm/ADT/SetVector.h>

#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

void addWithAllItNeeds(LibraryUnit* unit, llvm::SetVector<LibraryUnit*>& closure) {
  if (unit == nullptr || !closure.insert(unit)) return;
  for (LibraryUnit* needed : unit->needs) addWithAllItNeeds(needed, closure);
  addWithAllItNeeds(unit->body, closure);
}

bool dependsOn(const LibraryUnit& unit, const LibraryUnit& other, llvm::DenseSet<const LibraryUnit*>& seen) {
  return &unit == &other || (seen.insert(&unit).second && llvm::any_of(unit.needs, [&](const LibraryUnit* needed) {
                               return dependsOn(*needed, other, seen);
                             }));
}

// What no order can give is left out.
void needBodiesAskedFor(LibraryUnit& unit) {
  llvm::SetVector<LibraryUnit*> wanted;
  for (LibraryUnit* named : unit.elaboratesAll) addWithAllItNeeds(named, wanted);
  for (const LibraryUnit* named : unit.elaborates) {
    if (named->body != nullptr) wanted.insert(named->body);
  }
  for (LibraryUnit* each : wanted) {
    llvm::DenseSet<const LibraryUnit*> seen;
    if (!dependsOn(*each, unit, seen)) unit.needs.push_back(each);
  }
}

class Orderer {
 public:
  explicit Orderer(Stmts& items) : items_(items) {}

  void place(LibraryUnit& unit) {
    if (unit.elaboration != Progress::kNew) return;
    unit.elaboration = Progress::kStarted;
    for (LibraryUnit* needed : unit.needs) place(*needed);
    llvm::append_range(items_, unit.items);
    unit.elaboration = Progress::kDone;
    if (unit.body != nullptr) waiting_.push_back(unit.body);
    placeReadyBodies();
  }

 private:
  static bool isBlocked(const LibraryUnit& unit, llvm::DenseSet<const LibraryUnit*>& seen) {
    if (unit.elaboration != Progress::kNew) return unit.elaboration == Progress::kStarted;
    return seen.insert(&unit).second &&
           llvm::any_of(unit.needs, [&](const LibraryUnit* needed) { return isBlocked(*needed, seen); });
  }

  void placeReadyBodies() {
    for (;;) {
      const auto ready = llvm::find_if(waiting_, [](const LibraryUnit* body) {
        llvm::DenseSet<const LibraryUnit*> seen;
        return !isBlocked(*body, seen);
      });
      if (ready == waiting_.end()) return;
      LibraryUnit& body = **ready;
      waiting_.erase(ready);
      place(body);
    }
  }

  Stmts& items_;
  std::vector<LibraryUnit*> waiting_;
};

}  // namespace

void orderElaboration(Context& cx, LibraryUnit& main) {
  llvm::SetVector<LibraryUnit*> units;
  addWithAllItNeeds(&main, units);
  for (LibraryUnit* unit : units) needBodiesAskedFor(*unit);
  Orderer orderer(cx.program.libraryItems);
  for (LibraryUnit* needed : main.needs) orderer.place(*needed);
  for (const auto& [name, view] : cx.units.limitedViews) orderer.place(*cx.units.find(name));
  orderer.place(main);
}

}  // namespace pada::semantics
