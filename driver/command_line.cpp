// The grammar of the command line and its help.
#include "driver/command_line.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <iostream>

#include "runtime/kernel/kernel.h"

namespace pada::driver {
namespace {

constexpr const char* kCommands = "'run', 'build', 'check' and 'compare'";

constexpr const char* kRunExamples = R"(Examples:
  pada run hello.pada
  pada run examples/philosophers/status_po.pada -D N=7 -D Meals=1000
  pada run main.adb -I ../common -- first second      arguments after -- go to the program
  pada run server.pada --stats --trace server.json
  pada run --replay deadlock.trace                    repeats what pada check --save found

Environment:
  PADA_WORKERS=N               OS threads under the fibers (default: the usable cores)
  PADA_TASKS=fibers|threads    threads gives each task an OS thread of its own)";

constexpr const char* kBuildExamples = R"(Examples:
  pada build hello.pada                      writes ./hello, after the main procedure
  pada build server.adb queues.adb -o server
  pada build solver.pada --cpu native        may be faster, and refuses to start on a lesser processor
  pada build hello.pada --emit-llvm -o -     prints the optimised LLVM IR)";

constexpr const char* kCheckExamples = R"(Examples:
  pada check examples/philosophers/status_task.pada -D N=3
  pada check examples/philosophers/flush_po.pada -D N=4 --starvation --html starving.html
  pada check server.pada --random 10000 --seed 1 --save failure.trace

The first line of output is the verdict; docs/checking.md says what each promises.
Exit status: 0 ok, 1 a violation, 2 bad source or usage, 4 incomplete.)";

constexpr const char* kCompareExamples = R"(Examples:
  pada compare a.pada b.pada -D Meals=100000
  pada compare a.pada b.pada --workers 1,2 --tasks fibers,threads --html page.html
  pada compare a.pada b.pada --json -- first second      arguments after -- go to the programs

The programs get no input, and their output is thrown away.
Exit status: 1 if a design failed or ran out of time, or else 3 if one deadlocked.)";

constexpr const char* kOverview = R"(Examples:
  pada run hello.pada
  pada run examples/philosophers/status_po.pada -D N=7
  pada build hello.pada -o hello
  pada check examples/philosophers/status_task.pada -D N=3
  pada compare with_task.pada with_protected_object.pada

'pada COMMAND --help' lists a command's options.

Exit status: 0 success, 1 the program or its check failed, 2 bad source or usage, 3 deadlock, 4 an incomplete check.
A status that the program sets passes through.)";

// An option that may be repeated, with one value each time, so that a file name can follow it.
template <typename Use>
CLI::Option* addRepeatable(CLI::App& command, const char* name, const char* description, Use use) {
  const auto useEach = [use](const std::vector<std::string>& values) { std::ranges::for_each(values, use); };
  return command.add_option_function<std::vector<std::string>>(name, useEach, description)->allow_extra_args(false);
}

Substitution substitutionFrom(const std::string& text) {
  const auto isNameCharacter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c > 127; };
  const auto isName = [&](const std::string& name) {
    return !name.empty() && std::ranges::all_of(name, isNameCharacter);
  };
  const std::size_t equals = text.find('=');
  Substitution given{text.substr(0, equals), equals == std::string::npos ? "" : text.substr(equals + 1)};
  if (!isName(given.unit) || !isName(given.other)) {
    throw CLI::ValidationError("--use takes the names of two units, Unit=Other, not '" + text + "'");
  }
  return given;
}

void addSourceOptions(CLI::App& command, Sources& sources) {
  command.add_option("FILE", sources.files, "Source files: .pada, .adb, .ads or .ada")->required()->type_name("");
  addRepeatable(command, "-D", "Override a named number or constant; write Unit.Name if the name is ambiguous",
                [&](const std::string& definition) {
                  const std::size_t equals = definition.find('=');
                  if (equals == 0 || equals == std::string::npos) {
                    throw CLI::ValidationError("-D takes Name=Value, not '" + definition + "'");
                  }
                  sources.analysis.definitions.push_back({definition.substr(0, equals), definition.substr(equals + 1)});
                })
      ->type_name("Name=Value");
  addRepeatable(command, "-I", "Look for units in this directory too", [&](const std::string& directory) {
    if (!CLI::ExistingDirectory(directory).empty())
      throw CLI::ValidationError("-I: '" + directory + "' is not a directory");
    sources.includeDirectories.push_back(directory);
  })->type_name("DIR");
  addRepeatable(command, "--use", "Let the library unit Other stand in wherever Unit is named",
                [&](const std::string& text) { sources.substitutions.push_back(substitutionFrom(text)); })
      ->type_name("Unit=Other");
  command.add_option("--main", sources.analysis.mainName, "The main procedure (default: the last without parameters)")
      ->type_name("NAME");
}

void addFileOption(CLI::App& command, const char* name, std::optional<std::string>& path, const char* description) {
  command.add_option_function<std::string>(
             name, [&](const std::string& given) { path = given; }, description)
      ->type_name("FILE");
}

template <typename Number>
Number numberFor(const char* option, const std::string& text, Number least, Number most) {
  Number number{};
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, number).ptr != end || !(number >= least && number <= most)) {
    throw CLI::ValidationError(fmt::format("{} takes a number from {} to {}, not '{}'", option, least, most, text));
  }
  return number;
}

template <typename Number>
void addNumberOption(CLI::App& command, const char* name, const char* type, Number& number, Number least, Number most,
                     const char* description) {
  const auto read = [=, &number](const std::string& text) { number = numberFor(name, text, least, most); };
  command.add_option_function<std::string>(name, read, fmt::format("{} (default: {})", description, number))
      ->type_name(type);
}

void defineRun(CLI::App& app, RunCommand& run) {
  CLI::App& command = *app.add_subcommand("run", "Compile a program in memory and run it");
  addSourceOptions(command, run.sources);
  command.add_flag("--stats", run.stats, "At the end, print calls and waits by entry and by task on standard error");
  addFileOption(command, "--stats-json", run.statsJson, "Write those statistics as JSON");
  addFileOption(command, "--trace", run.trace, "Write a timeline of the tasks, to be opened in Perfetto");
  addFileOption(command, "--replay", run.replay, "Repeat a schedule that 'pada check --save' wrote");
  command.get_option("FILE")->required(false);
  command.callback([&] {
    if (!run.replay && run.sources.files.empty()) throw CLI::RequiredError("FILE");
    if (run.replay && run.isObserved()) throw CLI::ValidationError("--replay cannot be measured");
  });
  command.footer(kRunExamples);
}

template <typename Enum>
struct Choice {
  std::string_view name;
  Enum value;
};

template <typename Enum>
void addChoiceOption(CLI::App& command, const char* name, Enum& chosen, const std::vector<Choice<Enum>>& choices,
                     const char* description) {
  std::string all;
  for (const Choice<Enum>& choice : choices) {
    if (!all.empty()) all += '|';
    all += choice.name;
  }
  const auto read = [=, &chosen](const std::string& text) {
    const auto found = std::ranges::find(choices, text, &Choice<Enum>::name);
    if (found == choices.end()) throw CLI::ValidationError(fmt::format("{} takes {}, not '{}'", name, all, text));
    chosen = found->value;
  };
  command.add_option_function<std::string>(name, read, description)->type_name(all);
}

void defineBuild(CLI::App& app, BuildCommand& build) {
  CLI::App& command = *app.add_subcommand("build", "Make a native executable that needs neither pada nor LLVM");
  addSourceOptions(command, build.sources);
  command.add_option("-o", build.output, "The file to write (default: named after the main procedure)")
      ->type_name("EXE");
  command.add_flag("--emit-llvm", build.emitLlvm, "Write optimised LLVM IR instead, to NAME.ll by default");
  command.add_flag("-g,--debug", build.debug, "Do not optimise, so that a debugger sees every line and variable");
  addChoiceOption(command, "--cpu", build.cpu,
                  {{"x86-64", BuildCommand::Cpu::kAny}, {"native", BuildCommand::Cpu::kNative}},
                  "Build for any x86-64 (the default), or for this machine");
  command.footer(kBuildExamples);
}

template <typename Number, typename Use>
CLI::Option* addLimit(CLI::App& command, const char* name, const char* type, Number least, Number most,
                      const char* description, Use use) {
  const auto read = [=](const std::string& text) { use(numberFor(name, text, least, most)); };
  return command.add_option_function<std::string>(name, read, description)->type_name(type);
}

void turnOffReduction(checker::Rules& rules, const std::string& name) {
  if (name == "accesses") {
    rules.hidesAccesses = false;
  } else if (name == "wakes") {
    rules.mergesWakes = false;
  } else if (name == "delays") {
    rules.skipsDelays = false;
  } else {
    throw CLI::ValidationError("--no-reduction takes accesses, wakes or delays, not '" + name + "'");
  }
}

void defineCheck(CLI::App& app, CheckCommand& check) {
  using checker::Order;
  using checker::Time;
  using Count = std::uint64_t;
  constexpr Count kMost = Count{1} << 62;
  CLI::App& command = *app.add_subcommand("check", "Explore every schedule of a program");
  auto& [rules, properties, limits, sampling, workers, audits] = check.options;
  addSourceOptions(command, check.sources);
  const std::array cycleOptions = {
      command.add_flag("--starvation", properties.starvation, "Find a task that waits for ever while others go on"),
      command.add_flag("--termination", properties.termination, "Find a state from which the program cannot end"),
      command.add_flag("--busy-wait", properties.busyWait, "Find a task that waits by changing shared state"),
      addLimit(command, "--max-states", "N", Count{1}, kMost, "Give up after so many states",
               [&check](Count count) { check.options.limits.states = count; })};
  command.add_flag("--only-wants", properties.onlyWants, "Look for starvation only between Want and Got")
      ->needs("--starvation");
  command.add_flag("--allow-races", properties.allowsRaces, "Explore on past data races");
  addChoiceOption(command, "--order", rules.order,
                  {{"any", Order::kAny}, {"textual", Order::kTextual}, {"oldest", Order::kOldest}},
                  "Which open entry is served (default: any)");
  addChoiceOption(command, "--time", rules.time, {{"any", Time::kAny}, {"ordered", Time::kOrdered}},
                  "In what order delays end (default: any)");
  command.add_flag("--json", check.json, "Print one JSON object");
  addFileOption(command, "--html", check.html, "Write a page that steps through the counterexample");
  addFileOption(command, "--save", check.save, "Write the counterexample for 'pada run --replay'");
  addLimit(command, "--max-time", "SECONDS", 0.001, 1e9, "Give up after so long",
           [&check](double seconds) { check.options.limits.seconds = seconds; });
  addLimit(command, "--max-memory", "MIB", Count{1}, Count{1} << 40,
           "Give up at so much (default: half of the machine's or the container's)",
           [&check](Count size) { check.options.limits.bytes = size << 20; });
  CLI::Option* random = addLimit(command, "--random", "N", Count{1}, kMost, "Try so many random schedules instead",
                                 [&check](Count count) { check.options.sampling.schedules = count; });
  addNumberOption(command, "--seed", "S", sampling.firstSeed, Count{0}, kMost, "The seed of the first random schedule");
  addNumberOption(command, "--max-steps", "N", sampling.stepsEach, Count{1}, Count{100'000'000},
                  "Steps in each random schedule");
  for (const char* name : {"--seed", "--max-steps"}) command.get_option(name)->needs(random);
  for (CLI::Option* option : cycleOptions) option->excludes(random);
  workers = std::min(kernel::usableProcessors(), kernel::kMostWorkers);
  addNumberOption(command, "--workers", "N", workers, 1U, kernel::kMostWorkers, "Cores to search on");
  addRepeatable(command, "--no-reduction", "Turn reductions off, to test the checker: accesses, wakes, delays",
                [&check](const std::string& name) { turnOffReduction(check.options.rules, name); })
      ->delimiter(',')
      ->type_name("NAME,...");
  command.add_flag("--audit", audits, "Test the checker: see that states taken for equal behave alike")
      ->excludes(random);
  command.footer(kCheckExamples);
}

void checkSweep(const CompareCommand& compare) {
  if (!compare.workers.empty() && !compare.tasks.empty() && std::ranges::count(compare.tasks, "fibers") == 0) {
    throw CLI::ValidationError("--workers is for fibers, which --tasks leaves out");
  }
  if (compare.sources.files.size() < 2 && compare.workers.size() < 2 && compare.tasks.size() < 2) {
    throw CLI::ValidationError("there is nothing to compare: give two files, or several --workers or --tasks");
  }
}

void defineCompare(CLI::App& app, CompareCommand& compare) {
  CLI::App& command = *app.add_subcommand("compare", "Time designs against each other; each file is one program");
  addSourceOptions(command, compare.sources);
  addNumberOption(command, "--runs", "N", compare.runs, 1U, 1000U, "Timed runs of each design");
  addNumberOption(command, "--timeout", "SECONDS", compare.timeLimit, 0.001, 86400.0, "The limit on one run");
  addRepeatable(command, "--workers", "Try each of these numbers of workers",
                [&](const std::string& text) {
                  compare.workers.push_back(numberFor("--workers", text, 1U, kernel::kMostWorkers));
                })
      ->delimiter(',')
      ->type_name("N,...");
  addRepeatable(command, "--tasks", "Try fibers, a thread for each task, or both",
                [&](const std::string& text) {
                  if (text != "fibers" && text != "threads") {
                    throw CLI::ValidationError("--tasks takes 'fibers' or 'threads', not '" + text + "'");
                  }
                  compare.tasks.push_back(text);
                })
      ->delimiter(',')
      ->type_name("fibers,threads");
  command.add_flag("--json", compare.json, "Print JSON instead of the table");
  addFileOption(command, "--html", compare.html, "Also write a page with charts");
  command.callback([&] { checkSweep(compare); });
  command.footer(kCompareExamples);
}

std::string quotedForShell(const std::string& word) {
  const auto isPlain = [](unsigned char c) { return std::isalnum(c) != 0 || std::strchr("_-+=.,/:@", c) != nullptr; };
  if (!word.empty() && std::ranges::all_of(word, isPlain)) return word;
  std::string quoted = "'";
  for (const char character : word) quoted += character == '\'' ? R"('\'')" : std::string(1, character);
  return quoted + "'";
}

// For a command line that cannot be parsed. What follows `--` is the program's.
bool mentionsJson(const std::vector<std::string>& arguments) {
  const auto end = std::ranges::find(arguments, "--");
  return std::find(arguments.begin(), end, "--json") != end;
}

}  // namespace

Command parseCommandLine(std::vector<std::string> arguments) {
  CLI::App app("Pada compiles, runs and checks Ada 2012 programs with tasks.", "pada");
  app.set_version_flag("--version", "pada " PADA_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  RunCommand run;
  BuildCommand build;
  CheckCommand check;
  CompareCommand compare{.commandLine = "pada"};
  defineRun(app, run);
  defineBuild(app, build);
  defineCheck(app, check);
  defineCompare(app, compare);
  app.footer(kOverview);

  if (arguments.empty()) {
    std::cerr << app.help();
    return kBadSourceOrUsage;
  }
  const bool json = mentionsJson(arguments);
  const auto usageError = [&](std::string text, std::string helpCommand) {
    return UsageError{.text = std::move(text), .helpCommand = std::move(helpCommand), .json = json};
  };
  const std::string name = arguments.front();
  const bool runsPrograms = name == "run" || name == "check" || name == "compare";
  const bool isCommand = runsPrograms || name == "build";
  if (!isCommand && !name.starts_with('-')) {
    return usageError(fmt::format("unknown command '{}'; the commands are {}", name, kCommands), "pada");
  }
  for (const std::string& argument : arguments) compare.commandLine += ' ' + quotedForShell(argument);
  if (const auto separator = std::ranges::find(arguments, "--"); runsPrograms && separator != arguments.end()) {
    check.arguments = compare.arguments = run.arguments = {separator + 1, arguments.end()};
    arguments.erase(separator, arguments.end());
  }
  try {
    std::ranges::reverse(arguments);  // CLI11 takes them from the back.
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return kSuccess;
  } catch (const CLI::ParseError& error) {
    return usageError(error.what(), isCommand ? "pada " + name : "pada");
  }
  if (app.got_subcommand("run")) return run;
  if (app.got_subcommand("build")) return build;
  if (app.got_subcommand("check")) return check;
  if (app.got_subcommand("compare")) return compare;
  return usageError(fmt::format("expected one of the commands {}", kCommands), "pada");
}

bool wantsJson(const Command& command) {
  if (const auto* error = std::get_if<UsageError>(&command)) return error->json;
  if (const auto* check = std::get_if<CheckCommand>(&command)) return check->json;
  if (const auto* compare = std::get_if<CompareCommand>(&command)) return compare->json;
  return false;
}

}  // namespace pada::driver
