// One program's way through the checker: lower it with `annotations`, `instrument` it, compile it, `load` it, and then
// `search` it or `replay` a schedule, once. A process can hold one.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "checker/finding.h"
#include "checker/machine/memory.h"
#include "checker/options.h"
#include "checker/program.h"
#include "checker/search/budget.h"
#include "checker/story/story.h"

namespace llvm {
class Module;
}

namespace pada::checker {

struct Result {
  Finding finding;  // With its reason filled in.
  Story story;      // Empty without a schedule.
};

class Check {
 public:
  [[nodiscard]] codegen::Annotations& annotations() { return program_.source; }
  [[nodiscard]] const Program& program() const { return program_; }

  void instrument(llvm::Module& module);
  void load(std::string_view object, std::vector<std::string> arguments);

  // Changes with the text of any of the user's units that has code in the program, and with nothing else.
  [[nodiscard]] std::string sourceFingerprint() const;
  // Changes with the standard library's units too, and with the places where steps can begin.
  [[nodiscard]] std::string codeFingerprint() const;

  Result search(const Options& options, Budget& budget);
  // With the program's output. Nothing if the schedule does not lead to the verdict.
  std::optional<Story> replay(Rules rules, Verdict verdict, const Schedule& schedule);

 private:
  Memory memory_;
  Program program_;
  std::vector<std::string> arguments_;
};

}  // namespace pada::checker
