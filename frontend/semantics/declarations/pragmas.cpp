#include "frontend/semantics/declarations/pragmas.h"

#include <llvm/ADT/StringSwitch.h>

#include <array>

#include "frontend/semantics/declarations/aspects.h"
#include "frontend/semantics/expressions/resolution.h"
#include "frontend/semantics/scopes/regions.h"
#include "frontend/semantics/scopes/spelling.h"
#include "frontend/semantics/units/library_units.h"

namespace pada::semantics {
namespace {

// These ask for nothing that Pada would do differently.
constexpr auto kPragmasWithoutEffect = std::to_array<std::string_view>({
    "time_slice",
    "task_dispatching_policy",
    "priority_specific_dispatching",
    "locking_policy",
    "restrictions",
    "restriction_warnings",
    "partition_elaboration_policy",
    "elaborate_body",
    "elaboration_checks",
    "pure",
    "preelaborate",
    "preelaborable_initialization",
    "inline",
    "inline_always",
    "no_inline",
    "unreferenced",
    "unmodified",
    "unused",
    "warnings",
    "style_checks",
    "optimize",
    "list",
    "page",
    "convention",
    "export",
    "controlled",
    "discard_names",
    "normalize_scalars",
    "reviewable",
    "inspection_point",
    "independent",
    "independent_components",
    "relative_deadline",
    "dispatching_domain",
    "ada_83",
    "ada_95",
    "ada_05",
    "ada_2005",
    "ada_12",
    "ada_2012",
    "ada_2022",
    "spark_mode",
    "debug",
    "annotate",
    "task_name",
    "linker_options",
    "obsolescent",
    "license",
});

const syntax::Expr* argument(const syntax::Pragma& pragma, std::size_t position, std::string_view name = "") {
  for (const syntax::Association& each : pragma.arguments) {
    if (!each.choices.empty() && lowerCase(each.choices[0]->span.text()) == name) return each.value;
  }
  return position < pragma.arguments.size() && pragma.arguments[position].choices.empty()
             ? pragma.arguments[position].value
             : nullptr;
}

std::string wordOf(const syntax::Expr* argument) { return argument != nullptr ? lowerCase(argument->span.text()) : ""; }

const Stmt* analyzeAssertion(Context& cx, const syntax::Pragma& pragma) {
  const std::size_t first = pragma.name.key == "check" ? 1 : 0;
  const syntax::Expr* condition = argument(pragma, first, "check");
  if (condition == nullptr) {
    cx.error("pragma-needs-condition", pragma.span, "pragma {} needs a condition", pragma.name.span.text());
    return nullptr;
  }
  auto* assertion = cx.stmt<Assert>(pragma.span);
  assertion->condition = resolveCondition(cx, *condition);
  if (const syntax::Expr* message = argument(pragma, first + 1, "message")) {
    assertion->message = resolve(cx, *message, *cx.standard.string);
  }
  return (cx.here->policies.ignoredAssertions & kAssert) == 0 ? assertion : nullptr;
}

void applyAssertionPolicy(Context& cx, const syntax::Pragma& pragma) {
  for (const auto& [choices, value] : pragma.arguments) {
    const unsigned kinds = choices.empty() ? unsigned{kAllAssertions}
                                           : llvm::StringSwitch<unsigned>(wordOf(choices[0]))
                                                 .Case("assert", kAssert)
                                                 .Cases("pre", "precondition", kPre)
                                                 .Cases("post", "postcondition", kPost)
                                                 .EndsWith("predicate", kPredicate)
                                                 .Default(0);
    const std::string policy = wordOf(value);
    if (policy != "check" && policy != "ignore" && policy != "disable") {
      cx.error("bad-assertion-policy", value->span, "the policy must be Check or Ignore");
    }
    unsigned& ignored = cx.here->policies.ignoredAssertions;
    ignored = policy == "check" ? ignored & ~kinds : ignored | kinds;
  }
}

void applySuppression(Context& cx, const syntax::Pragma& pragma) {
  const std::string name = wordOf(argument(pragma, 0));
  const unsigned checks = llvm::StringSwitch<unsigned>(name)
                              .Case("all_checks", kAllChecks)
                              .Case("access_check", kAccessCheck)
                              .Case("discriminant_check", kDiscriminantCheck)
                              .Case("division_check", kDivisionCheck)
                              .Case("index_check", kIndexCheck)
                              .Case("length_check", kLengthCheck)
                              .Case("overflow_check", kOverflowCheck)
                              .Case("range_check", kRangeCheck)
                              .Case("tag_check", kTagCheck)
                              .Default(0);
  if (checks == 0 && !name.ends_with("_check")) {
    cx.error("pragma-needs-check", pragma.span, "pragma {} needs the name of a check", pragma.name.span.text());
  }
  // Suppressing is only a permission, and one for a single entity is not taken up.
  if (pragma.arguments.size() != 1) return;
  unsigned& suppressed = cx.here->policies.suppressed;
  suppressed = pragma.name.key == "suppress" ? suppressed | checks : suppressed & ~checks;
}

// The declarations just before the pragma that it names.
llvm::SmallVector<Entity*> namedBy(Context& cx, const syntax::Pragma& pragma, const syntax::Expr* name) {
  const std::string key = llvm::StringRef(wordOf(name)).trim('"').str();
  llvm::SmallVector<Entity*> found(declarationsToChange(cx.region(), key));
  if (found.empty()) {
    cx.error("pragma-not-local", name != nullptr ? name->span : pragma.span,
             "pragma {} must name an earlier declaration of the same list", pragma.name.span.text());
  }
  return found;
}

void applyImportPragma(Context& cx, const syntax::Pragma& pragma) {
  for (Entity* entity : namedBy(cx, pragma, argument(pragma, 1, "entity"))) {
    if (isa<Subprogram>(entity) && cast<Subprogram>(entity)->isCompleted) continue;
    applyAspect(cx, *entity, {.mark = {.key = "import", .span = pragma.name.span}});
    applyAspect(cx, *entity,
                {.mark = {.key = "convention", .span = pragma.name.span}, .value = argument(pragma, 0, "convention")});
    if (const syntax::Expr* name = argument(pragma, 2, "external_name")) {
      applyAspect(cx, *entity, {.mark = {.key = "external_name", .span = name->span}, .value = name});
    }
  }
}

void applyToEnclosingUnit(Context& cx, const syntax::Pragma& pragma) {
  const Entity* owner = cx.region().owner;
  Entity* unit = owner != nullptr ? declarationToChange(*owner->region, *owner) : nullptr;
  const bool isInDefinition = cx.region().type != nullptr && cx.part() != Part::kBody;
  if (unit == nullptr || (!isInDefinition && !isa<Subprogram>(unit))) {
    cx.error("pragma-outside-concurrent-unit", pragma.span,
             "pragma {} belongs in the declaration of a task or protected unit", pragma.name.span.text());
    return;
  }
  applyAspect(cx, *unit, {.mark = pragma.name, .value = argument(pragma, 0)});
}

void applyElaborate(Context& cx, const syntax::Pragma& pragma) {
  if (cx.here->unit == nullptr) return;
  for (const syntax::Association& name : pragma.arguments) {
    LibraryUnit* named = cx.units.find(wordOf(name.value));
    if (named == nullptr) continue;
    if (pragma.name.key == "elaborate") {
      cx.here->unit->elaborates.push_back(named);
    } else {
      cx.here->unit->elaboratesAll.push_back(named);
    }
  }
}

}  // namespace

const Stmt* analyzePragma(Context& cx, const syntax::Pragma& pragma) {
  const std::string_view key = pragma.name.key;
  const std::string first = wordOf(argument(pragma, 0));
  if (key == "assert" || key == "check" || key == "loop_invariant" || key == "assume") {
    return analyzeAssertion(cx, pragma);
  }
  if (key == "assertion_policy") {
    applyAssertionPolicy(cx, pragma);
  } else if (key == "suppress" || key == "unsuppress") {
    applySuppression(cx, pragma);
  } else if (key == "import" || key == "interface") {
    applyImportPragma(cx, pragma);
  } else if (key.starts_with("atomic") || key.starts_with("volatile") || key == "shared" || key == "pack") {
    for (Entity* entity : namedBy(cx, pragma, argument(pragma, 0, "entity"))) {
      applyAspect(cx, *entity, {.mark = {.key = key == "shared" ? "atomic" : key, .span = pragma.name.span}});
    }
  } else if (key == "elaborate" || key == "elaborate_all") {
    applyElaborate(cx, pragma);
  } else if (key == "no_return") {
    for (const syntax::Association& name : pragma.arguments) {
      for (Entity* entity : declarationsToChange(cx.region(), wordOf(name.value))) {
        applyAspect(cx, *entity, {.mark = pragma.name});
      }
    }
  } else if (key == "priority" || key == "interrupt_priority" || key == "storage_size" || key == "cpu") {
    applyToEnclosingUnit(cx, pragma);
  } else if (key == "queuing_policy") {
    if (first != "fifo_queuing" && first != "priority_queuing") {
      cx.error("bad-queuing-policy", pragma.span, "the policy must be FIFO_Queuing or Priority_Queuing");
    }
    cx.program.priorityQueuing = first == "priority_queuing";
  } else if (key == "detect_blocking" || key == "profile" || key == "ravenscar") {
    cx.program.detectBlocking |= key != "profile" || first == "ravenscar" || first == "jorvik";
  } else if (key == "attach_handler" || key == "interrupt_handler" || key == "unchecked_union" ||
             key == "default_storage_pool") {
    cx.unsupported("unsupported-pragma", pragma.name.span, fmt::format("pragma {}", pragma.name.span.text()));
  } else if (!llvm::is_contained(kPragmasWithoutEffect, key)) {
    cx.warning("unknown-pragma", pragma.name.span, "unknown pragma '{}' is ignored", pragma.name.span.text());
  }
  return nullptr;
}

}  // namespace pada::semantics
