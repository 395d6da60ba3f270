// What ffed promises of the ratio of its global error to the tolerance.
#pragma once

#include <limits>

#include "battery/host/simulation.hpp"

namespace battery {

struct Measurement {
  Outcome outcome;
  // NaN unless the run reached the end.
  double ratio = std::numeric_limits<double>::quiet_NaN();
  // The steps taken on the linear model that was asked for. The rest fell to krylov.
  long steps_on_model = 0;
};

enum class Verdict {
  kKept,
  kKeptByAmplification,  // above the bound, but below BDF5 on a problem that amplifies errors
  kNotRunToTheEnd,       // stopped by the step limit: neither a pass nor a wrong answer
  kBothFailed,
  kInaccurate,
  kWrongAnswer,
  kFailed
};

Verdict Judge(const Measurement &ffed, const Measurement &bdf5, bool amplifies_errors);
bool BreaksPromise(Verdict verdict);
const char *NameOf(Verdict verdict);

}  // namespace battery
