// A file of bytes on one rank, which may be compressed by gzip if the build has zlib.
//
// PETSc's binary viewer would do, but under MPI-IO it takes a short write for a whole one, and it gives names
// that end in .gz or hold ${...} a meaning of its own.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace examples {

// A function that returns false leaves the cause in errno.
class ByteStream {
 public:
  // Reading tells gzip from the contents.
  enum class Mode { kRead, kWrite, kWriteGzip };

  ByteStream() = default;
  ByteStream(const ByteStream &) = delete;
  ByteStream &operator=(const ByteStream &) = delete;
  ~ByteStream() { Close(); }

  bool Open(const std::string &path, Mode mode);
  bool Close();
  bool Write(std::string_view bytes);
  // Fewer than count at the end of the file, or after an error.
  std::string Read(size_t count);
  // Of 64 bits each, and big-endian in the file.
  bool ReadWords(void *words, size_t count);

 private:
  void *file_ = nullptr;
};

// The bytes that ReadWords() turns into these words.
std::string BigEndianWords(const void *words, size_t count);
// How many bytes Read() would give in all.
std::uint64_t ReadableBytes(const std::string &path);

}  // namespace examples
