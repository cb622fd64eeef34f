// Figures and tables as people read them.
#pragma once

#include <string>
#include <vector>

namespace pada::driver {

std::string formatTime(double seconds);  // Three digits and a unit: "1.25 ms".
std::string formatCount(double count);   // "1,250"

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
