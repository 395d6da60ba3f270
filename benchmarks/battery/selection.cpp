#include "battery/selection.hpp"

#include <algorithm>
#include <sstream>

#include "battery/problems/catalogue.hpp"

namespace battery {
namespace {

bool ReadFlag(const char *option) {
  PetscBool value = PETSC_FALSE;
  Check(PetscOptionsGetBool(nullptr, nullptr, option, &value, nullptr));
  return value == PETSC_TRUE;
}

template <typename T>
std::vector<T> ReadList(const char *option, const std::vector<T> &by_default) {
  const char *text = nullptr;
  PetscBool given = PETSC_FALSE;
  Check(PetscOptionsFindPair(nullptr, nullptr, option, &text, &given));
  if (!given) return by_default;
  std::vector<T> values;
  std::istringstream list(text ? text : "");
  for (std::string word; std::getline(list, word, ',');) {
    std::istringstream item(word);
    if (!(item >> values.emplace_back()) || !item.eof())
      throw std::invalid_argument(std::string(option) + " cannot take '" + word + "'");
  }
  if (values.empty()) throw std::invalid_argument(std::string(option) + " needs a value");
  return values;
}

const Problem &ProblemNamed(const std::string &name) {
  for (const Problem &problem : Catalogue()) {
    if (problem.name == name) return problem;
  }
  throw std::invalid_argument("there is no problem '" + name + "': see -list");
}

}  // namespace

Selection ReadSelection() {
  Selection selection;
  for (const std::string &name : ReadList<std::string>("-problems", {}))
    selection.problems.push_back(ProblemNamed(name));
  if (selection.problems.empty()) selection.problems = Catalogue();
  selection.tolerances = ReadList("-tolerances", kTolerances);
  for (const double tolerance : selection.tolerances) {
    if (tolerance <= 0) throw std::invalid_argument("-tolerances must be positive");
  }
  selection.stages = ReadList("-stages", kStages);
  selection.linear_models = ReadList("-models", kLinearModels);
  for (const std::string &model : selection.linear_models) {
    if (model != "auto" && std::count(kLinearModels.begin(), kLinearModels.end(), model) == 0)
      throw std::invalid_argument("there is no linear model '" + model + "'");
  }
  selection.lists_only = ReadFlag("-list");
  selection.confirms = ReadFlag("-confirm");
  return selection;
}

}  // namespace battery
