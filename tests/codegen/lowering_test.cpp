// Lowering, on trees written by hand. The language tests cover it on real programs.
#include <gtest/gtest.h>
#include <llvm/IR/Module.h>

#include "analysis/facts.h"
#include "codegen/lower.h"
#include "codegen/target.h"
#include "frontend/tree/statements.h"

namespace pada::codegen {
namespace {

// Lowers a main procedure that has this body.
void lowerMain(const tree::Body& body) {
  tree::Subprogram main;
  main.name = "Main";
  main.body = &body;
  Target target(Processor::kBaseline);
  Diagnostics diagnostics;
  const std::unique_ptr<llvm::Module> module = target.createModule("main");
  const tree::Program program{.main = &main};
  analysis::Facts facts(program, [](const SourceFile&) { return false; });
  lower(facts, *module, diagnostics);
  Target::verify(*module);
}

TEST(LoweringTest, MakesAnEmptyProgram) { lowerMain({}); }

TEST(LoweringTest, ABrokenInvariantNamesTheStatement) {
  const SourceFile file("main.pada", "begin\n   goto Nowhere;\n");
  const tree::Label nowhere;
  tree::Goto statement;
  statement.span = {.file = &file, .offset = 9, .length = 13};
  statement.label = &nowhere;
  EXPECT_DEATH(lowerMain({.handled = {.statements = {&statement}}}),
               "internal error: .*a jump stays within its function.*main.pada:2:4: .*goto Nowhere;");
}

TEST(LoweringTest, AnInternalErrorNamesTheExpression) {
  const SourceFile file("main.pada", "if\n   Strange\nthen\n");
  tree::Invalid condition;
  condition.span = {.file = &file, .offset = 6, .length = 7};
  tree::IfStmt statement;
  statement.span = {.file = &file, .offset = 0, .length = 2};
  statement.branches.push_back({.condition = &condition});
  EXPECT_DEATH(lowerMain({.handled = {.statements = {&statement}}}), "main.pada:2:4: internal error");
}

}  // namespace
}  // namespace pada::codegen
