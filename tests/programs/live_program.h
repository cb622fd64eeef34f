// For tests that meet a running program as the system does: through its streams, signals and limits.
#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/programs/harness.h"
#include "tests/support/scratch_directory.h"

namespace pada::testing {

class LiveProgram : public ::testing::TestWithParam<Kernel> {
 protected:
  // Writes main.pada. It may use Ada.Text_IO, Interfaces.C and GNAT.OS_Lib.
  void writeMain(std::string_view declarations, std::string_view statements) const {
    directory.write("main.pada",
                    fmt::format("with Ada.Text_IO, Interfaces.C, GNAT.OS_Lib; use Ada.Text_IO, Interfaces.C, "
                                "GNAT.OS_Lib;\nprocedure Main is\n{}\nbegin\n{}\nend Main;\n",
                                declarations, statements));
  }

  // In the script, $PADA is the command.
  [[nodiscard]] Command shell(const std::string& script) const {
    Command command{{"bash", "-c", script}, directory.path(), GetParam().environment};
    command.environment.push_back(std::string("PADA=") + kPada);
    return command;
  }

  ScratchDirectory directory;
};

}  // namespace pada::testing
