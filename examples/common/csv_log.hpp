// A CSV file with one row a step, which a restarted run continues. For one rank: each function returns
// a complaint, or "" on success.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace examples {

class CsvLog {
 public:
  // Changes nothing on disk. With a restart time, finds the rows up to that time, which stay.
  std::string Prepare(const std::string &path, const std::vector<std::string> &columns,
                      std::optional<double> restart_time);
  // Drops the rows that do not stay.
  std::string Open();
  // The first value is the time. A row no later than the last is already there, and is skipped.
  std::string Append(const std::vector<double> &row);
  // Puts the rows on disk, as they must be before a checkpoint that follows them.
  std::string Sync();

 private:
  std::string FindRowsToKeep(double restart_time);
  std::string WriteLine(const std::vector<std::string> &fields);

  std::string path_;
  std::vector<std::string> columns_;
  size_t kept_bytes_ = 0;
  std::optional<double> last_time_;
  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file_{nullptr, std::fclose};
};

}  // namespace examples
