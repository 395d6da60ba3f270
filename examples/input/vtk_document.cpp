#include "input/vtk_document.hpp"

#include <libxml/parser.h>
#include <zlib.h>

#include <climits>
#include <cstdlib>
#include <map>

#include "common/text.hpp"
#include "input/bytes.hpp"

namespace examples {
namespace {

using Kind = NumberType::Kind;

// No stream that zlib writes unpacks to more than this many times its size.
constexpr size_t kMostCompression = 1100;
// A file may hold a finer mesh and many arrays beside what a problem needs. But it may not unpack to more
// than so many values for each node and each byte of its own, unless the whole is small enough to do no harm.
constexpr size_t kMostValuesANode = 256;
constexpr size_t kMostValuesAByte = 16;
constexpr size_t kHarmlessValues = size_t{1} << 25U;

std::optional<NumberType> VtkType(const std::string &name, bool big_endian) {
  static const std::map<std::string, std::pair<Kind, size_t>> kTypes{
      {"Float32", {Kind::kFloat, 4}},  {"Float64", {Kind::kFloat, 8}},   {"Int8", {Kind::kSigned, 1}},
      {"Int16", {Kind::kSigned, 2}},   {"Int32", {Kind::kSigned, 4}},    {"Int64", {Kind::kSigned, 8}},
      {"UInt8", {Kind::kUnsigned, 1}}, {"UInt16", {Kind::kUnsigned, 2}}, {"UInt32", {Kind::kUnsigned, 4}},
      {"UInt64", {Kind::kUnsigned, 8}}};
  const auto type = kTypes.find(name);
  if (type == kTypes.end()) return std::nullopt;
  return NumberType{type->second.first, type->second.second, big_endian};
}

// Without that of the elements within, which hold an array's metadata.
std::string OwnText(XmlNode node) {
  std::string text;
  for (XmlNode child = node->children; child != nullptr; child = child->next) {
    if (xmlNodeIsText(child) != 0) text += reinterpret_cast<const char *>(child->content);
  }
  return text;
}

// Raw bytes or base64. Writers differ in where they pad the latter, so padding may come anywhere.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool is_base64) : data_(data), is_base64_(is_base64) {}

  std::string Take(size_t count) {
    if (is_base64_) return TakeBase64(count);
    if (count > data_.size()) throw BadFile("it is truncated");
    data_.remove_prefix(count);
    return {data_.data() - count, count};
  }

  size_t TakeCount(const NumberType &type) {
    const std::optional<size_t> count = AsCount(DecodeNumber(Take(type.width).data(), type));
    if (!count) throw BadFile("the size of an array is damaged");
    return *count;
  }

 private:
  std::string TakeBase64(size_t count) {
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string bytes;
    for (; bytes.size() < count; data_.remove_prefix(1)) {
      if (data_.empty() || data_.front() == '<') throw BadFile("it is truncated");
      if (data_.front() == '=') bit_count_ = 0;
      const size_t digit = kDigits.find(data_.front());
      if (digit == std::string_view::npos) continue;
      bits_ = bits_ << 6U | digit;
      bit_count_ += 6;
      if (bit_count_ < CHAR_BIT) continue;
      bit_count_ -= CHAR_BIT;
      bytes += static_cast<char>(bits_ >> bit_count_);
    }
    return bytes;
  }

  std::string_view data_;
  bool is_base64_;
  size_t bits_ = 0;
  unsigned bit_count_ = 0;
};

// The header gives the number of blocks, the size of each and of the last, and then their packed sizes.
struct PackedBlocks {
  PackedBlocks(ByteSource *source, const NumberType &header) {
    const size_t blocks = source->TakeCount(header);
    const size_t usual = source->TakeCount(header);
    const size_t last = source->TakeCount(header);
    while (sizes.size() < blocks) {
      const size_t packed = source->TakeCount(header);
      const size_t unpacked = sizes.size() + 1 == blocks && last > 0 ? last : usual;
      if (unpacked / kMostCompression > packed || __builtin_add_overflow(total, unpacked, &total))
        throw BadFile("a compressed block of " + std::to_string(packed) + " bytes claims to hold " +
                      std::to_string(unpacked));
      sizes.emplace_back(packed, unpacked);
    }
  }

  std::string Inflate(ByteSource *source) const {
    std::string bytes;
    for (const auto &[packed_size, unpacked_size] : sizes) {
      const std::string packed = source->Take(packed_size);
      uLongf size = unpacked_size;
      std::string block(size, '\0');
      if (uncompress(reinterpret_cast<Bytef *>(block.data()), &size,
                     reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK)
        throw BadFile("its compressed data are damaged");
      bytes.append(block, 0, size);
    }
    return bytes;
  }

  std::vector<std::pair<size_t, size_t>> sizes;  // Packed, and unpacked.
  size_t total = 0;                              // Unpacked.
};

}  // namespace

std::string Attribute(XmlNode node, const char *name, const char *otherwise) {
  xmlChar *value = xmlGetProp(node, reinterpret_cast<const xmlChar *>(name));
  std::string text = value != nullptr ? reinterpret_cast<const char *>(value) : otherwise;
  xmlFree(value);
  return text;
}

std::vector<XmlNode> Children(XmlNode node, const std::string &name) {
  std::vector<XmlNode> found;
  for (XmlNode child = node->children; child != nullptr; child = child->next) {
    if (child->type == XML_ELEMENT_NODE && name == reinterpret_cast<const char *>(child->name))
      found.push_back(child);
  }
  return found;
}

std::vector<double> NumbersIn(const std::string &text) {
  std::vector<double> numbers;
  char *end = nullptr;
  for (size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != std::string::npos;
       at = end - text.c_str()) {
    numbers.push_back(std::strtod(text.c_str() + at, &end));
    if (end == text.c_str() + at)
      throw BadFile("it has " + Quoted(text.substr(at)) + " in place of a number");
  }
  return numbers;
}

size_t CountIn(XmlNode node, const char *attribute, const char *otherwise) {
  const std::vector<double> numbers = NumbersIn(Attribute(node, attribute, otherwise));
  const std::optional<size_t> count = numbers.size() == 1 ? AsCount(numbers.front()) : std::nullopt;
  if (!count) throw BadFile(std::string("it has no valid ") + attribute);
  return *count;
}

// Raw appended data are not XML, so they are cut out first.
VtkDocument::VtkDocument(std::string_view contents, size_t nodes)
    : most_values_(kHarmlessValues + kMostValuesANode * nodes + kMostValuesAByte * contents.size()) {
  const size_t mark = contents.find('_', contents.find('>', contents.find("<AppendedData")));
  std::string markup(contents.substr(0, mark));
  if (mark != std::string_view::npos) {
    appended_ = contents.substr(mark + 1);
    markup += "</AppendedData></VTKFile>";
  }
  if (markup.size() > INT_MAX) throw BadFile("it has over 2 GB of XML; save it with appended data");
  // The text is UTF-8 by now, whatever it declares.
  xml_.reset(xmlReadMemory(markup.data(), static_cast<int>(markup.size()), nullptr, "UTF-8",
                           XML_PARSE_HUGE | XML_PARSE_NONET | XML_PARSE_NOCDATA | XML_PARSE_IGNORE_ENC |
                               XML_PARSE_NOERROR | XML_PARSE_NOWARNING));
  if (xml_ == nullptr) {
    const xmlError *error = xmlGetLastError();
    throw BadFile("its XML is damaged or truncated at line " +
                  std::to_string(error != nullptr ? error->line : 1));
  }
}

bool VtkDocument::HoldsNumbers(XmlNode array) { return VtkType(Attribute(array, "type"), false).has_value(); }

std::vector<double> VtkDocument::Read(XmlNode array, size_t count) const {
  const bool big_endian = Attribute(Root(), "byte_order") == "BigEndian";
  const std::optional<NumberType> type = VtkType(Attribute(array, "type"), big_endian);
  const std::optional<NumberType> header = VtkType(Attribute(Root(), "header_type", "UInt32"), big_endian);
  if (!type || !header) throw BadFile("it has an array of unknown type");
  const std::string format = Attribute(array, "format");
  const std::string compressor = Attribute(Root(), "compressor");
  const std::string text = OwnText(array);

  const auto require_count = [&](size_t found) {
    if (found != count)
      throw BadFile("its array " + Quoted(Attribute(array, "Name")) + " has " + std::to_string(found) +
                    " values in place of " + std::to_string(count));
  };

  std::vector<double> values;
  if (format == "ascii") {
    values = NumbersIn(text);
  } else {
    ByteSource source(text, true);
    if (format == "appended") {
      const std::vector<double> offset = NumbersIn(Attribute(array, "offset"));
      const size_t start = offset.empty() ? SIZE_MAX : AsCount(offset.front()).value_or(SIZE_MAX);
      const std::vector<XmlNode> sections = Children(Root(), "AppendedData");
      if (sections.empty() || start > appended_.size()) throw BadFile("it is truncated");
      source = ByteSource(appended_.substr(start), Attribute(sections.front(), "encoding") == "base64");
    }
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      throw BadFile("it is compressed by " + Quoted(compressor) + "; save it with zlib, or uncompressed");
    std::string bytes;
    if (compressor.empty()) {
      bytes = source.Take(source.TakeCount(*header));
    } else {
      const PackedBlocks blocks(&source, *header);
      if (blocks.total / type->width > count) require_count(blocks.total / type->width);
      if ((unpacked_values_ += count) > most_values_)
        throw BadFile("its compressed arrays claim " + std::to_string(unpacked_values_) +
                      " values or more, far more than this problem can use");
      bytes = blocks.Inflate(&source);
    }
    values = DecodeNumbers(bytes, *type, bytes.size() / type->width);
  }
  require_count(values.size());
  return values;
}

}  // namespace examples
