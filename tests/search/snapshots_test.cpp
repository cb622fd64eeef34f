// Random changes to the machine's memory, against plain copies of it.
#include "checker/search/snapshots.h"

#include <gtest/gtest.h>

#include <cstring>
#include <map>
#include <random>

namespace pada::checker {
namespace {

constexpr std::uint32_t kGlobalsSize = 5000;
constexpr std::uint32_t kTasks = 3;

class SnapshotsTest : public ::testing::Test {
 protected:
  using Contents = std::vector<std::string>;  // By region.

  SnapshotsTest() {
    memory.extent(Memory::kHeader) = 64;
    memory.extent(Memory::kGlobals) = kGlobalsSize;
    snapshots.emplace(memory);
  }

  Contents contents() const {
    Contents all;
    for (std::uint32_t region = 0; region < Memory::taskRegion(kTasks); ++region) {
      all.emplace_back(memory.region(region), memory.extent(region));
    }
    return all;
  }

  std::string capture() {
    const Bytes state = snapshots->capture();
    return {state.begin(), state.end()};
  }

  // Few places and values, so that different ways lead to equal contents. The largest extent needs lists of lists.
  void changeSomething() {
    const std::uint32_t task = random() % kTasks;
    memory.includeTask(task);
    if (random() % 3 == 0) {
      memory.region(Memory::kGlobals)[std::array{16U, 383U, 384U, kGlobalsSize - 1}[random() % 4]] ^= 1;
    } else if (random() % 2 == 0) {
      const std::uint32_t extent = std::array{0U, 100U, 128U, 4500U}[random() % 4];
      char* base = memory.region(Memory::taskRegion(task));
      std::memset(base, 0, roundUp(std::max(extent, 1U), kPageSize));
      memory.extent(Memory::taskRegion(task)) = extent;
      if (extent != 0) base[extent - 1] = static_cast<char>(random() % 2);
    } else {
      std::vector<Range> blocks;
      memory.addBlocksInUse(task, blocks);
      if (blocks.size() < 2) {
        *static_cast<char*>(memory.allocate(task, 200)) = 1;
      } else {
        memory.deallocate(const_cast<char*>(blocks[random() % blocks.size()].data()));
      }
    }
  }

  Memory memory;
  std::optional<Snapshots> snapshots;
  std::mt19937 random{1};
};

TEST_F(SnapshotsTest, StatesAreEqualExactlyWhenContentsAre) {
  std::vector<std::string> states{capture()};
  std::map<std::string, Contents> contentsOf{{states.front(), contents()}};
  std::map<Contents, std::string> stateOf{{contents(), states.front()}};
  int repeats = 0;
  for (int round = 0; round < 4000; ++round) {
    const std::string from = states[random() % states.size()];
    snapshots->load(from);
    ASSERT_EQ(contents(), contentsOf[from]);
    changeSomething();
    const Contents after = contents();
    const std::string state = capture();
    ASSERT_EQ(contents(), contentsOf[from]) << "a capture must undo the changes";
    const auto [known, isNew] = stateOf.emplace(after, state);
    ASSERT_EQ(known->second, state);
    ASSERT_EQ(contentsOf.emplace(state, after).first->second, after);
    if (isNew) states.push_back(state);
    repeats += isNew ? 0 : 1;
  }
  EXPECT_GT(repeats, 100);
  EXPECT_GT(states.size(), 100);
}

TEST_F(SnapshotsTest, UndoesSeveralChanges) {
  const Contents before = contents();
  for (int change = 0; change < 20; ++change) changeSomething();
  ASSERT_NE(contents(), before);
  snapshots->undo();
  EXPECT_EQ(contents(), before);
}

TEST_F(SnapshotsTest, SeesAChangeInARangeOfAnyPartsOfTheGlobals) {
  char* globals = memory.region(Memory::kGlobals);
  for (int round = 0; round < 2000; ++round) {
    const std::uint32_t changed = 16 + (random() % (kGlobalsSize - 16));
    const std::uint32_t first = random() % kGlobalsSize;
    const std::uint32_t size = 1 + (random() % (kGlobalsSize - first));
    globals[changed] = 1;
    ASSERT_EQ(snapshots->hasChanged(Range::of(globals + first, size)), first <= changed && changed < first + size);
    snapshots->undo();
  }
}

}  // namespace
}  // namespace pada::checker
