#include "analysis/facts.h"

#include "analysis/chains.h"
#include "analysis/effects.h"
#include "analysis/graph_builder.h"
#include "analysis/holds.h"
#include "analysis/sharing.h"
#include "analysis/uses.h"

namespace pada::analysis {

Facts::Facts(const tree::Program& program, FilePredicate isStandard)
    : program_(program), isStandard_(std::move(isStandard)) {}

Facts::~Facts() = default;

const Uses& Facts::uses() {
  if (uses_ == nullptr) uses_ = std::make_unique<Uses>(program_, isStandard_);
  return *uses_;
}

const NeedlessHolds& Facts::needlessHolds() {
  if (needlessHolds_ == nullptr) needlessHolds_ = std::make_unique<NeedlessHolds>(findNeedlessHolds(program_, uses()));
  return *needlessHolds_;
}

const CallGraph& Facts::callGraph() {
  if (callGraph_ == nullptr) {
    callGraph_ = std::make_unique<CallGraph>();
    GraphBuilder(*callGraph_, program_, [this](Span span) { return isUsersOwn(span); }).build(uses());
  }
  return *callGraph_;
}

const EffectAnalysis& Facts::effects() {
  if (effects_ == nullptr) effects_ = std::make_unique<EffectAnalysis>(callGraph());
  return *effects_;
}

const Sharing& Facts::sharing() {
  if (sharing_ == nullptr) sharing_ = std::make_unique<Sharing>(callGraph(), effects().aliasing());
  return *sharing_;
}

const Chains& Facts::blockingChains() {
  if (blockingChains_ == nullptr) blockingChains_ = std::make_unique<Chains>(callGraph(), isPotentiallyBlocking);
  return *blockingChains_;
}

}  // namespace pada::analysis
