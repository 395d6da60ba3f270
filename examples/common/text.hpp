// Numbers and lists as text.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace examples {

// The shortest text that reads back as exactly this value.
std::string FormatNumber(double value);
std::string FormatPoint(const std::array<double, 3> &point);
// Nothing unless the whole text is one finite number.
std::optional<double> ParseNumber(const std::string &text);
// Nothing unless the value is a whole number, not negative, that a double holds exactly.
std::optional<size_t> AsCount(double value);

// The parts between separators, less white space and double quotes at their ends.
std::vector<std::string> Split(const std::string &text, char separator);
std::string Join(const std::vector<std::string> &parts, const std::string &separator);

}  // namespace examples
