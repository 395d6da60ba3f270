#include "common/draft.hpp"

#include <fcntl.h>
#include <petscsys.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "common/files.hpp"

namespace examples {
namespace {

bool SyncToDisk(const std::filesystem::path &path) {
  const int descriptor = open(path.c_str(), O_RDONLY);
  if (descriptor < 0) return false;
  const bool synced = fsync(descriptor) == 0;
  close(descriptor);
  return synced;
}

}  // namespace

Draft::Draft(const std::string &path) : path_(path) {
  if (PetscGlobalRank != 0) return;
  const std::string extension = std::filesystem::path(path).extension();
  draft_path_ = std::filesystem::path(path).replace_extension(".partial" + extension);
  is_on_disk_ =
      stream_.Open(draft_path_, extension == ".gz" ? ByteStream::Mode::kWriteGzip : ByteStream::Mode::kWrite);
  Note(is_on_disk_);
}

Draft::~Draft() {
  if (is_on_disk_) unlink(draft_path_.c_str());
}

void Draft::Note(bool succeeded) {
  if (!succeeded && complaint_.empty()) complaint_ = SystemComplaint("write", path_);
}

void Draft::Write(std::string_view bytes) {
  if (is_on_disk_ && complaint_.empty()) Note(stream_.Write(bytes));
  bytes_ += bytes.size();
}

std::string Draft::Publish() {
  Note(stream_.Close());
  if (complaint_.empty()) Note(SyncToDisk(draft_path_));
  if (!complaint_.empty()) return complaint_;
  if (const std::uint64_t stored = ReadableBytes(draft_path_); stored != bytes_)
    return "cannot write '" + path_ + "': the disk holds " + std::to_string(stored) + " of its " +
           std::to_string(bytes_) + " bytes";
  if (std::rename(draft_path_.c_str(), path_.c_str()) != 0) return SystemComplaint("write", path_);
  is_on_disk_ = false;
  SyncToDisk(std::filesystem::absolute(path_).parent_path());  // Not every file system can.
  return "";
}

}  // namespace examples
