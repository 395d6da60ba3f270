// NumPy's format: a signature, a version, the length of a Python dict that describes the array, and its
// bytes.
#include "common/text.hpp"
#include "input/bytes.hpp"
#include "input/samples.hpp"

namespace examples {
namespace {

constexpr size_t kVersionAt = 6;
constexpr size_t kLengthAt = 8;

// The text of the key's value, from its first character up to one of the closers.
std::string Entry(std::string_view header, const std::string &key, const char *closers) {
  const size_t start = header.find_first_not_of(": ", header.find(':', header.find(key)));
  if (start == std::string_view::npos) throw BadFile("its .npy header has no " + key);
  return std::string(header.substr(start, header.find_first_of(closers, start + 1) - start));
}

NumberType TypeOf(const std::string &description) {
  using Kind = NumberType::Kind;
  const std::string code = description.size() == 3 ? description.substr(1) : "";
  const bool big_endian = StartsWith(description, ">");
  if (code == "f4" || code == "f8") return {Kind::kFloat, code == "f4" ? 4U : 8U, big_endian};
  if (code.find_first_of("iub") == 0 && code.find_first_of("1248") == 1)
    return {code[0] == 'i' ? Kind::kSigned : Kind::kUnsigned, static_cast<size_t>(code[1] - '0'), big_endian};
  throw BadFile("its dtype is " + Quoted(description) + "; save integers, or real numbers of 32 or 64 bits");
}

std::vector<size_t> ShapeOf(const std::string &text) {
  std::vector<size_t> shape;
  for (const std::string &word : Split(text.substr(1), ',')) {
    if (word.empty()) continue;
    const std::optional<size_t> extent = AsCount(ParseNumber(word).value_or(-1));
    if (!extent) throw BadFile("its .npy header has the shape " + Quoted(text));
    shape.push_back(*extent);
  }
  return shape;
}

// From an order in which the first axis varies fastest.
std::vector<double> ToRowMajor(const std::vector<double> &values, const std::vector<size_t> &shape) {
  std::vector<double> reordered(values.size());
  for (size_t from = 0; from < values.size(); ++from) {
    size_t rest = from;
    size_t to = 0;
    for (const size_t extent : shape) {
      to = to * extent + rest % extent;
      rest /= extent;
    }
    reordered[to] = values[from];
  }
  return reordered;
}

}  // namespace

Samples ReadNpy(std::string_view contents) {
  if (contents.size() < kLengthAt) throw BadFile("it is truncated");
  const NumberType length_type{NumberType::Kind::kUnsigned, contents[kVersionAt] == 1 ? 2U : 4U, false};
  const auto length = static_cast<size_t>(DecodeNumbers(contents.substr(kLengthAt), length_type, 1)[0]);
  contents.remove_prefix(kLengthAt + length_type.width);
  if (contents.size() < length) throw BadFile("it is truncated");
  const std::string_view header = contents.substr(0, length);

  const NumberType type = TypeOf(Entry(header, "descr", "'\"]").substr(1));
  Samples samples{ShapeOf(Entry(header, "shape", ")")), {}};
  samples.values = DecodeNumbers(contents.substr(length), type, CountOf(samples.shape));
  if (StartsWith(Entry(header, "fortran_order", ",}"), "True"))
    samples.values = ToRowMajor(samples.values, samples.shape);
  return samples;
}

}  // namespace examples
