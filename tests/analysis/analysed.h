// A program that is analysed in this process, with ways to find its parts by name.
#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "analysis/call_graph.h"
#include "analysis/facts.h"
#include "frontend/analyze.h"
#include "frontend/tree/walk.h"

namespace pada::testing {

using Names = std::set<std::string>;

class Analysed {
 public:
  // Throws if the source has errors.
  explicit Analysed(std::string_view source);
  // Null if the file has errors, or no main procedure.
  static std::unique_ptr<Analysed> ofFile(const std::filesystem::path& path);

  const tree::Program& program() { return *program_; }
  const Library& library() { return library_; }
  analysis::Facts& facts() { return *facts_; }
  const analysis::CallGraph& graph() { return facts_->callGraph(); }

  // The nodes of a kind in the user's source, in the order of the walk. A test may damage them.
  template <typename T>
  std::vector<T*> all() {
    std::vector<T*> found;
    forEachOwnNode([&](tree::AnyNode node) {
      if (const T* match = tree::nodeAs<T>(node)) found.push_back(const_cast<T*>(match));
    });
    return found;
  }
  template <typename T>
  T& first() {
    return *all<T>().at(0);
  }

  // These throw unless the user's source has just one of that name.
  const tree::Subprogram& subprogram(std::string_view name);
  const tree::Object& object(std::string_view name);
  analysis::RoutineId routine(std::string_view name) { return graph().find(subprogram(name)).value(); }

  // The user's subprograms that a task may execute while it executes this one.
  Names calleesOf(std::string_view name);
  Names namesOf(llvm::ArrayRef<analysis::LocationId> locations);

 private:
  Analysed();
  bool load(const std::string& path);
  void forEachOwnNode(llvm::function_ref<void(tree::AnyNode)> each);

  Arena arena_;
  Diagnostics diagnostics_;
  Library library_;
  const tree::Program* program_ = nullptr;
  std::unique_ptr<analysis::Facts> facts_;
};

// A main procedure `Main` with these declarations and statements. Its first line holds the context clause too, so the
// declarations keep their line numbers.
std::string mainWith(std::string_view declarations, std::string_view statements = "null;",
                     std::string_view context = "");

// Calls the function on a stack as large as the compiler's.
void onCompilerStack(llvm::function_ref<void()> function);

}  // namespace pada::testing
