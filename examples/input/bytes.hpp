// The contents of a user's file. All readers in this folder run on one rank, and throw BadFile.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace examples {

// Its message says what is wrong with "it", the file.
struct BadFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The whole file, less any byte-order mark. UTF-16 and UTF-32 text comes back as UTF-8.
std::string ReadContents(const std::string &path);

bool StartsWith(std::string_view text, std::string_view start);
// In quotes, and cut short or cleaned where that is needed to fit a message.
std::string Quoted(std::string_view text);

// How a binary file stores a number.
struct NumberType {
  enum class Kind { kFloat, kSigned, kUnsigned } kind;
  size_t width;  // In bytes: 4 or 8 for a float, and otherwise 1, 2, 4 or 8.
  bool big_endian;
};
double DecodeNumber(const char *bytes, const NumberType &type);
// The first count numbers, which must be there.
std::vector<double> DecodeNumbers(std::string_view bytes, const NumberType &type, size_t count);

}  // namespace examples
