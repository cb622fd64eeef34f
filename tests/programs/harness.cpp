// Discovery of programs, and their registration with GoogleTest.
#include "tests/programs/harness.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

namespace pada::testing {
namespace {

namespace fs = std::filesystem;

class FunctionTest : public ::testing::Test {
 public:
  explicit FunctionTest(std::function<void()> body) : body_(std::move(body)) {}
  void TestBody() override { body_(); }

 private:
  std::function<void()> body_;
};

// A main procedure's stack follows `ulimit -s`, which must not change what the tests find.
[[maybe_unused]] const bool kHasUsualStackLimit = [] {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  limit.rlim_cur = std::min<rlim_t>(rlim_t{8} << 20, limit.rlim_max);
  return setrlimit(RLIMIT_STACK, &limit) == 0;
}();

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Kernel& kernel) { return stream << kernel.name; }

std::vector<Kernel> allKernels() {
  return {
      {"one_worker", {"PADA_WORKERS=1"}}, {"four_workers", {"PADA_WORKERS=4"}}, {"threads", {"PADA_TASKS=threads"}}};
}

std::vector<fs::path> findPrograms(const std::string& directory) {
  std::vector<fs::path> paths;
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(kSourceDirectory) / directory)) {
    if (entry.path().extension() == ".pada") paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::string languageTestName(const fs::path& path) {
  return path.lexically_relative(fs::path(kSourceDirectory) / "tests/language").replace_extension();
}

void registerTest(const std::string& suite, const std::string& name, std::function<void()> body) {
  ::testing::RegisterTest(suite.c_str(), name.c_str(), nullptr, nullptr, __FILE__, __LINE__,
                          [body = std::move(body)] { return new FunctionTest(body); });
}

}  // namespace pada::testing
