// What each routine does to which locations, with parameters mapped back to their actuals, and who else can see each.
//
// A frame is *open* if code nested in it can run other than through its own calls: as a task, or through a tag or an
// access value. A location is *far-reaching* if a use of it may be a use of objects in frames that are not around it:
// what access values or addresses lead to, a parameter of an entry, or one that code nested in an open frame names.
#pragma once

#include <llvm/ADT/DenseSet.h>

#include "analysis/call_graph.h"

namespace pada::analysis {

enum class Extent : std::uint8_t {
  kRoutine,  // Only the routine that declares it names it, and only that routine's callees are given it.
  kFrame,    // Routines nested in its frame name it too, and the frame is not open.
  kProgram,  // Any routine may get at it, in any task.
};

class Aliasing {
 public:
  explicit Aliasing(const CallGraph& graph);

  [[nodiscard]] Extent extentOf(LocationId location) const { return extents_[location]; }
  // All that is done to a parameter or an operand, by anybody.
  [[nodiscard]] Use useOf(LocationId formal) const { return uses_[formal]; }
  // What these routines do themselves, and to all that the far-reaching locations denote. It is in the order of the
  // locations, each at most once.
  [[nodiscard]] std::vector<Access> accessesOf(llvm::ArrayRef<RoutineId> routines) const;

 private:
  void mapUsesToActuals();
  [[nodiscard]] llvm::DenseSet<const tree::Subprogram*> findOpenFrames() const;
  void findExtents();

  const CallGraph& graph_;
  std::vector<Use> uses_;
  std::vector<Extent> extents_;
  std::vector<bool> isFarReaching_;
};

}  // namespace pada::analysis
