#include "checker/imports/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "checker/imports/models.h"

namespace pada::checker {
namespace {

using enum Import::Nature;
using Imports = std::vector<Import>;

constexpr const char* kClock = "the clock starts at a fixed time and advances only when a delay ends";
constexpr const char* kInput = "standard input is empty";

Operand reads(unsigned address, unsigned length) { return {AccessKind::kRead, address, length}; }
Operand readsBytes(unsigned address, std::size_t bytes) { return {AccessKind::kRead, address, std::nullopt, bytes}; }
Operand readsString(unsigned address) { return {AccessKind::kRead, address}; }
Operand fills(unsigned address, unsigned length) { return {AccessKind::kWrite, address, length}; }
Operand fillsBytes(unsigned address, std::size_t bytes) { return {AccessKind::kWrite, address, std::nullopt, bytes}; }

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
          {"pada_attend", kSynchronizes, {}, addressOf(models::attend)},
          {"pada_protected_lock", kSynchronizes, {}, addressOf(models::lock)},
          {"pada_protected_begin_function", kSynchronizes, {}, addressOf(models::beginFunction)},
          {"pada_protected_end_function", kSynchronizes, {}, addressOf(models::endFunction)},
          {"pada_entry_call", kSynchronizes, {}, addressOf(models::call)},
          {"pada_accept", kSynchronizes, {}, addressOf(models::accept)},
          {"pada_accept_end", kSynchronizes, {}, addressOf(models::endAccept)},
          {"pada_task_entry_count", kSynchronizes, {}, addressOf(models::countCallers)},
          {"pada_async_call", kSynchronizes, {}, addressOf(models::callAsTrigger)},
          {"pada_async_end", kSynchronizes, {}, addressOf(models::endAsync)},
          {"pada_tasks_activate", kSynchronizes, {}, addressOf(models::activate)},
          {"pada_task_complete", kSynchronizes, {}, addressOf(models::complete)},
          {"pada_master_leave", kSynchronizes, {}, addressOf(models::leaveMaster)},
          {.name = "pada_tasks_abort",
           .nature = kSynchronizes,
           .model = addressOf(models::abortTasks),
           .abortsTasks = true},
          {.name = "pada_task_abort",
           .nature = kSynchronizes,
           .model = addressOf(models::abortTask),
           .abortsTasks = true},
          {"pada_termination_set_handler", kSynchronizes, {readsBytes(2, 16)}},
          {"pada_termination_get_handler", kSynchronizes, {fillsBytes(2, 16)}},
          {"pada_attributes_of", kSynchronizes, {fillsBytes(3, 1)}},
          {"pada_closure_load", kComputes, {{AccessKind::kAtomicRead, 1, std::nullopt, 16}}},
          {"pada_closure_store", kComputes, {{AccessKind::kAtomicWrite, 0, std::nullopt, 16}}},
          {"pada_task_name", kComputes, {fills(1, 2)}},
          {"pada_raise", kComputes, {reads(2, 3)}, addressOf(models::raise)},
          {"pada_exceptions_raise", kComputes, {reads(2, 3)}, addressOf(models::raiseFromLibrary)},
          {"pada_raise_check", kComputes, {}, addressOf(models::raiseCheck)},
          {"pada_deallocate", kComputes, {}, addressOf(models::deallocate)},  // The model announces the whole block.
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
  add(all, {
               {"pada_text_put", kComputes, {reads(1, 2)}, addressOf(models::put)},
               {"pada_text_put_item", kSynchronizes, {reads(1, 2)}, addressOf(models::putItem)},
               {"pada_text_move", kSynchronizes, {}, addressOf(models::move)},
               {"pada_text_counter",
                kSynchronizes,
                {fillsBytes(2, 4)},
                addressOf(models::counter),
                "every file stays at its first column, line and page"},
               {"pada_text_default", kComputes, {}, addressOf(models::defaultFile)},
               {"pada_text_set_default", kSynchronizes, {}, addressOf(models::setDefaultFile)},
               {"pada_text_describe", kComputes, {fillsBytes(1, 1), fillsBytes(2, 8), fillsBytes(3, 8)}},
               {"pada_text_find_item", kComputes, {reads(0, 1), fillsBytes(3, 4), fillsBytes(4, 4)}},
               {"pada_text_at_end", kComputes, {fillsBytes(2, 1)}, nullptr, kInput},
               {"pada_text_get", kComputes, {fillsBytes(1, 1)}, nullptr, kInput},
               {"pada_text_get_immediate", kComputes, {fillsBytes(1, 1)}, nullptr, kInput},
               {"pada_text_look_ahead", kComputes, {fillsBytes(1, 1), fillsBytes(2, 1)}, nullptr, kInput},
               {"pada_text_get_line", kComputes, {fills(1, 2), fillsBytes(3, 4)}, nullptr, kInput},
               {"pada_text_measure_line", kComputes, {fillsBytes(1, 4)}, nullptr, kInput},
               {"pada_text_get_item", kComputes, {item(3), fillsBytes(4, 4)}, nullptr, kInput},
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
          {"pada_real_time_clock", kSynchronizes, {}, nullptr, kClock},
          {"pada_calendar_clock", kSynchronizes, {}, nullptr, kClock},
          {"pada_execution_time_clock", kComputes, {}, nullptr, "tasks use no processor time"},
          {"pada_processor_count", kComputes, {}, nullptr, "there are as many processors as on this machine"},
          {"pada_calendar_split", kComputes, {fillsBytes(2, 4), fillsBytes(3, 4), fillsBytes(4, 4), fillsBytes(5, 8)}},
          {"pada_calendar_midnight", kComputes, {fillsBytes(3, 8)}},
          {"pada_copy_characters", kComputes, {reads(1, 2)}, addressOf(models::copy)},
          {"pada_atomic_add", kComputes, {{AccessKind::kAtomicWrite, 0, std::nullopt, 4}}},
          {"pada_tampering_add", kComputes, {{AccessKind::kTally, 0, std::nullopt, 4}}},
          {"pada_random_up_to", kComputes, {}, addressOf(models::randomUpTo)},
          {"pada_random_float",
           kComputes,
           {},
           addressOf(models::randomFloat),
           "a random float is 0, 0.5 or just under 1"},
          {"pada_random_fresh_state", kComputes, {}, addressOf(models::returnZero)},
          {"pada_random_set", kComputes, {}, addressOf(models::returnZero), "a random generator ignores its seed"},
          {"pada_process_set_exit_status", kSynchronizes, {}, addressOf(models::setExitStatus)},
          {"pada_process_exit", kSynchronizes, {}, addressOf(models::exitProcess)},
          {"pada_process_fail", kComputes, {reads(0, 1)}, addressOf(models::failProcess)},
      });
}

// The runtime does not define these.
void addVerify(Imports& all) {
  add(all, {
               {"pada_verify_choose", kComputes, {}, addressOf(models::choose)},
               {"pada_verify_choose_boolean", kComputes, {}, addressOf(models::chooseBoolean)},
               {"pada_verify_begin_atomic", kSynchronizes, {}, addressOf(models::beginAtomic)},
               {"pada_verify_end_atomic", kComputes, {}, addressOf(models::endAtomic)},
               {"pada_verify_add_invariant", kSynchronizes, {}, addressOf(models::addInvariant)},
               {"pada_verify_remove_invariant", kSynchronizes, {}, addressOf(models::removeInvariant)},
               {"pada_verify_want", kSynchronizes, {}, addressOf(models::want)},
               {"pada_verify_got", kComputes, {}, addressOf(models::got)},
               {kReachableImport, kComputes, {}, addressOf(models::reach)},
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
               {"memset", kComputes, {fills(0, 2)}},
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
    return all;
  }();
  return kAll;
}

const Import* findImport(std::string_view name) {
  const auto found = std::ranges::lower_bound(allImports(), name, {}, &Import::name);
  return found != allImports().end() && found->name == name ? &*found : nullptr;
}

}  // namespace pada::checker
