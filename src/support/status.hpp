// How a solve ended. These are not errors: a shorter step or another linear model may cure them, and
// all ranks must reach the same one.
#pragma once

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
  switch (status) {
    case Status::kOutsideDomain:
      return "a function left its domain";
    case Status::kInnerFailure:
      return "an inner solver failed";
    case Status::kNotConverged:
      return "the iteration did not converge";
    case Status::kFailedCheck:
      return "the true Jacobian showed an error that the linear model hid";
    case Status::kTooLongForModel:
      return "the step was too long for the linear model";
    case Status::kModelUnfit:
      return "the linear model does not fit the problem";
    default:
      return "solved";
  }
}

}  // namespace ffed
