#include "common/files.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

namespace examples {
namespace {

namespace fs = std::filesystem;

fs::path FolderOf(const std::string &path) { return fs::absolute(path).parent_path(); }

// Only creating a file shows that it can be done: permissions say nothing of quotas or of root.
std::string CheckFolderAcceptsFiles(const std::string &option, const std::string &path) {
  std::string probe = FolderOf(path) / ".ffed-XXXXXX";
  const int descriptor = mkstemp(probe.data());
  if (descriptor < 0) return SystemComplaint("write " + option, path);
  close(descriptor);
  unlink(probe.c_str());
  return "";
}

}  // namespace

std::string CheckReadable(const std::string &option, const std::string &path) {
  if (access(path.c_str(), R_OK) != 0) return SystemComplaint("read " + option, path);
  return fs::is_regular_file(path) ? "" : option + " '" + path + "' is not a regular file";
}

std::string CheckWritable(const std::string &option, const std::string &path) {
  if (access(path.c_str(), F_OK) != 0) {
    return errno == ENOENT ? CheckFolderAcceptsFiles(option, path) : SystemComplaint("write " + option, path);
  }
  if (fs::is_directory(path)) return "cannot write " + option + " '" + path + "': it is a directory";
  return access(path.c_str(), W_OK) == 0 ? "" : SystemComplaint("write " + option, path);
}

std::string CheckReplaceable(const std::string &option, const std::string &path) {
  if (std::string complaint = CheckWritable(option, path); !complaint.empty()) return complaint;
  if (fs::exists(path) && !fs::is_regular_file(path)) return option + " '" + path + "' is not a regular file";
  return CheckFolderAcceptsFiles(option, path);
}

std::string SystemComplaint(const std::string &action, const std::string &path) {
  const std::string cause = std::strerror(errno);
  return "cannot " + action + " '" + path + "': " + cause;
}

}  // namespace examples
