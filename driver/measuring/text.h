// Figures and tables as people read them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pada::driver {

std::string formatTime(double seconds);  // Three digits and a unit: "1.25 ms".
std::string formatCount(double count);   // "1,250"

// Valid UTF-8, for a name or message that may be in any encoding. Text that is not valid is taken for Latin-1.
std::string toUtf8(std::string_view text);
std::size_t countCharacters(std::string_view utf8);

struct Table {
  struct Column {
    std::string heading;
    bool isText = false;  // Figures align to the right.
  };

  std::vector<Column> columns;
  std::vector<std::vector<std::string>> rows;
};

std::string formatTable(const Table& table);

}  // namespace pada::driver
