#include "common/path_options.hpp"

#include <filesystem>

#include "common/files.hpp"
#include "common/options.hpp"
#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

struct PathOption {
  std::string name;
  bool written;
  std::string path{};
};

// The time series that would write this file, if it is named as a snapshot is.
std::string SeriesOf(const std::string &path) {
  const std::string extension = std::filesystem::path(path).extension();
  if (extension != ".vtr" && extension != ".vtu") return "";
  const size_t number = path.find_last_not_of("0123456789", path.size() - extension.size() - 1);
  return number != std::string::npos && path[number] == '_' ? path.substr(0, number) + ".pvd" : "";
}

std::string FindClash(const std::vector<PathOption> &options) {
  std::map<std::filesystem::path, std::string> owners;
  for (const PathOption &option : options) {
    std::error_code unreachable;  // Reported when the file is used.
    if (option.path.empty()) continue;
    const auto file = std::filesystem::weakly_canonical(std::filesystem::absolute(option.path), unreachable);
    if (unreachable) continue;
    const auto [owner, is_first] = owners.emplace(file, option.name);
    if (is_first || !option.written || (option.name == "-checkpoint" && owner->second == "-restart"))
      continue;
    return option.name + " would overwrite '" + option.path + "', which is also the file of " + owner->second;
  }
  return "";
}

}  // namespace

PetscErrorCode CheckPathOptions() {
  // Inputs come first, so that every output is compared with them.
  std::vector<PathOption> options{{"-restart", false},        {"-initial_file", false}, {"-mesh", false},
                                  {"-checkpoint", true},      {"-energy_csv", true},    {"-snapshots", true},
                                  {"-ts_view_solution", true}};
  for (PathOption &option : options) {
    bool given = false;
    PetscCall(ReadText(option.name.c_str(), nullptr, &option.path, &given));
  }
  options.insert(options.begin(), {"the series of -initial_file", false, SeriesOf(options[1].path)});
  PathOption &solution = options.back();
  const std::vector<std::string> viewer = Split(solution.path, ':');  // type:file:format:mode
  const bool is_file = viewer.size() > 1 && viewer[0] != "draw" && viewer[0] != "socket";
  solution.path = is_file ? viewer[1] : "";
  return OnFirstRank([&] {
    const std::string clash = FindClash(options);
    return clash.empty() && !solution.path.empty() ? CheckWritable(solution.name, solution.path) : clash;
  });
}

}  // namespace examples
