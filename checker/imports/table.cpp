#include "checker/imports/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "checker/imports/models.h"
#include "support/check.h"

namespace pada::checker {
namespace {

using enum Import::Nature;
using Imports = std::vector<Import>;

constexpr const char* kClock = "the clock starts at a fixed time and advances only when a delay ends";
constexpr const char* kInput = "standard input is empty";

Operand reads(unsigned address, unsigned length) {
  return {.kind = AccessKind::kRead, .address = address, .lengthArgument = length};
}
Operand readsBytes(unsigned address, std::size_t bytes) {
  return {.kind = AccessKind::kRead, .address = address, .bytes = bytes};
}
Operand readsString(unsigned address) { return {.kind = AccessKind::kRead, .address = address}; }
Operand fills(unsigned address, unsigned length) {
  return {.kind = AccessKind::kWrite, .address = address, .lengthArgument = length};
}
Operand fillsBytes(unsigned address, std::size_t bytes) {
  return {.kind = AccessKind::kWrite, .address = address, .bytes = bytes};
}
Operand readsAtomically(unsigned address, std::size_t bytes) {
  return {.kind = AccessKind::kAtomicRead, .address = address, .bytes = bytes};
}
Operand writesAtomically(unsigned address, std::size_t bytes) {
  return {.kind = AccessKind::kAtomicWrite, .address = address, .bytes = bytes};
}

void addEach(Imports& all, std::initializer_list<std::string_view> names, Import row) {
  for (const std::string_view name : names) {
    row.name = name;
    all.push_back(row);
  }
}

void add(Imports& all, std::initializer_list<Import> rows) { all.insert(all.end(), rows); }

void addTasking(Imports& all) {
  addEach(all,
          {"pada_protected_leave", "pada_protected_finalize", "pada_delay", "pada_async_delay", "pada_task_create",
           "pada_tasks_abandon", "pada_activation_complete", "pada_task_callable", "pada_task_terminated",
           "pada_task_is_activated", "pada_task_number", "pada_task_priority", "pada_task_set_priority",
           "pada_finalizer_attach", "pada_finalizer_run"},
          {.nature = kSynchronizes});
  // The last three change lists that other tasks use too, but in ways that commute with all that those can do.
  addEach(all,
          {"pada_start", "pada_requeue", "pada_tasks_hand_over", "pada_task_current", "pada_task_environment",
           "pada_task_storage_size", "pada_allocate", "pada_secondary_allocate", "pada_secondary_release",
           "pada_execution_time_start", "pada_finalizer_detach", "pada_task_release", "pada_task_become_daemon"},
          {.nature = kComputes});
  addEach(
      all,
      {"pada_constraint_error", "pada_program_error", "pada_storage_error", "pada_tasking_error", "pada_abort_signal"},
      {.nature = kConstant});
  addEach(all, {"pada_require_instructions"}, {.deed = "asks which instructions the processor has"});
  addEach(all, {"pada_protected_wait", "pada_barrier_failed"}, {.deed = "makes a protected entry call in line"});
  addEach(all, {"pada_foreign_begin", "pada_foreign_end"}, {.deed = "calls C as only a run does"});
  // These run while the library is elaborated, before any task can have a handler, an obligation or an attribute.
  addEach(all, {"pada_termination_set_delivery", "pada_termination_set_audit", "pada_attributes_set_finalizer"},
          {.nature = kComputes, .operands = {readsBytes(0, 16)}});
  add(all,
      {
          {.name = "pada_attend", .nature = kSynchronizes, .model = addressOf(models::attend)},
          {.name = "pada_protected_lock", .nature = kSynchronizes, .model = addressOf(models::lock)},
          {.name = "pada_protected_begin_function", .nature = kSynchronizes, .model = addressOf(models::beginFunction)},
          {.name = "pada_protected_end_function", .nature = kSynchronizes, .model = addressOf(models::endFunction)},
          {.name = "pada_entry_call", .nature = kSynchronizes, .model = addressOf(models::call)},
          {.name = "pada_accept", .nature = kSynchronizes, .model = addressOf(models::accept)},
          {.name = "pada_accept_end", .nature = kSynchronizes, .model = addressOf(models::endAccept)},
          {.name = "pada_task_entry_count", .nature = kSynchronizes, .model = addressOf(models::countCallers)},
          {.name = "pada_async_call", .nature = kSynchronizes, .model = addressOf(models::callAsTrigger)},
          {.name = "pada_async_end", .nature = kSynchronizes, .model = addressOf(models::endAsync)},
          {.name = "pada_tasks_activate", .nature = kSynchronizes, .model = addressOf(models::activate)},
          {.name = "pada_task_complete", .nature = kSynchronizes, .model = addressOf(models::complete)},
          {.name = "pada_master_leave", .nature = kSynchronizes, .model = addressOf(models::leaveMaster)},
          {.name = "pada_tasks_abort",
           .nature = kSynchronizes,
           .model = addressOf(models::abortTasks),
           .abortsTasks = true},
          {.name = "pada_task_abort",
           .nature = kSynchronizes,
           .model = addressOf(models::abortTask),
           .abortsTasks = true},
          {.name = "pada_termination_set_handler", .nature = kSynchronizes, .operands = {readsBytes(2, 16)}},
          {.name = "pada_termination_get_handler", .nature = kSynchronizes, .operands = {fillsBytes(2, 16)}},
          {.name = "pada_attributes_of", .nature = kSynchronizes, .operands = {fillsBytes(3, 1)}},
          {.name = "pada_closure_load", .nature = kComputes, .operands = {readsAtomically(1, 16)}},
          {.name = "pada_closure_store", .nature = kComputes, .operands = {writesAtomically(0, 16)}},
          {.name = "pada_task_name", .nature = kComputes, .operands = {fills(1, 2)}},
          {.name = "pada_raise", .nature = kComputes, .operands = {reads(2, 3)}, .model = addressOf(models::raise)},
          {.name = "pada_exceptions_raise",
           .nature = kComputes,
           .operands = {reads(2, 3)},
           .model = addressOf(models::raiseFromLibrary)},
          {.name = "pada_raise_check", .nature = kComputes, .model = addressOf(models::raiseCheck)},
          {.name = "pada_deallocate",
           .nature = kComputes,
           .model = addressOf(models::deallocate)},  // The model announces the whole block.
      });
}

void addImages(Imports& all) {
  addEach(all,
          {"pada_image_integer", "pada_image_unsigned", "pada_image_character", "pada_image_literal",
           "pada_image_float", "pada_image_fixed"},
          {.nature = kComputes, .operands = {fillsBytes(0, abi::kMaxImageLength)}});
  addEach(all, {"pada_value_integer", "pada_value_unsigned", "pada_value_character", "pada_value_float"},
          {.nature = kComputes, .operands = {reads(0, 1), fillsBytes(2, 8)}});
  addEach(all, {"pada_value_literal", "pada_value_fixed"},
          {.nature = kComputes, .operands = {reads(0, 1), fillsBytes(4, 8)}});
}

// Only the standard files exist, and reading one that is empty changes nothing.
void addText(Imports& all) {
  const auto item = [](unsigned address) { return fillsBytes(address, library::kMaxItemLength); };
  addEach(all, {"pada_text_open", "pada_text_close", "pada_text_reset"},
          {.deed = "opens or closes a file, which no state can hold"});
  addEach(all, {"pada_text_is_open", "pada_text_descriptor"}, {.nature = kComputes});
  addEach(all,
          {"pada_text_format_integer", "pada_text_format_unsigned", "pada_text_format_float", "pada_text_format_fixed"},
          {.nature = kComputes, .operands = {item(0)}});
  add(all,
      {
          {.name = "pada_text_put", .nature = kComputes, .operands = {reads(1, 2)}, .model = addressOf(models::put)},
          {.name = "pada_text_put_item",
           .nature = kSynchronizes,
           .operands = {reads(1, 2)},
           .model = addressOf(models::putItem)},
          {.name = "pada_text_move", .nature = kSynchronizes, .model = addressOf(models::move)},
          {.name = "pada_text_counter",
           .nature = kSynchronizes,
           .operands = {fillsBytes(2, 4)},
           .model = addressOf(models::counter),
           .assumption = "every file stays at its first column, line and page"},
          {.name = "pada_text_default", .nature = kComputes, .model = addressOf(models::defaultFile)},
          {.name = "pada_text_set_default", .nature = kSynchronizes, .model = addressOf(models::setDefaultFile)},
          {.name = "pada_text_describe",
           .nature = kComputes,
           .operands = {fillsBytes(1, 1), fillsBytes(2, 8), fillsBytes(3, 8)}},
          {.name = "pada_text_find_item",
           .nature = kComputes,
           .operands = {reads(0, 1), fillsBytes(3, 4), fillsBytes(4, 4)}},
          {.name = "pada_text_at_end", .nature = kComputes, .operands = {fillsBytes(2, 1)}, .assumption = kInput},
          {.name = "pada_text_get", .nature = kComputes, .operands = {fillsBytes(1, 1)}, .assumption = kInput},
          {.name = "pada_text_get_immediate",
           .nature = kComputes,
           .operands = {fillsBytes(1, 1)},
           .assumption = kInput},
          {.name = "pada_text_look_ahead",
           .nature = kComputes,
           .operands = {fillsBytes(1, 1), fillsBytes(2, 1)},
           .assumption = kInput},
          {.name = "pada_text_get_line",
           .nature = kComputes,
           .operands = {fills(1, 2), fillsBytes(3, 4)},
           .assumption = kInput},
          {.name = "pada_text_measure_line", .nature = kComputes, .operands = {fillsBytes(1, 4)}, .assumption = kInput},
          {.name = "pada_text_get_item",
           .nature = kComputes,
           .operands = {item(3), fillsBytes(4, 4)},
           .assumption = kInput},
          {.name = "pada_await_input", .assumption = kInput, .deed = "waits for input"},
          {.name = "pada_text_await_key", .assumption = kInput, .deed = "waits for input"},
      });
}

void addSurroundings(Imports& all) {
  addEach(all,
          {"pada_process_argument_count", "pada_process_argument", "pada_process_environment",
           "pada_calendar_local_offset"},
          {.nature = kComputes});
  add(all,
      {
          {.name = "pada_real_time_clock", .nature = kSynchronizes, .assumption = kClock},
          {.name = "pada_calendar_clock", .nature = kSynchronizes, .assumption = kClock},
          {.name = "pada_execution_time_clock", .nature = kComputes, .assumption = "tasks use no processor time"},
          {.name = "pada_processor_count",
           .nature = kComputes,
           .assumption = "there are as many processors as on this machine"},
          {.name = "pada_calendar_split",
           .nature = kComputes,
           .operands = {fillsBytes(2, 4), fillsBytes(3, 4), fillsBytes(4, 4), fillsBytes(5, 8)}},
          {.name = "pada_calendar_midnight", .nature = kComputes, .operands = {fillsBytes(3, 8)}},
          {.name = "pada_copy_characters",
           .nature = kComputes,
           .operands = {reads(1, 2)},
           .model = addressOf(models::copy)},
          {.name = "pada_atomic_add", .nature = kComputes, .operands = {writesAtomically(0, 4)}},
          {.name = "pada_tampering_add",
           .nature = kComputes,
           .operands = {{.kind = AccessKind::kTally, .address = 0, .bytes = 4}}},
          {.name = "pada_random_up_to", .nature = kComputes, .model = addressOf(models::randomUpTo)},
          {.name = "pada_random_float",
           .nature = kComputes,
           .model = addressOf(models::randomFloat),
           .assumption = "a random float is 0, 0.5 or just under 1"},
          {.name = "pada_random_fresh_state", .nature = kComputes, .model = addressOf(models::returnZero)},
          {.name = "pada_random_set",
           .nature = kComputes,
           .model = addressOf(models::returnZero),
           .assumption = "a random generator ignores its seed"},
          {.name = "pada_process_set_exit_status", .nature = kSynchronizes, .model = addressOf(models::setExitStatus)},
          {.name = "pada_process_exit", .nature = kSynchronizes, .model = addressOf(models::exitProcess)},
          {.name = "pada_process_fail",
           .nature = kComputes,
           .operands = {reads(0, 1)},
           .model = addressOf(models::failProcess)},
      });
}

// The runtime does not define these.
void addVerify(Imports& all) {
  add(all, {
               {.name = "pada_verify_choose", .nature = kComputes, .model = addressOf(models::choose)},
               {.name = "pada_verify_choose_boolean", .nature = kComputes, .model = addressOf(models::chooseBoolean)},
               {.name = "pada_verify_begin_atomic", .nature = kSynchronizes, .model = addressOf(models::beginAtomic)},
               {.name = "pada_verify_end_atomic", .nature = kComputes, .model = addressOf(models::endAtomic)},
               {.name = "pada_verify_add_invariant", .nature = kSynchronizes, .model = addressOf(models::addInvariant)},
               {.name = "pada_verify_remove_invariant",
                .nature = kSynchronizes,
                .model = addressOf(models::removeInvariant)},
               {.name = "pada_verify_want", .nature = kSynchronizes, .model = addressOf(models::want)},
               {.name = "pada_verify_got", .nature = kComputes, .model = addressOf(models::got)},
               {.name = kReachableImport, .nature = kComputes, .model = addressOf(models::reach)},
           });
}

// First those that compiled code and the standard library call, and then those that only a program would.
void addC(Imports& all) {
  addEach(all, {"acos",       "acosh", "asin",   "asinh", "atan2",     "atanh",      "cos", "cosh",
                "exp",        "ldexp", "ldexpf", "log",   "nextafter", "nextafterf", "pow", "remainder",
                "remainderf", "sin",   "sinh",   "sqrt",  "strerror",  "tan",        "tanh"},
          {.nature = kComputes});
  addEach(all, {"frexp", "frexpf"}, {.nature = kComputes, .operands = {fillsBytes(1, 4)}});
  addEach(all, {"getenv", "strlen"}, {.nature = kComputes, .operands = {readsString(0)}});
  addEach(all, {"memcmp"}, {.nature = kComputes, .operands = {reads(0, 2), reads(1, 2)}});
  addEach(all, {"__errno_location"}, {.deed = "uses errno, which is not modelled"});
  addEach(all, {"setenv", "unsetenv", "clearenv", "putenv"},
          {.deed = "changes the environment, which no state can hold"});

  const std::size_t firstOfPrograms = all.size();
  addEach(all, {"abs",     "labs",    "llabs",   "fabs",    "fabsf",   "floor",   "floorf",     "ceil",
                "ceilf",   "round",   "roundf",  "trunc",   "truncf",  "fmod",    "fmodf",      "fmin",
                "fmax",    "hypot",   "cbrt",    "atan",    "atanf",   "atan2f",  "exp2",       "expf",
                "log2",    "log10",   "logf",    "powf",    "sqrtf",   "sinf",    "cosf",       "tanf",
                "toupper", "tolower", "isalpha", "isalnum", "isdigit", "isspace", "isupper",    "islower",
                "htons",   "htonl",   "ntohs",   "ntohl",   "getuid",  "fflush",  "sched_yield"},
          {.nature = kComputes});
  addEach(all, {"atoi", "atol", "atof", "strchr", "strrchr"}, {.nature = kComputes, .operands = {readsString(0)}});
  addEach(all, {"strcmp", "strstr"}, {.nature = kComputes, .operands = {readsString(0), readsString(1)}});
  addEach(all, {"memcpy", "memmove"},
          {.nature = kComputes, .operands = {reads(1, 2)}, .model = addressOf(models::copy)});
  addEach(all, {"puts"}, {.nature = kComputes, .operands = {readsString(0)}, .prints = true});
  addEach(all, {"printf"}, {.nature = kComputes, .operands = {readsString(0)}, .prints = true, .takesFormat = true});
  addEach(all, {"sleep", "usleep", "nanosleep"}, {.nature = kComputes, .model = addressOf(models::returnZero)});
  add(all, {
               {.name = "memset", .nature = kComputes, .operands = {fills(0, 2)}},
               {.name = "putchar", .nature = kComputes, .prints = true},
               {.name = "write", .nature = kComputes, .operands = {reads(1, 2)}, .model = addressOf(models::write)},
           });
  for (Import& row : std::span(all).subspan(firstOfPrograms)) {
    row.assumption = fmt::format("the import '{}' has no state, and does not block", row.name);
  }

  addEach(all, {"exit", "_exit", "_Exit", "quick_exit"},
          {.nature = kSynchronizes, .model = addressOf(models::exitProcess)});
  // It would do harm to run these: they leave the task's stack, copy the search, or wait for a task that cannot run.
  for (const char* name : {"abort", "atexit", "fork", "vfork", "longjmp", "pause", "pthread_create", "pthread_exit",
                           "pthread_cond_wait", "pthread_mutex_lock", "sem_wait"}) {
    all.push_back({.name = name, .deed = fmt::format("calls the import '{}', which is not modelled", name)});
  }
}

}  // namespace

std::span<const Import> allImports() {
  static const Imports kAll = [] {
    Imports all;
    for (const auto addGroup : {addTasking, addImages, addText, addSurroundings, addVerify, addC}) addGroup(all);
    std::ranges::sort(all, {}, &Import::name);
    PADA_CHECK(std::ranges::adjacent_find(all, {}, &Import::name) == all.end(), "an import has one row");
    return all;
  }();
  return kAll;
}

const Import* findImport(std::string_view name) {
  const auto found = std::ranges::lower_bound(allImports(), name, {}, &Import::name);
  return found != allImports().end() && found->name == name ? &*found : nullptr;
}

}  // namespace pada::checker
