// A file that takes its place only once it is whole on the disk, so that a crash or a full disk leaves the
// old one.
#pragma once

#include "common/byte_stream.hpp"

namespace examples {

// Rank 0 writes. On the others a draft does nothing, so that all can run the same code.
class Draft {
 public:
  // A path that ends in .gz is compressed.
  explicit Draft(const std::string &path);
  Draft(const Draft &) = delete;
  Draft &operator=(const Draft &) = delete;
  // Removes a draft that was not published.
  ~Draft();

  // Keeps any failure for Publish(), so that no rank leaves the others waiting.
  void Write(std::string_view bytes);
  // Checks the draft, and moves it into place. Returns a complaint, or "". For rank 0.
  std::string Publish();

 private:
  void Note(bool succeeded);

  std::string path_;
  std::string draft_path_;
  ByteStream stream_;
  bool is_on_disk_ = false;
  std::uint64_t bytes_ = 0;
  std::string complaint_;
};

}  // namespace examples
