// The user's choices of method.
#pragma once

#include "scheme/tableau.hpp"
#include "system/declared/declaration.hpp"

namespace ffed {

inline constexpr PetscInt kMostStages = 8;
inline constexpr PetscInt kMostDegree = 2 * kMostQuadraturePoints / kMostStages;

inline constexpr std::array kLinearModelNames{"auto", "transform", "polynomial", "krylov"};

inline constexpr PetscInt kUsualStages = 3;

struct Settings {
  // Whether adaptive steps may change the stages. The other settings of the method are given for one number.
  bool LeavesStagesOpen() const {
    return !fixes_stages && quadrature_points == PETSC_DECIDE && form == TS_FFED_FORM_GALERKIN &&
           space == TS_FFED_SPACE_POLYNOMIAL;
  }

  PetscInt stages = kUsualStages;
  bool fixes_stages = false;
  PetscInt quadrature_points = PETSC_DECIDE;
  PetscInt degree = kUsualDegree;
  TSFFEDMethod method = TS_FFED_METHOD_EFFED;
  TSFFEDForm form = TS_FFED_FORM_GALERKIN;
  std::vector<double> nodes;
  TSFFEDSpace space = TS_FFED_SPACE_POLYNOMIAL;
  double frequency = 0;
  double rate = 0;
  Callback<TSFFEDBasisFn> basis;
  TSFFEDDenseOutput dense_output = TS_FFED_DENSE_OUTPUT_STEP;
  TSFFEDLinearModel linear_model = TS_FFED_LINEAR_MODEL_AUTO;
  bool use_fft = true;
  double shift = PETSC_DECIDE;
  bool energy_guard = true;
  bool test_gradient = false;
};

}  // namespace ffed
