#include "tests/checker/checking.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <iterator>
#include <sstream>

namespace pada::testing {

Words split(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

std::string example(const std::string& name) {
  return std::string(kSourceDirectory) + "/examples/philosophers/" + name + ".pada";
}

std::string program(const std::string& name) {
  return std::string(kSourceDirectory) + "/tests/checker/programs/" + name + ".pada";
}

Outcome check(const std::string& path, const Words& options) {
  const char* weakening = std::getenv("PADA_WEAKENING");
  if (weakening != nullptr) return checkWithout(weakening, path, options);
  Command command{{kPada, "check", path}};
  command.arguments.insert(command.arguments.end(), options.begin(), options.end());
  return run(command);
}

Outcome checkWithout(const std::string& part, const std::string& path, const Words& options) {
  Command command{.arguments = {PADA_WEAKENED_COMMAND, "check", path}, .environment = {"PADA_WEAKENING=" + part}};
  command.arguments.insert(command.arguments.end(), options.begin(), options.end());
  return run(command);
}

std::string verdictOf(const Outcome& outcome) {
  std::string verdict = outcome.output.substr(0, outcome.output.find(':'));
  EXPECT_EQ(outcome.status, verdict == "ok" ? 0 : verdict == "incomplete" ? 4 : 1) << outcome;
  EXPECT_TRUE(outcome.errors.empty() || outcome.errors.find(": warning: ") != std::string::npos) << outcome;
  return verdict;
}

llvm::json::Object jsonOf(const Outcome& outcome) {
  llvm::Expected<llvm::json::Value> value = llvm::json::parse(outcome.output);
  if (value && value->getAsObject() != nullptr) return std::move(*value->getAsObject());
  throw std::runtime_error(llvm::toString(value.takeError()) + " in " + outcome.output + outcome.errors);
}

}  // namespace pada::testing
