// Numbers and lists as text.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace examples {

// The shortest text that reads back as exactly this value.
std::string FormatNumber(double value);
// Nothing unless the whole text is one finite number.
std::optional<double> ParseNumber(const std::string &text);

// The parts between separators, less white space and double quotes at their ends.
std::vector<std::string> Split(const std::string &text, char separator);
std::string Join(const std::vector<std::string> &parts, const std::string &separator);

}  // namespace examples
