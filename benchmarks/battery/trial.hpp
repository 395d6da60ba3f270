// Measures ffed and BDF5 on a problem, against its reference.
#pragma once

#include "battery/promise.hpp"

namespace battery {

inline const std::vector<double> kTolerances{1e-3, 1e-5, 1e-7, 1e-9};
inline const std::vector<PetscInt> kStages{1, 2, 3, 4, 5, 6};
inline const std::vector<std::string> kLinearModels{"transform", "polynomial", "krylov"};

struct Trial {
  // Roughly how many steps the order 2r needs for one feature of a solution.
  double StepsPerFeature() const { return std::pow(tolerance, -0.5 / static_cast<double>(stages)); }

  double tolerance;
  PetscInt stages;
  std::string linear_model;
};

bool ModelApplies(const Problem &problem, const std::string &linear_model);

// The further options come last, so they override the battery's.
Measurement MeasureFfed(const Problem &problem, const State &reference, const Trial &trial,
                        const std::string &further_options = "");
Measurement MeasureBdf5(const Problem &problem, const State &reference, double tolerance);

}  // namespace battery
