#include "analysis/runtime_imports.h"

#include <llvm/ADT/STLExtras.h>

namespace pada::analysis {
namespace {

struct ImportGroup {
  RuntimeImport does;
  std::vector<std::string_view> names;
};

// Names are given in full, so that a new import is unknown until somebody has thought about it.
const std::vector<ImportGroup>& importGroups() {
  static const std::vector<ImportGroup> kGroups{
      {.does = {},
       .names = {"acos", "acosh", "asin", "asinh", "atan2", "atanh", "cos", "cosh", "exp", "log", "pow", "remainder",
                 "sin", "sinh", "sqrt", "tan", "tanh"}},
      {.does = {},
       .names = {"__errno_location", "pada_exceptions_raise", "pada_text_find_item", "pada_text_format_fixed",
                 "pada_text_format_float", "pada_text_format_integer", "pada_text_format_unsigned"}},
      {.does = {.state = LocationKind::kFiles},
       .names = {"pada_text_at_end", "pada_text_close", "pada_text_counter", "pada_text_default", "pada_text_describe",
                 "pada_text_descriptor", "pada_text_get", "pada_text_get_immediate", "pada_text_get_item",
                 "pada_text_get_line", "pada_text_look_ahead", "pada_text_measure_line", "pada_text_move",
                 "pada_text_open", "pada_text_put", "pada_text_put_item", "pada_text_reset", "pada_text_set_default"}},
      {.does = {.state = LocationKind::kFiles, .event = EventKind::kInput},
       .names = {"pada_await_input", "pada_text_await_key"}},
      // In a check, reading a clock moves it.
      {.does = {.state = LocationKind::kClock},
       .names = {"pada_calendar_clock", "pada_execution_time_clock", "pada_execution_time_start",
                 "pada_real_time_clock"}},
      {.does = {.state = LocationKind::kProcess, .use = kRead},
       .names = {"getenv", "pada_calendar_local_offset", "pada_calendar_midnight", "pada_calendar_split",
                 "pada_copy_characters", "pada_process_argument", "pada_process_argument_count",
                 "pada_process_environment", "pada_processor_count", "strerror", "strlen"}},
      {.does = {.state = LocationKind::kProcess},
       .names = {"clearenv", "pada_process_set_exit_status", "setenv", "unsetenv"}},
      // No task does anything after these.
      {.does = {.state = LocationKind::kAnything}, .names = {"pada_process_exit", "pada_process_fail"}},
      {.does = {.state = LocationKind::kTasks, .use = kRead},
       .names = {"pada_task_callable", "pada_task_environment", "pada_task_is_activated", "pada_task_name",
                 "pada_task_priority", "pada_task_terminated", "pada_termination_get_handler"}},
      {.does = {.state = LocationKind::kTasks},
       .names = {"pada_attributes_of", "pada_task_become_daemon", "pada_task_number", "pada_termination_set_handler"}},
      {.does = {.event = EventKind::kCurrentTask}, .names = {"pada_task_current"}},
      {.does = {.state = LocationKind::kTasks, .mayServe = true}, .names = {"pada_task_set_priority"}},
      {.does = {.state = LocationKind::kTasks, .event = EventKind::kAbort, .mayServe = true},
       .names = {"pada_task_abort"}},
      {.does = {.state = LocationKind::kTasks, .takesHooks = true},
       .names = {"pada_attributes_set_finalizer", "pada_termination_set_audit", "pada_termination_set_delivery"}},
      {.does = {.state = LocationKind::kChoices, .takesHooks = true}, .names = {"pada_verify_add_invariant"}},
      {.does = {.state = LocationKind::kChoices},
       .names = {"pada_random_fresh_state", "pada_verify_begin_atomic", "pada_verify_choose",
                 "pada_verify_choose_boolean", "pada_verify_end_atomic", "pada_verify_got", "pada_verify_reachable",
                 "pada_verify_remove_invariant", "pada_verify_want"}},
      {.does = {.state = LocationKind::kChoices, .writesInParameters = true},
       .names = {"pada_random_float", "pada_random_set", "pada_random_up_to"}},
      {.does = {.state = LocationKind::kAddressed, .isAtomic = true},
       .names = {"pada_atomic_add", "pada_tampering_add"}},
  };
  return kGroups;
}

}  // namespace

std::optional<RuntimeImport> findRuntimeImport(std::string_view externalName) {
  for (const ImportGroup& group : importGroups()) {
    if (llvm::is_contained(group.names, externalName)) return group.does;
  }
  return std::nullopt;
}

}  // namespace pada::analysis
