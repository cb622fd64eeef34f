// A step is written as [task, timer, choice...]. Strings are written byte by byte as Latin-1, so any path survives.
#include "checker/trace_file.h"

#include <fmt/core.h>
#include <llvm/Support/JSON.h>

#include "codegen/target.h"
#include "support/unicode.h"

namespace pada::checker {
namespace {

namespace json = llvm::json;
using codegen::BuildError;

constexpr llvm::StringLiteral kFormat = "pada trace";
constexpr std::size_t kDeepestNesting = 3;

json::Array encodeAll(const std::vector<std::string>& strings) {
  json::Array array;
  for (const std::string& each : strings) array.push_back(latin1ToUtf8(each));
  return array;
}

// The parser recurses, so it must not see brackets without end.
bool nestsTooDeeply(std::string_view text) {
  std::size_t depth = 0;
  bool isInString = false;
  for (std::size_t i = 0; i < text.size() && depth <= kDeepestNesting; ++i) {
    if (isInString && text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      isInString = !isInString;
    } else if (!isInString) {
      depth += (text[i] == '[' || text[i] == '{' ? 1 : 0) - (text[i] == ']' || text[i] == '}' ? 1 : 0);
    }
  }
  return depth > kDeepestNesting;
}

class Reader {
 public:
  explicit Reader(const json::Object& object) : object_(object) {}

  template <typename Value>
  static Value valid(const std::optional<Value>& value, const char* key) {
    if (!value) throw BuildError(fmt::format("is damaged: '{}' is missing or wrong", key));
    return *value;
  }

  template <typename Number>
  static Number number(const json::Value* value, const char* key) {
    const std::optional<std::int64_t> read = value != nullptr ? value->getAsInteger() : std::nullopt;
    const bool fits = read && *read >= 0 && *read <= std::int64_t{std::numeric_limits<Number>::max()};
    return static_cast<Number>(valid(fits ? read : std::nullopt, key));
  }

  static const json::Array& array(const json::Value* value, const char* key) {
    const json::Array* found = value != nullptr ? value->getAsArray() : nullptr;
    return *valid(found != nullptr ? std::optional(found) : std::nullopt, key);
  }

  [[nodiscard]] std::string string(const char* key) const { return utf8ToLatin1(valid(object_.getString(key), key)); }
  [[nodiscard]] bool flag(const char* key) const { return valid(object_.getBoolean(key), key); }

  [[nodiscard]] std::vector<std::string> strings(const char* key) const {
    std::vector<std::string> all;
    for (const json::Value& each : array(object_.get(key), key))
      all.push_back(utf8ToLatin1(valid(each.getAsString(), key)));
    return all;
  }

  template <typename Enum>
  Enum choice(const char* key, llvm::ArrayRef<Enum> values) const {
    const std::string name = string(key);
    const Enum* found = llvm::find_if(values, [&](Enum value) { return nameOf(value) == name; });
    return valid(found != values.end() ? std::optional(*found) : std::nullopt, key);
  }

  [[nodiscard]] Schedule schedule() const {
    Schedule schedule{.culprit = number<std::uint32_t>(object_.get("culprit"), "culprit")};
    for (const json::Value& site : array(object_.get("visible_sites"), "visible_sites")) {
      schedule.visibleSites.push_back(number<std::uint32_t>(&site, "visible_sites"));
    }
    for (const json::Value& each : array(object_.get("steps"), "steps")) {
      const json::Array& numbers = array(&each, "steps");
      const auto at = [&](std::size_t index) { return index < numbers.size() ? &numbers[index] : nullptr; };
      Step& step = schedule.steps.emplace_back();
      step.move = {number<std::uint16_t>(at(0), "steps"), number<std::uint8_t>(at(1), "steps")};
      for (std::size_t i = 2; i < numbers.size(); ++i) step.choices.push_back(number<std::uint32_t>(at(i), "steps"));
    }
    if (const json::Value* start = object_.get("loop_start")) {
      const auto index = number<std::uint32_t>(start, "loop_start");
      schedule.loopStart = valid(index < schedule.steps.size() ? std::optional(index) : std::nullopt, "loop_start");
    }
    return schedule;
  }

 private:
  const json::Object& object_;
};

}  // namespace

std::string writeTrace(const Trace& trace) {
  json::Array steps;
  for (const Step& step : trace.schedule.steps) {
    json::Array numbers{step.move.task, step.move.timer};
    for (const std::uint32_t choice : step.choices) numbers.push_back(choice);
    steps.push_back(std::move(numbers));
  }
  json::Object object{{"format", kFormat},
                      {"version", kTraceVersion},
                      {"files", encodeAll(trace.files)},
                      {"include_directories", encodeAll(trace.includeDirectories)},
                      {"definitions", encodeAll(trace.definitions)},
                      {"substitutions", encodeAll(trace.substitutions)},
                      {"main", latin1ToUtf8(trace.mainName)},
                      {"arguments", encodeAll(trace.arguments)},
                      {"source_fingerprint", latin1ToUtf8(trace.sourceFingerprint)},
                      {"code_fingerprint", latin1ToUtf8(trace.codeFingerprint)},
                      {"order", latin1ToUtf8(nameOf(trace.rules.order))},
                      {"time", latin1ToUtf8(nameOf(trace.rules.time))},
                      {"hides_accesses", trace.rules.hidesAccesses},
                      {"merges_wakes", trace.rules.mergesWakes},
                      {"skips_delays", trace.rules.skipsDelays},
                      {"verdict", latin1ToUtf8(nameOf(trace.verdict))},
                      {"reason", latin1ToUtf8(trace.reason)},
                      {"visible_sites", json::Array(trace.schedule.visibleSites)},
                      {"culprit", trace.schedule.culprit},
                      {"steps", std::move(steps)},
                      {"story", latin1ToUtf8(trace.story)}};
  if (trace.schedule.loopStart) object["loop_start"] = *trace.schedule.loopStart;
  std::string text;
  llvm::raw_string_ostream(text) << json::Value(std::move(object)) << '\n';
  return text;
}

Trace readTrace(std::string_view text) {
  llvm::Expected<json::Value> value = json::parse(nestsTooDeeply(text) ? "" : text);
  const json::Object* object = value ? value->getAsObject() : nullptr;
  if (!value) llvm::consumeError(value.takeError());
  if (object == nullptr || object->getString("format") != kFormat) {
    throw BuildError("is not a trace that 'pada check --save' wrote");
  }
  if (const auto version = Reader::number<std::uint32_t>(object->get("version"), "version"); version != kTraceVersion) {
    throw BuildError(fmt::format("is a trace of version {}, and this pada reads version {}", version, kTraceVersion));
  }
  const Reader reader(*object);
  return {.files = reader.strings("files"),
          .includeDirectories = reader.strings("include_directories"),
          .definitions = reader.strings("definitions"),
          .substitutions = reader.strings("substitutions"),
          .mainName = reader.string("main"),
          .arguments = reader.strings("arguments"),
          .sourceFingerprint = reader.string("source_fingerprint"),
          .codeFingerprint = reader.string("code_fingerprint"),
          .rules = {.order = reader.choice<Order>("order", kOrders),
                    .time = reader.choice<Time>("time", kTimes),
                    .hidesAccesses = reader.flag("hides_accesses"),
                    .mergesWakes = reader.flag("merges_wakes"),
                    .skipsDelays = reader.flag("skips_delays")},
          .verdict = reader.choice<Verdict>("verdict", kVerdictsByPrecedence),
          .reason = reader.string("reason"),
          .schedule = reader.schedule(),
          .story = reader.string("story")};
}

}  // namespace pada::checker
