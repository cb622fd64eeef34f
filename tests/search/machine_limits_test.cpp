// The quotas of control groups, from trees of files like those that Linux shows.
#include "runtime/kernel/machine_limits.h"

#include <gtest/gtest.h>
#include <sched.h>

#include "runtime/kernel/kernel.h"
#include "tests/support/scratch_directory.h"

namespace pada::kernel {
namespace {

constexpr const char* kOtherMounts =
    "21 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n"
    "22 21 0:20 / /sys/fs/cgroup ro shared:2 master:7 - tmpfs cgroup2 ro,cpu,memory\n";

class MachineLimits : public ::testing::Test {
 protected:
  void describe(const std::string& groups, const std::string& mounts) const {
    tree.write("proc/self/cgroup", groups);
    tree.write("proc/self/mountinfo", kOtherMounts + mounts);
  }
  void describeVersion2(const std::string& group, const std::string& top = "/") const {
    describe("0::" + group + '\n',
             "30 22 0:26 " + top + " /groups rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  }
  [[nodiscard]] std::optional<std::uint64_t> processors() const { return processorQuota(tree.path().native()); }
  [[nodiscard]] std::optional<std::uint64_t> bytes() const { return memoryQuota(tree.path().native()); }

  testing::ScratchDirectory tree;
};

TEST_F(MachineLimits, ThereAreNoneWithoutFilesOrWithoutNumbers) {
  EXPECT_EQ(processors(), std::nullopt);
  describeVersion2("/a");
  EXPECT_EQ(bytes(), std::nullopt);
  for (const char* text :
       {"max 100000\n", "", "\n", "100000\n", "5 0\n", "-1 100000\n", "99999999999999999999999 1\n"}) {
    tree.write("groups/a/cpu.max", text);
    EXPECT_EQ(processors(), std::nullopt) << text;
  }
  tree.write("groups/a/memory.max", "max\n");
  EXPECT_EQ(bytes(), std::nullopt);
}

TEST_F(MachineLimits, AQuotaIsRoundedUp) {
  describeVersion2("/");
  for (const auto& [text, count] :
       {std::pair("1000 100000", 1), {"100000 100000", 1}, {"100001 100000", 2}, {"125000 50000\n", 3}}) {
    tree.write("groups/cpu.max", text);
    EXPECT_EQ(processors(), count) << text;
  }
}

TEST_F(MachineLimits, TheTightestAncestorWins) {
  describeVersion2("/a/b:c/d");
  tree.write("cpu.max", "1 1\n");
  tree.write("groups/sibling/cpu.max", "1 1\n");
  tree.write("groups/a/cpu.max", "300000 100000\n");
  tree.write("groups/a/b:c/cpu.max", "max 100000\n");
  tree.write("groups/a/b:c/d/cpu.max", "800000 100000\n");
  tree.write("groups/a/memory.max", "9000\n");
  tree.write("groups/a/b:c/d/memory.max", "7000\n");
  EXPECT_EQ(processors(), 3);
  EXPECT_EQ(bytes(), 7000);
  tree.write("groups/a/b:c/memory.high", "5000\n");
  EXPECT_EQ(bytes(), 5000);
}

TEST_F(MachineLimits, EachControllerIsSoughtInItsOwnHierarchy) {
  describe("5:cpuset:/wrong\n4:cpu,cpuacct:/jobs/one\n1:name=systemd:/wrong\n0::/unified\n",
           "31 22 0:27 / /set rw - cgroup cgroup rw,cpuset\n"
           "32 22 0:28 / /cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
           "33 22 0:29 / /two rw - cgroup2 none rw\n");
  for (const auto& [group, quota] : {std::pair("set", "1"),
                                     {"cpu,cpuacct/wrong", "1"},
                                     {"cpu,cpuacct/jobs", "35"},
                                     {"cpu,cpuacct/jobs/one", "-1"}}) {
    tree.write(std::string(group) + "/cpu.cfs_quota_us", quota);
    tree.write(std::string(group) + "/cpu.cfs_period_us", "10\n");
  }
  tree.write("two/unified/cpu.max", "1 1\n");
  tree.write("two/unified/memory.max", "4096\n");
  EXPECT_EQ(processors(), 4);
  EXPECT_EQ(bytes(), 4096);
}

TEST_F(MachineLimits, AContainerSeesOnlyItsOwnPartOfVersion1) {
  describe("3:memory:/docker/abc/job\n",
           "31 22 0:27 /docker/ab /other rw - cgroup cgroup rw,memory\n"
           "32 22 0:27 /docker/abc /memory rw - cgroup cgroup rw,memory\n");
  tree.write("other/memory.limit_in_bytes", "1\n");
  tree.write("memory/memory.limit_in_bytes", "9223372036854771712\n");
  EXPECT_EQ(bytes(), std::nullopt);
  tree.write("memory/job/memory.limit_in_bytes", "8192\n");
  EXPECT_EQ(bytes(), 8192);
  tree.write("memory/memory.stat", "cache 1\nhierarchical_memory_limit 4096\nhierarchical_memsw_limit 2\n");
  EXPECT_EQ(bytes(), 4096);
}

TEST_F(MachineLimits, ANamespaceCountsOnlyGroupsThatAreAboveTheProcess) {
  tree.write("groups/memory.max", "4096\n");
  tree.write("groups/inner/memory.max", "1024\n");
  describeVersion2("/inner");
  EXPECT_EQ(bytes(), 1024);
  describeVersion2("/inner", "/../..");
  EXPECT_EQ(bytes(), 4096);
  describeVersion2("/../inner", "/..");
  EXPECT_EQ(bytes(), 1024);
  describeVersion2("/../elsewhere");
  EXPECT_EQ(bytes(), std::nullopt);
  describeVersion2("/", "/../sibling");
  EXPECT_EQ(bytes(), std::nullopt);
}

TEST_F(MachineLimits, PathsMayBeEscapedOrTooLong) {
  const std::string mounts = "29 22 0:25 / /" + std::string(20'000, 'x') + " rw - cgroup2 none rw\n" +
                             R"(30 22 0:26 /a\134x2db /my\040groups rw - cgroup2 none rw)" + '\n';
  tree.write("my groups/c d/memory.max", "4096\n");
  describe("0::/a\\x2db/c d\n", mounts);
  EXPECT_EQ(bytes(), 4096);
  describe("0::/" + std::string(20'000, 'x') + '\n', mounts);
  EXPECT_EQ(bytes(), std::nullopt);
}

TEST(UsableProcessors, FollowTheAffinityMask) {
  cpu_set_t all;
  ASSERT_EQ(sched_getaffinity(0, sizeof all, &all), 0);
  EXPECT_EQ(usableProcessors(), std::min<std::uint64_t>(CPU_COUNT(&all), processorQuota().value_or(CPU_SETSIZE)));
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
  EXPECT_EQ(usableProcessors(), 1);
  sched_setaffinity(0, sizeof all, &all);
}

}  // namespace
}  // namespace pada::kernel
