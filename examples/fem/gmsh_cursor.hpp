// Reads through a Gmsh file, whose numbers are words in a text file and bytes in a binary one.
#pragma once

#include <algorithm>
#include <optional>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {

class GmshCursor {
 public:
  explicit GmshCursor(std::string_view contents) : contents_(contents) {}

  [[noreturn]] void Fail(const std::string &what) const {
    const auto line = 1 + std::count(contents_.begin(), contents_.begin() + at_, '\n');
    throw BadFile(what +
                  (is_binary_ ? ", at byte " + std::to_string(at_) : ", at line " + std::to_string(line)));
  }

  // Empty at the end of the file.
  std::string_view Word() {
    const size_t start = std::min(contents_.find_first_not_of(kSpace, at_), contents_.size());
    at_ = std::min(contents_.find_first_of(kSpace, start), contents_.size());
    return contents_.substr(start, at_ - start);
  }

  bool TakeWord(std::string_view word) {
    const size_t before = at_;
    if (Word() == word) return true;
    at_ = before;
    return false;
  }

  void SkipPast(const std::string &word) {
    const size_t start = contents_.find(word, at_);
    if (start == std::string_view::npos) Fail("it is truncated: there is no " + word);
    at_ = start + word.size();
  }

  // After the line of the format comes the integer 1, which shows the byte order.
  void BeginBinaryFile(size_t size_width) {
    is_binary_ = true;
    size_width_ = size_width;
    BeginBytes();
    big_endian_ = contents_.substr(at_, 1) != "\1";
    if (Int() != 1) Fail("its binary header is damaged");
    EndBytes();
  }

  // In a binary file, numbers are bytes from the next line until EndBytes().
  void BeginBytes() {
    if (is_binary_) SkipPast("\n");
    in_bytes_ = is_binary_;
  }
  void EndBytes() { in_bytes_ = false; }
  [[nodiscard]] bool IsBinary() const { return is_binary_; }

  double Real() { return Number(NumberType::Kind::kFloat, sizeof(double)); }
  double Int() { return Number(NumberType::Kind::kSigned, 4); }
  double Long() { return Number(NumberType::Kind::kSigned, size_width_); }
  size_t Count(double value) const {
    if (!AsCount(value)) Fail("it has " + FormatNumber(value) + " in place of a count or a tag");
    return *AsCount(value);
  }

 private:
  static constexpr const char *kSpace = " \t\r\n\x1A";

  double Number(NumberType::Kind kind, size_t width) {
    if (in_bytes_) {
      if (contents_.size() - at_ < width) Fail("it is truncated");
      at_ += width;
      return DecodeNumber(contents_.data() + at_ - width, {kind, width, big_endian_});
    }
    const std::string word(Word());
    const std::optional<double> value = ParseNumber(word);
    if (!value) Fail(word.empty() ? "it is truncated" : "it has " + Quoted(word) + " in place of a number");
    return *value;
  }

  std::string_view contents_;
  size_t at_ = 0;
  bool is_binary_ = false;
  bool in_bytes_ = false;
  bool big_endian_ = false;
  size_t size_width_ = sizeof(size_t);
};

}  // namespace examples
