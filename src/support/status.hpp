// How a solve ended. These are not errors: a shorter step or another linear model may cure them, and
// all ranks must reach the same one.
#pragma once

#include <array>

namespace ffed {

enum class Status {
  kOk,
  kOutsideDomain,  // a callback gave NaN or Inf, or refused the state
  kInnerFailure,   // a KSP or the MFN missed its tolerance
  kNotConverged,
  kFailedCheck,      // the true Jacobian showed an error that the iteration could not remove
  kTooLongForModel,  // the linear model serves only shorter steps
  kModelUnfit,       // the linear model cannot describe the problem at any step
};

inline bool BlamesModel(Status status) {
  return status == Status::kTooLongForModel || status == Status::kModelUnfit;
}

inline const char *Describe(Status status) {
  constexpr std::array kCauses{"solved",
                               "a function left its domain",
                               "an inner solver failed",
                               "the iteration did not converge",
                               "the true Jacobian showed an error that the linear model hid",
                               "the step was too long for the linear model",
                               "the linear model does not fit the problem"};
  return kCauses[static_cast<size_t>(status)];
}

}  // namespace ffed
