#include "driver/diagnostics_json.h"

#include <llvm/Support/JSON.h>

#include <algorithm>

#include "support/check.h"
#include "support/unicode.h"

namespace pada::driver {
namespace {

void writeRemark(llvm::json::OStream& json, const Remark& remark) {
  if (remark.place) {
    json.attribute("file", toUtf8(remark.place->file));
    json.attribute("line", remark.place->line);
    json.attribute("column", remark.place->column);
  } else {
    for (const char* key : {"file", "line", "column"}) json.attribute(key, nullptr);
  }
  json.attribute("text", toUtf8(remark.text));
}

void writeMessages(llvm::json::OStream& json, const std::vector<Message>& messages) {
  for (const Message& message : messages) {
    json.object([&] {
      json.attribute("name", llvm::StringRef(message.name));
      json.attribute("severity", llvm::StringRef(nameOf(message.severity)));
      writeRemark(json, message.remark);
      json.attributeArray("notes", [&] {
        for (const Remark& note : message.notes) json.object([&] { writeRemark(json, note); });
      });
    });
  }
}

}  // namespace

std::string diagnosticsAsJson(const std::vector<Message>& messages) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream);
  json.array([&] { writeMessages(json, messages); });
  return text;
}

std::string failureAsJson(const std::vector<Message>& messages) {
  const auto firstError = std::ranges::find(messages, Severity::kError, &Message::severity);
  PADA_CHECK(firstError != messages.end(), "a failure has an error");
  std::string text;
  llvm::raw_string_ostream stream(text);
  llvm::json::OStream json(stream);
  json.object([&] {
    json.attribute("verdict", "error");
    json.attribute("reason", toUtf8(firstError->remark.text));
    json.attributeArray("diagnostics", [&] { writeMessages(json, messages); });
  });
  return text + '\n';
}

}  // namespace pada::driver
