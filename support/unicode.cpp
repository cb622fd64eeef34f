// Decoding, encoding and case folding, over LLVM's Unicode tables.
#include "support/unicode.h"

#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/Unicode.h>

#include <array>

namespace pada {

DecodedCharacter decodeCharacter(std::string_view text) {
  const auto* first = reinterpret_cast<const llvm::UTF8*>(text.data());
  if (*first >= 0x80) {
    const llvm::UTF8* next = first;
    llvm::UTF32 code = 0;
    if (llvm::convertUTF8Sequence(&next, first + text.size(), &code, llvm::strictConversion) == llvm::conversionOK) {
      return {code, static_cast<std::uint32_t>(next - first)};
    }
  }
  return {*first, 1};
}

void appendUtf8(std::string& text, char32_t code) {
  std::array<char, UNI_MAX_UTF8_BYTES_PER_CODE_POINT> bytes{};
  char* end = bytes.data();
  if (llvm::ConvertCodePointToUTF8(code, end)) {
    text.append(bytes.data(), end);
  } else {
    text += "\uFFFD";
  }
}

std::string foldCase(std::string_view text) {
  std::string folded;
  folded.reserve(text.size());
  while (!text.empty()) {
    const char byte = text.front();
    if (static_cast<unsigned char>(byte) < 0x80) {
      folded += byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
      text.remove_prefix(1);
    } else {
      const auto [code, length] = decodeCharacter(text);
      appendUtf8(folded, llvm::sys::unicode::foldCharSimple(static_cast<int>(code)));
      text.remove_prefix(length);
    }
  }
  return folded;
}

}  // namespace pada
