// What a language test says of itself in its comments:
//
//   -- out: TEXT      a line of standard output; together and in order, they are all of it
//   -- err: TEXT      standard error contains TEXT; with none, it must be empty
//   -- status: N      the exit status, 0 by default
//   -- args: A B      arguments for the program
//   -- flags: -D N=3  options for pada
//   -- in: TEXT       a line of standard input
//   -- error: NAME TEXT     the error of this name is reported on this line, and contains TEXT, which may be left out;
//                           the file is rejected with no other errors
//   -- warning: NAME TEXT   likewise a warning
//   -- unplaced: NAME TEXT  likewise an error that has no line in this file, such as one about an option
//   -- gnat: differs: REASON, or -- gnat: pada only      the test is not compared with GNAT
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tests/support/process.h"

namespace pada::testing {

struct Expectations {
  struct Diagnostic {
    std::string severity;
    std::string name;
    int line = 0;  // Zero if it has none in the test's file.
    std::string text;
  };

  std::string output;
  std::vector<std::string> errorTexts;
  int status = 0;
  std::vector<std::string> arguments;
  std::vector<std::string> flags;
  std::string input;
  std::vector<Diagnostic> diagnostics;
  std::string gnatExemption;

  [[nodiscard]] bool isRejected() const;
};

// Throws on a malformed expectation, and on a test that expects nothing.
Expectations parseExpectations(std::string_view source);

// Each way in which the outcome of `pada run path` falls short. Empty if the test passes.
//
// Standard error does not show the names of diagnostics. If the test expects any, `json` must be what
// `pada check --json` prints for it, which has to list the same diagnostics.
std::vector<std::string> findFaults(const Expectations& expected, const std::string& path, const Outcome& outcome,
                                    std::string_view json = {});

}  // namespace pada::testing
