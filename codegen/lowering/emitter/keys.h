// The keys under which lowering keeps what it has made for a node of the tree.
#pragma once

#include <cstdint>
#include <utility>

namespace pada::lowering {

// What a node of the tree can be remembered for.
enum class Facet : std::uint8_t {
  kPlace,
  kValue,
  kMaster,
  kChain,
  kTag,
  kElaborated,
  kCaller,
  // Functions and constants.
  kCode,
  kBarrier,
  kLocking,
  kFinalize,
  kAdjust,
  kSize,
  kEquality,
  kMembership,
  kEntryTarget,
  kDescriptor,
  kLiterals,
};
using Key = std::pair<const void*, Facet>;

}  // namespace pada::lowering
