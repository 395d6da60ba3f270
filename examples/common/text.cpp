#include "common/text.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace examples {
namespace {

std::string Trim(const std::string &text) {
  const char *padding = " \t\r\n\"";
  const size_t first = text.find_first_not_of(padding);
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(padding) - first + 1);
}

}  // namespace

std::string FormatNumber(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string FormatPoint(const std::array<double, 3> &point) {
  return "(" + Join({FormatNumber(point[0]), FormatNumber(point[1]), FormatNumber(point[2])}, ", ") + ")";
}

std::optional<double> ParseNumber(const std::string &text) {
  char *end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || end != text.c_str() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<size_t> AsCount(double value) {
  if (!(value >= 0 && value <= 0x1p53 && value == std::floor(value))) return std::nullopt;
  return static_cast<size_t>(value);
}

std::vector<std::string> Split(const std::string &text, char separator) {
  std::vector<std::string> parts;
  for (size_t start = 0;;) {
    const size_t end = text.find(separator, start);
    parts.push_back(Trim(text.substr(start, end - start)));
    if (end == std::string::npos) return parts;
    start = end + 1;
  }
}

std::string Join(const std::vector<std::string> &parts, const std::string &separator) {
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i) text += (i > 0 ? separator : "") + parts[i];
  return text;
}

}  // namespace examples
