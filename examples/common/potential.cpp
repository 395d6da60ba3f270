#include "common/potential.hpp"

#include <cmath>
#include <limits>

#include "common/program.hpp"
#include "common/text.hpp"
#include "common/vectorised.hpp"

namespace examples {
namespace {

// With v = u - centre and w = (half the distance between the wells)^2, f = height (v^2 - w)^2.
VECTORISED void EvaluateDoubleWell(const Potential &f, PetscInt derivative, PetscInt count,
                                   const PetscScalar u[], PetscScalar result[]) {
  const PetscReal height = f.height;
  const PetscReal centre = (f.low + f.high) / 2;
  const PetscReal w = (f.high - centre) * (f.high - centre);
  if (derivative == 0) {
    for (PetscInt k = 0; k < count; ++k) {
      const PetscScalar v = u[k] - centre;
      result[k] = height * (v * v - w) * (v * v - w);
    }
  } else if (derivative == 1) {
    for (PetscInt k = 0; k < count; ++k) {
      const PetscScalar v = u[k] - centre;
      result[k] = 4 * height * v * (v * v - w);
    }
  } else {
    for (PetscInt k = 0; k < count; ++k) {
      const PetscScalar v = u[k] - centre;
      result[k] = 4 * height * (3 * v * v - w);
    }
  }
}

VECTORISED void AddTilt(PetscReal tilt, PetscInt derivative, PetscInt count, const PetscScalar u[],
                        PetscScalar result[]) {
  if (derivative == 0) {
    for (PetscInt k = 0; k < count; ++k)
      result[k] -= tilt * u[k] * u[k] * u[k] * (10 + u[k] * (6 * u[k] - 15));
  } else if (derivative == 1) {
    for (PetscInt k = 0; k < count; ++k) result[k] -= 30 * tilt * u[k] * u[k] * (1 - u[k]) * (1 - u[k]);
  } else {
    for (PetscInt k = 0; k < count; ++k) result[k] -= 60 * tilt * u[k] * (1 - u[k]) * (1 - 2 * u[k]);
  }
}

bool IsFraction(PetscScalar u) { return u > 0 && u < 1; }

void EvaluateFloryHuggins(PetscReal chi, PetscInt derivative, PetscInt count, const PetscScalar u[],
                          PetscScalar result[]) {
  const auto apply = [&](auto formula) {
    for (PetscInt k = 0; k < count; ++k) {
      result[k] = IsFraction(u[k]) ? formula(u[k]) : std::numeric_limits<PetscReal>::quiet_NaN();
    }
  };
  if (derivative == 0) {
    apply([chi](PetscScalar c) { return c * std::log(c) + (1 - c) * std::log1p(-c) + chi * c * (1 - c); });
  } else if (derivative == 1) {
    apply([chi](PetscScalar c) { return std::log(c / (1 - c)) + chi * (1 - 2 * c); });
  } else {
    apply([chi](PetscScalar c) { return 1 / (c * (1 - c)) - 2 * chi; });
  }
}

template <PetscInt kStride>
PetscErrorCode CheckFractions(TS /*ts*/, PetscReal /*time*/, Vec state, PetscBool *accept) {
  PetscInt count = 0;
  const PetscScalar *u = nullptr;
  PetscCall(VecGetLocalSize(state, &count));
  PetscCall(VecGetArrayRead(state, &u));
  int inside = 1;
  for (PetscInt k = 0; k < count && inside != 0; k += kStride) inside = IsFraction(u[k]) ? 1 : 0;
  PetscCall(VecRestoreArrayRead(state, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inside, 1, MPI_INT, MPI_MIN, PETSC_COMM_WORLD));
  *accept = inside != 0 ? PETSC_TRUE : PETSC_FALSE;
  return 0;
}

}  // namespace

Potential Potential::DoubleWell(PetscReal well_height, PetscReal low_well, PetscReal high_well) {
  Potential f;
  f.height = well_height;
  f.low = low_well;
  f.high = high_well;
  return f;
}

PetscErrorCode Potential::ReadOptions(Settings *settings) {
  std::string name = "double_well";
  PetscCall(ReadChoice("-potential", "bulk energy", {"double_well", "flory_huggins"}, &name));
  (*settings)["-potential"] = name;
  logarithmic = name == "flory_huggins";
  if (logarithmic) {
    return ReadSetting("-chi", "interaction parameter; phases separate above 2", Range::kAny, &chi, settings);
  }
  std::vector<PetscReal> wells{low, high};
  PetscCall(ReadOption("-wells", "a,b in f = W (u - a)^2 (b - u)^2", Range::kAny, &wells));
  REQUIRE(wells.size() == 2 && wells[0] < wells[1], "-wells needs two increasing values, such as 0,1");
  low = wells[0];
  high = wells[1];
  (*settings)["-wells"] = FormatNumber(low) + "," + FormatNumber(high);
  return ReadSetting("-well_height", "W in f = W (u - a)^2 (b - u)^2", Range::kPositive, &height, settings);
}

void Potential::Evaluate(PetscInt derivative, PetscInt count, const PetscScalar u[],
                         PetscScalar result[]) const {
  if (logarithmic) {
    EvaluateFloryHuggins(chi, derivative, count, u, result);
    return;
  }
  EvaluateDoubleWell(*this, derivative, count, u, result);
  if (tilt != 0) AddTilt(tilt, derivative, count, u, result);
}

PetscErrorCode Potential::GuardDomain(TS ts, bool mixed) const {
  if (logarithmic) PetscCall(TSSetFunctionDomainError(ts, mixed ? CheckFractions<2> : CheckFractions<1>));
  return 0;
}

PetscErrorCode EvaluatePotential(PetscInt derivative, PetscInt /*first*/, PetscInt count,
                                 const PetscScalar u[], PetscScalar result[], void *ctx) {
  static_cast<const Potential *>(ctx)->Evaluate(derivative, count, u, result);
  return 0;
}

}  // namespace examples
