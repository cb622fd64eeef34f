// Random programs whose calls and accesses are known, held against a naive search of the model that they are made from.
#include <gmock/gmock.h>

#include <random>

#include "analysis/chains.h"
#include "analysis/effects.h"
#include "analysis/sharing.h"
#include "frontend/tree/verify.h"
#include "tests/analysis/analysed.h"

namespace pada::testing {
namespace {

constexpr int kProcedures = 8;
constexpr int kVariables = 6;
constexpr int kTasks = 2;
constexpr int kFormal = -1;  // In place of a variable: the procedure's own parameter.

struct Step {
  enum class Kind : std::uint8_t { kRead, kWrite, kCall, kDelay };

  Kind kind;
  int variable;  // What is read, written or passed.
  int callee;
};

struct Model {
  std::vector<std::vector<Step>> procedures;
  std::vector<Step> firstCalls;  // That of the main procedure, then those of the tasks.
  bool lastTaskIsTwo;
};

struct Behaviour {
  Names callees;
  Names reads;
  Names writes;
  bool blocks = false;
};

std::string variableName(int variable) { return variable == kFormal ? "Formal" : fmt::format("V{}", variable); }
std::string procedureName(int procedure) { return fmt::format("P{}", procedure); }

class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  Model model() {
    using enum Step::Kind;
    constexpr std::array kKinds{kRead, kRead, kRead, kWrite, kWrite, kWrite, kCall, kCall, kCall, kCall, kDelay};
    Model model{.procedures = std::vector<std::vector<Step>>(kProcedures), .lastTaskIsTwo = below(2) == 0};
    for (std::vector<Step>& steps : model.procedures) {
      for (int count = below(4); count > 0; --count) {
        const int variable = below(3) == 0 ? kFormal : below(kVariables);
        steps.push_back({.kind = kKinds[below(kKinds.size())], .variable = variable, .callee = below(kProcedures)});
      }
    }
    for (int i = 0; i <= kTasks; ++i)
      model.firstCalls.push_back({.kind = kCall, .variable = below(kVariables), .callee = below(kProcedures)});
    return model;
  }

  std::string source(const Model& model) {
    std::string text = "type R is array (1 .. 2) of Integer;\n";
    for (int i = 0; i < kVariables; ++i) text += fmt::format("{} : R;\n", variableName(i));
    for (int i = 0; i < kProcedures; ++i) text += fmt::format("procedure {} (Formal : in out R);\n", procedureName(i));
    for (int i = 0; i < kProcedures; ++i) {
      text += fmt::format("procedure {} (Formal : in out R) is N : Integer := 1; begin null;\n", procedureName(i));
      for (const Step& step : model.procedures[i]) text += nested(statement(step)) + "\n";
      text += "end;\n";
    }
    for (int i = 1; i <= kTasks; ++i) {
      text += fmt::format("task type T{0}; task body T{0} is begin {1} end; A{0} : T{0};\n", i,
                          statement(model.firstCalls[i]));
    }
    if (model.lastTaskIsTwo) text += fmt::format("Second : T{};", kTasks);
    return mainWith(text, statement(model.firstCalls[0]));
  }

 private:
  int below(std::size_t limit) { return static_cast<int>(random_() % limit); }

  std::string oneOf(const std::vector<std::string_view>& patterns, const std::string& first,
                    const std::string& second = "") {
    return fmt::format(fmt::runtime(patterns[below(patterns.size())]), first, second);
  }

  std::string statement(const Step& step) {
    const std::string name = variableName(step.variable);
    switch (step.kind) {
      case Step::Kind::kRead:
        return oneOf(
            {"N := {0} (1);", "declare C : R := {0}; begin null; end;", "while {0} (N) > 0 loop null; end loop;",
             "for E of {0} loop N := E; end loop;", "pragma Assert ((for all E of {0} => E > 0));",
             "declare S : String (1 .. {0} (1)); begin null; end;"},
            name);
      case Step::Kind::kWrite:
        return oneOf({"{0} (N) := 1;", "{0} := (others => N);", "declare A : R renames {0}; begin A (1) := 1; end;",
                      "for E of {0} loop E := 1; end loop;"},
                     name);
      case Step::Kind::kCall:
        return oneOf({"{1} ({0});", "{1} (Formal => R ({0}));",
                      "declare procedure Q (X : in out R) renames {1}; begin Q ({0}); end;"},
                     name, procedureName(step.callee));
      case Step::Kind::kDelay: return "delay 0.0;";
    }
    return "";
  }

  std::string nested(const std::string& statement) {
    if (below(2) == 0) return statement;
    return nested(
        oneOf({"if N > 0 then null; else {0} end if;", "case N is when 1 => {0} when others => null; end case;",
               "for I in 1 .. N loop {0} end loop;", "begin null; exception when others => {0} end;",
               "declare package K is end; package body K is begin {0} end; begin null; end;"},
              statement));
  }

  std::mt19937 random_;
};

// Visits each procedure once for each variable that it can be given. An `in out` actual counts as read.
void search(const Model& model, int procedure, int actual, std::set<std::pair<int, int>>& seen, Behaviour& found) {
  if (!seen.emplace(procedure, actual).second) return;
  for (const Step& step : model.procedures[procedure]) {
    const int variable = step.variable == kFormal ? actual : step.variable;
    switch (step.kind) {
      case Step::Kind::kRead: found.reads.insert(variableName(variable)); break;
      case Step::Kind::kWrite: found.writes.insert(variableName(variable)); break;
      case Step::Kind::kDelay: found.blocks = true; break;
      case Step::Kind::kCall:
        found.callees.insert(procedureName(step.callee));
        found.reads.insert(variableName(variable));
        search(model, step.callee, variable, seen, found);
        break;
    }
  }
}

Behaviour behaviourOf(const Model& model, int procedure, int actual) {
  std::set<std::pair<int, int>> seen;
  Behaviour found;
  search(model, procedure, actual, seen, found);
  return found;
}

void compareEffects(const Model& model, Analysed& program, int procedure) {
  const std::string name = procedureName(procedure);
  SCOPED_TRACE(name);
  Behaviour expected = behaviourOf(model, procedure, kFormal);
  expected.callees.erase(name);
  if (expected.blocks) {
    expected.reads.insert("<clock>");
    expected.writes.insert("<clock>");
  }
  const analysis::Effects effects = program.facts().effects().of(program.subprogram(name));
  EXPECT_EQ(program.calleesOf(name), expected.callees);
  EXPECT_EQ(program.namesOf(effects.reads), expected.reads);
  EXPECT_EQ(program.namesOf(effects.writes), expected.writes);
  EXPECT_EQ(effects.blocks, expected.blocks ? analysis::Answer::kYes : analysis::Answer::kNo);
  EXPECT_EQ(program.facts().blockingChains().chainFrom(program.routine(name)).empty(), !expected.blocks);
}

void compareSharing(const Model& model, Analysed& program, int variable) {
  const std::string name = variableName(variable);
  int users = 0;
  for (int task = 0; task <= kTasks; ++task) {
    const Step& call = model.firstCalls[task];
    const Behaviour found = behaviourOf(model, call.callee, call.variable);
    if (call.variable == variable || found.reads.contains(name) || found.writes.contains(name))
      users += task == kTasks && model.lastTaskIsTwo ? 2 : 1;
  }
  EXPECT_EQ(program.facts().sharing().isShared(program.object(name)), users > 1) << name;
}

TEST(GeneratedPrograms, HaveExactlyTheCallsEffectsAndSharingOfTheirModels) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    Generator generator(seed);
    const Model model = generator.model();
    const std::string source = generator.source(model);
    SCOPED_TRACE(source);
    Analysed program(source);
    EXPECT_TRUE(tree::verify(program.program()).empty());
    for (int procedure = 0; procedure < kProcedures; ++procedure) compareEffects(model, program, procedure);
    for (int variable = 0; variable < kVariables; ++variable) compareSharing(model, program, variable);
  }
}

}  // namespace
}  // namespace pada::testing
