#include "common/series_index.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "common/draft.hpp"
#include "common/files.hpp"
#include "common/interpolation.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr std::string_view kOpeningTags =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
constexpr std::string_view kClosingTags = "  </Collection>\n</VTKFile>\n";
constexpr std::string_view kEntryStart = "<DataSet timestep=\"";

std::string EscapeXml(const std::string &text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = letter == '&' || letter == '<' || letter == '"';
    escaped += special ? "&#" + std::to_string(letter) + ";" : std::string(1, letter);
  }
  return escaped;
}

// After a short write it is the next one that gives the cause.
bool WriteAt(int descriptor, std::string_view bytes, std::uintmax_t offset) {
  for (ssize_t count = 0; !bytes.empty(); bytes.remove_prefix(count), offset += count) {
    count = pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count <= 0) return false;
  }
  return true;
}

}  // namespace

std::string SeriesIndex::KeepUpTo(double time) {
  std::ifstream index(path_);
  for (std::string line; std::getline(index, line);) {
    const size_t start = line.find(kEntryStart);
    if (start == std::string::npos) continue;
    const std::optional<double> listed =
        ParseNumber(Split(line.substr(start + kEntryStart.size()), '"').front());
    if (!listed) return "cannot continue -snapshots '" + path_ + "': it has a bad time";
    if (!IsLater(*listed, time)) times_.push_back(*listed);
  }
  return "";
}

std::string SeriesIndex::Add(double time) {
  times_.push_back(time);
  std::error_code missing;
  return bytes_ > 0 && std::filesystem::file_size(path_, missing) == bytes_ ? AppendLast() : WriteWhole();
}

std::string SeriesIndex::WriteWhole() {
  std::string text(kOpeningTags);
  for (size_t k = 0; k < times_.size(); ++k) text += Entry(k);
  text += kClosingTags;
  bytes_ = text.size();
  Draft draft(path_);
  draft.Write(text);
  return draft.Publish();
}

// Blanks claim the room first: XML allows them after its end, so the index stays whole if they do not all
// fit.
std::string SeriesIndex::AppendLast() {
  const std::string entry = Entry(times_.size() - 1);
  const int descriptor = open(path_.c_str(), O_WRONLY);
  if (descriptor < 0) return SystemComplaint("write", path_);
  const bool written = WriteAt(descriptor, std::string(entry.size(), ' '), bytes_) &&
                       fsync(descriptor) == 0 &&
                       WriteAt(descriptor, entry + std::string(kClosingTags), bytes_ - kClosingTags.size()) &&
                       fsync(descriptor) == 0;
  std::string complaint = written ? "" : SystemComplaint("write", path_);
  close(descriptor);
  bytes_ += entry.size();
  return complaint;
}

std::string SeriesIndex::Entry(size_t number) const {
  return "    " + std::string(kEntryStart) + FormatNumber(times_[number]) + "\" file=\"" +
         EscapeXml(std::filesystem::path(FileOf(number)).filename()) + "\"/>\n";
}

std::string SeriesIndex::FileOf(size_t number) const {
  std::ostringstream name;
  name << std::filesystem::path(path_).replace_extension().string() << '_' << std::setfill('0')
       << std::setw(4) << number << extension_;
  return name.str();
}

}  // namespace examples
