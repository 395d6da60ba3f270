#include "common/options.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "common/program.hpp"
#include "common/text.hpp"

namespace examples {
namespace {

// Replaces words by the option's comma-separated words, if it is given.
PetscErrorCode ReadWords(const char *name, const std::string &help, std::vector<std::string> *words) {
  std::string text = Join(*words, ",");
  bool given = false;
  PetscCall(ReadText(name, help.c_str(), &text, &given));
  REQUIRE(!given || !text.empty(), "%s needs a value", name);
  if (given) *words = Split(text, ',');
  return 0;
}

template <class Number>
PetscErrorCode ReadNumbers(const char *name, const char *help, Range range, std::vector<Number> *values) {
  std::vector<std::string> words;
  for (const Number value : *values) words.push_back(FormatNumber(static_cast<double>(value)));
  PetscCall(ReadWords(name, help, &words));
  values->clear();
  for (const std::string &word : words) {
    const std::optional<double> value = ParseNumber(word);
    REQUIRE(value, "%s needs a finite number, not '%s'", name, word.c_str());
    REQUIRE(range != Range::kPositive || *value > 0, "%s must be positive, not %s", name, word.c_str());
    REQUIRE(range != Range::kNonNegative || *value >= 0, "%s must not be negative: %s", name, word.c_str());
    if constexpr (std::is_integral_v<Number>) {
      REQUIRE(*value == std::floor(*value), "%s needs a whole number, not %s", name, word.c_str());
      REQUIRE(std::abs(*value) <= std::numeric_limits<int>::max(), "%s is too large: %s", name, word.c_str());
    }
    values->push_back(static_cast<Number>(*value));
  }
  return 0;
}

template <class Value>
PetscErrorCode TakeOnlyValue(const char *name, const std::vector<Value> &values, Value *value) {
  REQUIRE(values.size() <= 1, "%s takes one value, not %zu", name, values.size());
  if (!values.empty()) *value = values.front();
  return 0;
}

template <class Number>
PetscErrorCode ReadNumber(const char *name, const char *help, Range range, Number *value) {
  std::vector<Number> values{*value};
  PetscCall(ReadNumbers(name, help, range, &values));
  return TakeOnlyValue(name, values, value);
}

}  // namespace

PetscErrorCode ReadOption(const char *name, const char *help, Range range, PetscReal *value) {
  return ReadNumber(name, help, range, value);
}

PetscErrorCode ReadOption(const char *name, const char *help, Range range, PetscInt *value) {
  return ReadNumber(name, help, range, value);
}

PetscErrorCode ReadOption(const char *name, const char *help, Range range, std::vector<PetscReal> *values) {
  return ReadNumbers(name, help, range, values);
}

PetscErrorCode ReadOption(const char *name, const char *help, Range range, std::vector<PetscInt> *values) {
  return ReadNumbers(name, help, range, values);
}

PetscErrorCode ReadSetting(const char *name, const char *help, Range range, PetscReal *value,
                           Settings *settings) {
  PetscCall(ReadNumber(name, help, range, value));
  (*settings)[name] = FormatNumber(*value);
  return 0;
}

PetscErrorCode ReadChoice(const char *name, const char *help, const std::vector<std::string> &choices,
                          std::vector<std::string> *values) {
  const std::string listed = Join(choices, ", ");
  PetscCall(ReadWords(name, std::string(help) + " (" + listed + ")", values));
  for (const std::string &value : *values) {
    REQUIRE(std::find(choices.begin(), choices.end(), value) != choices.end(),
            "unknown %s '%s'; choose from %s", name, value.c_str(), listed.c_str());
  }
  return 0;
}

PetscErrorCode ReadChoice(const char *name, const char *help, const std::vector<std::string> &choices,
                          std::string *value) {
  std::vector<std::string> values;
  if (!value->empty()) values.push_back(*value);
  PetscCall(ReadChoice(name, help, choices, &values));
  return TakeOnlyValue(name, values, value);
}

PetscErrorCode ReadPath(const char *name, const char *help, std::string *path) {
  bool given = false;
  PetscCall(ReadText(name, help, path, &given));
  REQUIRE(!given || !path->empty(), "%s needs a file name", name);
  return 0;
}

PetscErrorCode ReadText(const char *name, const char *help, std::string *text, bool *given) {
  PetscBool wants_help = PETSC_FALSE;
  PetscCall(PetscOptionsHasHelp(nullptr, &wants_help));
  if (wants_help && help != nullptr) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "  %s <%s>: %s\n", name, text->c_str(), help));
  }
  const char *value = nullptr;
  PetscBool found = PETSC_FALSE;
  PetscCall(PetscOptionsFindPair(nullptr, nullptr, name, &value, &found));
  *given = found == PETSC_TRUE;
  if (*given) *text = value != nullptr ? value : "";
  return 0;
}

PetscErrorCode SetDefaultOption(const char *name, const char *value) {
  PetscBool given = PETSC_FALSE;
  PetscCall(PetscOptionsHasName(nullptr, nullptr, name, &given));
  if (!given) PetscCall(PetscOptionsSetValue(nullptr, name, value));
  return 0;
}

}  // namespace examples
