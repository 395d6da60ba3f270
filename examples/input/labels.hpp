// What the names of columns, and the labels around a sheet, say of positions.
#pragma once

#include <optional>

#include "input/samples.hpp"

namespace examples {

// In lower case, with no bracketed unit and no punctuation: "X (mm)" is "x", and "Points:0" is "points0".
std::string KeyOf(const std::string &name);

// The axis of a name that can only be a position, such as "X (mm)" or ParaView's "Points:0".
std::optional<size_t> PlainAxis(const std::string &name);
// That of a name which also has a unit or a word for position, such as "x_um" or "PosX".
std::optional<size_t> LikelyAxis(const std::string &name);

// The numbers in labels that differ in nothing else, such as "x=0.5" or "2 mm". Empty if they are not such.
std::vector<double> NumbersInLabels(const std::vector<std::string> &labels);

// The axes along which a sheet's rows and its columns are counted, as far as its margins tell.
struct SheetAxes {
  explicit SheetAxes(const Margins &margins);
  // Whether x is counted down the side, or y along the top.
  [[nodiscard]] bool AreSwapped() const;

  std::optional<size_t> side;
  std::optional<size_t> top;
};

// Refuses labels whose numbers do not rise in equal steps. which is "rows" or "columns".
void RequireEvenLabels(const std::vector<std::string> &labels, const char *which);

}  // namespace examples
