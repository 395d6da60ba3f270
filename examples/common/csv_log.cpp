#include "common/csv_log.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "common/files.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

constexpr const char *kOption = "-energy_csv";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr double kSpreadsheetRounding = 1e-14;  // They save 15 digits.

bool IsBlank(const std::string &line) { return line.find_first_not_of(", \t\r") == std::string::npos; }

}  // namespace

std::string CsvLog::Prepare(const std::string &path, const std::vector<std::string> &columns,
                            std::optional<double> restart_time) {
  path_ = path;
  columns_ = columns;
  if (std::string complaint = CheckWritable(kOption, path); !complaint.empty()) return complaint;
  return restart_time && std::filesystem::is_regular_file(path) ? FindRowsToKeep(*restart_time) : "";
}

std::string CsvLog::FindRowsToKeep(double restart_time) {
  const auto refuse = [this](int number, const std::string &expected) {
    return "cannot continue " + std::string(kOption) + " '" + path_ + "': line " + std::to_string(number) +
           " is not " + expected + "; restore the file as the run wrote it, or name a new one";
  };
  std::ifstream file(path_, std::ios::binary);
  if (!file) return SystemComplaint(std::string("read ") + kOption, path_);
  std::string line;
  for (int number = 1; std::getline(file, line); ++number) {
    if (number == 1 && line.rfind(kByteOrderMark, 0) == 0) line.erase(0, kByteOrderMark.size());
    if (IsBlank(line)) continue;
    const std::vector<std::string> fields = Split(line, ',');
    if (kept_bytes_ == 0 && fields != columns_) return refuse(number, "the header " + Join(columns_, ","));
    if (file.eof()) break;  // A line with no end may be one that a kill cut short.
    if (kept_bytes_ > 0) {
      if (fields.size() != columns_.size() || !std::all_of(fields.begin(), fields.end(), ParseNumber)) {
        return refuse(number, "a row of " + std::to_string(columns_.size()) + " numbers");
      }
      double time = *ParseNumber(fields.front());
      if (std::abs(time - restart_time) <= kSpreadsheetRounding * std::abs(restart_time)) time = restart_time;
      if (last_time_ && time <= *last_time_) return refuse(number, "later than the row before");
      if (time > restart_time) break;
      last_time_ = time;
    }
    kept_bytes_ = file.tellg();
  }
  return "";
}

std::string CsvLog::Open() {
  if (kept_bytes_ > 0) std::filesystem::resize_file(path_, kept_bytes_);
  file_.reset(std::fopen(path_.c_str(), kept_bytes_ > 0 ? "a" : "w"));
  if (!file_) return SystemComplaint("write", path_);
  return kept_bytes_ > 0 ? "" : WriteLine(columns_);
}

std::string CsvLog::Append(const std::vector<double> &row) {
  if (last_time_ && row.front() <= *last_time_) return "";
  last_time_ = row.front();
  std::vector<std::string> fields(row.size());
  std::transform(row.begin(), row.end(), fields.begin(), FormatNumber);
  return WriteLine(fields);
}

std::string CsvLog::WriteLine(const std::vector<std::string> &fields) {
  const std::string line = Join(fields, ",") + "\n";
  const bool written = std::fputs(line.c_str(), file_.get()) >= 0 && std::fflush(file_.get()) == 0;
  return written ? "" : SystemComplaint("write", path_);
}

std::string CsvLog::Sync() {
  // A pipe or a terminal gives EINVAL.
  return !file_ || fsync(fileno(file_.get())) == 0 || errno == EINVAL ? "" : SystemComplaint("write", path_);
}

}  // namespace examples
