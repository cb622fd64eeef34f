// A change of random bytes seldom gets past the parser. Most of these change whole words, phrases and lines instead,
// which leaves the syntax sound and the meaning wrong.
#include <algorithm>
#include <array>
#include <cctype>
#include <random>
#include <string>
#include <string_view>
#include <vector>

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's.
extern "C" std::size_t LLVMFuzzerMutate(char* bytes, std::size_t size, std::size_t capacity);

namespace {

using Pieces = std::vector<std::string_view>;

constexpr auto kOperands = std::to_array<std::string_view>({"0",
                                                            "1",
                                                            "(-1)",
                                                            "2**63",
                                                            "2**200",
                                                            "0.5",
                                                            "1.0E300",
                                                            "null",
                                                            "'x'",
                                                            "\"\"",
                                                            "\"ab\"",
                                                            "True",
                                                            "(others => <>)",
                                                            "(1, 2)",
                                                            "(1 .. 0)",
                                                            "(null record)",
                                                            "Integer",
                                                            "String",
                                                            "Boolean",
                                                            "Float",
                                                            "Duration",
                                                            "Natural",
                                                            "Standard",
                                                            "Program_Error",
                                                            "(others => 0)",
                                                            "Integer'Last"});
constexpr auto kSuffixes = std::to_array<std::string_view>(
    {".all",    " (1)",   " (1 .. 2)", " (1, 2)", "'Access",   "'Address", "'Base", "'Callable",
     "'Caller", "'Class", "'Count",    "'First",  "'Identity", "'Image",   "'Last", "'Length",
     "'Old",    "'Range", "'Result",   "'Size",   "'Tag",      "'(0)"});
constexpr auto kPrefixes =
    std::to_array<std::string_view>({"abs ", "access ", "aliased ", "constant ", "in out ", "limited ", "new ", "not ",
                                     "not null ", "out ", "tagged "});

bool isWordCharacter(char character) {
  return std::isalnum(static_cast<unsigned char>(character)) != 0 || character == '_';
}

// Names and numbers outside comments. Our sources write reserved words in lower case.
Pieces wordsOf(std::string_view text) {
  Pieces words;
  for (std::size_t start = 0, end = 0; start < text.size(); start = std::max(end, start + 1)) {
    if (text.substr(start, 2) == "--") {
      end = text.find('\n', start);
      continue;
    }
    for (end = start; end < text.size() && isWordCharacter(text[end]);) ++end;
    if (end != start && std::islower(static_cast<unsigned char>(text[start])) == 0) {
      words.push_back(text.substr(start, end - start));
    }
  }
  return words;
}

// What stands between one of the openers and the next semicolon on its line.
Pieces phrasesOf(std::string_view text, std::string_view opener) {
  Pieces phrases;
  for (std::size_t start = text.find(opener); start != std::string_view::npos; start = text.find(opener, start)) {
    start += opener.size();
    const std::size_t end = text.find_first_of(";\n", start);
    if (end != std::string_view::npos && text[end] == ';') phrases.push_back(text.substr(start, end - start));
  }
  return phrases;
}

class Mutator {
 public:
  Mutator(std::string_view text, unsigned seed) : text_(text), random_(seed) {}

  bool oneIn(unsigned count) { return random_() % count == 0; }

  std::string changeWord() {
    const Pieces words = wordsOf(text_);
    const std::string_view old = any(words);
    const std::string word(old);
    switch (random_() % 8) {
      case 0: return replace(old, std::string(any(kOperands)));
      case 1: return replace(old, word + std::string(any(kSuffixes)));
      case 2: return replace(old, std::string(any(kPrefixes)) + word);
      case 3:
        return replace(old, word + (oneIn(2) ? "." + std::string(any(words)) : " (" + std::string(any(words)) + ")"));
      default: return replace(old, std::string(any(words)));
    }
  }

  // Puts one of the donor's expressions, subtypes, definitions or lines in the place of one of ours, or beside it.
  std::string graft(std::string_view donor) {
    const std::string_view opener = any(std::to_array<std::string_view>({":= ", " : ", " is ", "\n", "\n"}));
    const std::string_view old = any(phrasesOf(text_, opener));
    const std::string phrase(any(phrasesOf(donor, opener)));
    if (opener != "\n" || oneIn(3)) return replace(old, phrase);
    return replace(old, oneIn(3) ? "pragma Page" : phrase + ";\n" + std::string(old));
  }

 private:
  template <typename Range>
  std::string_view any(const Range& pieces) {
    return pieces.empty() ? text_.substr(0, 0) : pieces[random_() % pieces.size()];
  }

  [[nodiscard]] std::string replace(std::string_view old, const std::string& with) const {
    return std::string(text_).replace(old.data() - text_.data(), old.size(), with);
  }

  std::string_view text_;
  std::mt19937 random_;
};

std::size_t deliver(const std::string& text, char* bytes, std::size_t capacity) { return text.copy(bytes, capacity); }

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the names are libFuzzer's.
extern "C" std::size_t LLVMFuzzerCustomMutator(char* bytes, std::size_t size, std::size_t capacity, unsigned seed) {
  const std::string_view text(bytes, size);
  Mutator mutator(text, seed);
  if (mutator.oneIn(6)) return LLVMFuzzerMutate(bytes, size, capacity);
  return deliver(mutator.oneIn(3) ? mutator.graft(text) : mutator.changeWord(), bytes, capacity);
}

extern "C" std::size_t LLVMFuzzerCustomCrossOver(const char* ours, std::size_t size, const char* donor,
                                                 std::size_t donorSize, char* bytes, std::size_t capacity,
                                                 unsigned seed) {
  return deliver(Mutator({ours, size}, seed).graft({donor, donorSize}), bytes, capacity);
}
// NOLINTEND(readability-identifier-naming)
