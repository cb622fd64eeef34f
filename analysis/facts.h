// All that is known about the typed tree of a program that has no errors. Each part is worked out when it is first
// asked for, so the tree must not change after that.
//
// Every answer errs on the side of "it may happen". What is unknown, such as an imported C function, may do anything.
#pragma once

#include <functional>
#include <memory>

#include "frontend/tree/statements.h"

namespace pada::analysis {

class CallGraph;
class Chains;
class EffectAnalysis;
class Sharing;
class Uses;
struct NeedlessHolds;

using FilePredicate = std::function<bool(const SourceFile&)>;

class Facts {
 public:
  // `isStandard` tells the files of the standard library, whose imports alone are known.
  Facts(const tree::Program& program, FilePredicate isStandard);
  Facts(const Facts&) = delete;
  Facts& operator=(const Facts&) = delete;
  ~Facts();

  [[nodiscard]] const tree::Program& program() const { return program_; }
  const Uses& uses();
  const NeedlessHolds& needlessHolds();
  const CallGraph& callGraph();
  const EffectAnalysis& effects();
  const Sharing& sharing();
  // From each routine down to a potentially blocking operation.
  const Chains& blockingChains();

  // False for what the language predefines, too.
  [[nodiscard]] bool isUsersOwn(Span span) const { return span.file != nullptr && !isStandard_(*span.file); }

 private:
  const tree::Program& program_;
  FilePredicate isStandard_;
  std::unique_ptr<Uses> uses_;
  std::unique_ptr<NeedlessHolds> needlessHolds_;
  std::unique_ptr<CallGraph> callGraph_;
  std::unique_ptr<EffectAnalysis> effects_;
  std::unique_ptr<Sharing> sharing_;
  std::unique_ptr<Chains> blockingChains_;
};

}  // namespace pada::analysis
