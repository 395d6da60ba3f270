#include "common/byte_stream.hpp"

#include <endian.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#if EXAMPLES_HAVE_ZLIB
#include <zlib.h>
#endif

namespace examples {
namespace {

constexpr size_t kWordBytes = sizeof(std::uint64_t);
constexpr size_t kBytesAtOnce = 1 << 20;

#if EXAMPLES_HAVE_ZLIB
// Floating-point numbers gain little from more than the fastest level, and T passes bytes through.
constexpr std::array kOpenModes{"rb", "wbT", "wb1"};
constexpr auto kOpenFile = gzopen;
constexpr auto kCloseFile = gzclose;
constexpr auto kReadFile = gzfread;
constexpr auto kWriteFile = gzfwrite;
using FileHandle = gzFile;
#else
constexpr std::array kOpenModes{"rb", "wb", "wb"};
constexpr auto kOpenFile = std::fopen;
constexpr auto kCloseFile = std::fclose;
constexpr auto kReadFile = std::fread;
constexpr auto kWriteFile = std::fwrite;
using FileHandle = std::FILE *;
#endif

}  // namespace

bool ByteStream::Open(const std::string &path, Mode mode) {
  file_ = kOpenFile(path.c_str(), kOpenModes[static_cast<size_t>(mode)]);
  return file_ != nullptr;
}

bool ByteStream::Close() {
  return file_ == nullptr || kCloseFile(static_cast<FileHandle>(std::exchange(file_, nullptr))) == 0;
}

bool ByteStream::Write(std::string_view bytes) {
  return kWriteFile(bytes.data(), 1, bytes.size(), static_cast<FileHandle>(file_)) == bytes.size();
}

std::string ByteStream::Read(size_t count) {
  std::string bytes(file_ != nullptr ? count : 0, '\0');
  if (!bytes.empty()) bytes.resize(kReadFile(bytes.data(), 1, count, static_cast<FileHandle>(file_)));
  return bytes;
}

bool ByteStream::ReadWords(void *words, size_t count) {
  const std::string bytes = Read(count * kWordBytes);
  if (bytes.size() < count * kWordBytes) return false;
  BigEndianWords(bytes.data(), count).copy(static_cast<char *>(words), bytes.size());
  return true;
}

std::string BigEndianWords(const void *words, size_t count) {
  std::string bytes(static_cast<const char *>(words), count * kWordBytes);
  for (size_t at = 0; at < bytes.size(); at += kWordBytes) {
    std::uint64_t word = 0;
    std::memcpy(&word, &bytes[at], kWordBytes);
    word = htobe64(word);
    std::memcpy(&bytes[at], &word, kWordBytes);
  }
  return bytes;
}

std::uint64_t ReadableBytes(const std::string &path) {
  std::string start(2, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), 2);
  if (start != "\x1F\x8B") return std::filesystem::file_size(path);
  ByteStream stream;
  stream.Open(path, ByteStream::Mode::kRead);
  std::uint64_t total = 0;
  while (const size_t count = stream.Read(kBytesAtOnce).size()) total += count;
  return total;
}

}  // namespace examples
