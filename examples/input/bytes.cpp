#include "input/bytes.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace examples {
namespace {

using namespace std::string_view_literals;

constexpr size_t kLongestQuotation = 40;

// Those of UTF-32 come first, as one of them starts with that of UTF-16.
constexpr std::array<std::pair<std::string_view, const char *>, 4> kWideMarks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                               {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                               {"\xFF\xFE", "UTF-16LE"},
                                                                               {"\xFE\xFF", "UTF-16BE"}}};
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

std::string ToUtf8(std::string text, const char *encoding) {
  std::string result(2 * text.size(), '\0');
  char *from = text.data();
  char *to = result.data();
  size_t unread = text.size();
  size_t room = result.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) throw BadFile(std::string("it starts as ") + encoding + " text, but does not go on so");
  result.resize(result.size() - room);
  return result;
}

template <class Number, class Bits>
double FromBits(Bits bits) {
  Number number{};
  std::memcpy(&number, &bits, sizeof number);
  return static_cast<double>(number);
}

}  // namespace

std::string ReadContents(const std::string &path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw BadFile("cannot open " + Quoted(path));
  std::string bytes(std::filesystem::file_size(path), '\0');
  if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
    throw BadFile("reading it failed");
  for (const auto &[mark, encoding] : kWideMarks) {
    if (StartsWith(bytes, mark)) return ToUtf8(bytes.substr(mark.size()), encoding);
  }
  while (StartsWith(bytes, kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  return bytes;
}

bool StartsWith(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

std::string Quoted(std::string_view text) {
  std::string shown(text.substr(0, kLongestQuotation));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
  return "'" + shown + (text.size() > kLongestQuotation ? "...'" : "'");
}

double DecodeNumber(const char *bytes, const NumberType &type) {
  std::uint64_t bits = 0;
  for (size_t k = 0; k < type.width; ++k)
    bits = bits << 8U | static_cast<unsigned char>(bytes[type.big_endian ? k : type.width - 1 - k]);
  if (type.kind == NumberType::Kind::kFloat)
    return type.width == sizeof(double) ? FromBits<double>(bits)
                                        : FromBits<float>(static_cast<std::uint32_t>(bits));
  if (type.kind == NumberType::Kind::kUnsigned) return static_cast<double>(bits);
  const std::uint64_t sign = std::uint64_t{1} << (8 * type.width - 1);
  return FromBits<std::int64_t>((bits ^ sign) - sign);
}

std::vector<double> DecodeNumbers(std::string_view bytes, const NumberType &type, size_t count) {
  if (bytes.size() / type.width < count) throw BadFile("it is truncated");
  std::vector<double> numbers(count);
  for (size_t k = 0; k < count; ++k) numbers[k] = DecodeNumber(bytes.data() + k * type.width, type);
  return numbers;
}

}  // namespace examples
