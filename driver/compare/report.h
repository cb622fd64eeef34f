// A ranked comparison as a table, as JSON and as a page.
#pragma once

#include <string>

#include "driver/compare/comparison.h"
#include "driver/measuring/text.h"

namespace pada::driver {

std::string formatComparison(const Comparison& comparison);
std::string comparisonAsJson(const Comparison& comparison);
std::string comparisonAsHtml(const Comparison& comparison);

// What the table and the page share.
std::string labelOf(const Contestant& contestant);  // "status_po, 2 workers"
const char* nameOf(Ending ending);
Table tableOf(const Comparison& comparison);
std::string methodOf(const Comparison& comparison);

}  // namespace pada::driver
