#include "input/labels.hpp"

#include <cctype>
#include <cmath>
#include <regex>

#include "input/bytes.hpp"
#include "input/cells.hpp"

namespace examples {
namespace {

// Longer text is no label, and std::regex needs stack in proportion to it.
constexpr size_t kLongestLabel = 200;

size_t AxisOfLetter(char letter) { return std::tolower(letter) - 'x'; }

// As in "x=0.5".
std::optional<size_t> AxisInLabels(const std::vector<std::string> &labels) {
  if (labels.empty() || labels.front().find('=') == std::string::npos) return std::nullopt;
  return LikelyAxis(labels.front().substr(0, labels.front().find('=')));
}

}  // namespace

std::string KeyOf(const std::string &name) {
  std::string key;
  for (const unsigned char letter : name.substr(0, name.find_first_of("(["))) {
    if (std::isalnum(letter) != 0 || letter > '~') key += static_cast<char>(std::tolower(letter));
  }
  return key;
}

std::optional<size_t> PlainAxis(const std::string &name) {
  const std::string key = KeyOf(name);
  for (size_t axis = 0; axis < 3; ++axis) {
    const std::string letter(1, "xyz"[axis]);
    if (key == letter || key == "points" + std::to_string(axis) || key == "points" + letter) return axis;
  }
  return std::nullopt;
}

std::optional<size_t> LikelyAxis(const std::string &name) {
  static const std::string kWords =
      "(?:co(?:o)?rd(?:inate)?s?|pos(?:ition)?s?|loc(?:ation)?|cent(?:er|re|roid)|dist(?:ance)?|axis|index|"
      "idx|"
      "points?|node|cell|grid)*";
  // Micro and angstrom are in UTF-8, in both their code points, and in Windows's code pages.
  static const std::string kUnits =
      "(?:(?:in)?(?:(?:[kdcmunp]|\xC2\xB5|\xCE\xBC|\xB5|mu|milli|micro|nano|centi)?(?:m|met(?:er|re)s?)|"
      "microns?|"
      "a|ang|angstroms?|\xC3\x85|\xE2\x84\xAB|\xC5|px|pix|pixels?|voxels?|in|inch|inches|ft|au))?";
  static const std::regex kName(kWords + "([xyz])" + kWords + kUnits);
  const std::string key = KeyOf(name);
  std::smatch match;
  if (key.size() <= kLongestLabel && std::regex_match(key, match, kName))
    return AxisOfLetter(*match[1].first);
  return PlainAxis(name);
}

std::vector<double> NumbersInLabels(const std::vector<std::string> &labels) {
  static const std::regex kLabel(R"((\D*?)(-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(\D*))");
  std::vector<double> numbers;
  std::string common;
  for (const std::string &label : labels) {
    std::optional<double> number = ParseCell(label);
    std::string text;
    std::smatch match;
    if (!number && label.size() <= kLongestLabel && std::regex_match(label, match, kLabel)) {
      // The dash in "row-3" is no minus.
      const bool has_hyphen = *match[2].first == '-' && match[1].length() > 0 &&
                              std::isalpha(static_cast<unsigned char>(match[1].str().back())) != 0;
      number = ParseCell(match[2].str().substr(has_hyphen ? 1 : 0));
      text = match[1].str() + '\n' + match[3].str();
    }
    if (numbers.empty()) common = text;
    if (!number || text != common) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

// A corner names the axis of the side first, as in "x" or "y\x", unless an arrow points along the top.
SheetAxes::SheetAxes(const Margins &margins)
    : side(AxisInLabels(margins.side)), top(AxisInLabels(margins.top)) {
  static const std::regex kBracketed(R"(\([^)]*\)|\[[^\]]*\])");
  static const std::regex kWord("([A-Za-z0-9]+)[ _]*(->|\xE2\x86\x92)?");
  if (side || top) return;
  const std::string corner = std::regex_replace(margins.corner.substr(0, kLongestLabel), kBracketed, "");
  for (std::sregex_iterator word(corner.begin(), corner.end(), kWord), end; word != end; ++word) {
    if (const std::optional<size_t> axis = LikelyAxis((*word)[1]))
      (side || (*word)[2].matched ? top : side) = axis;
  }
}

bool SheetAxes::AreSwapped() const { return side && top ? *side < *top : side == 0U || top > 0U; }

void RequireEvenLabels(const std::vector<std::string> &labels, const char *which) {
  const std::vector<double> numbers = NumbersInLabels(labels);
  if (numbers.size() < 2) return;
  const double step = (numbers.back() - numbers.front()) / static_cast<double>(numbers.size() - 1);
  for (size_t k = 1; k < numbers.size(); ++k) {
    const double offset = numbers[k] - numbers.front() - static_cast<double>(k) * step;
    // Labels that are all the same, such as the name of the field, say nothing.
    if (step < 0 || std::abs(offset) > kMostOffset * step)
      throw BadFile(std::string("the labels of its ") + which + " do not rise in equal steps, as at " +
                    Quoted(labels[k]) + "; sort it, or resample it on a uniform grid");
  }
}

}  // namespace examples
