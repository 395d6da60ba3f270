#include "grid.hpp"

namespace ffed::test {
namespace {

void Transform(Vec y, Vec out, double (*f)(double)) {
  const Inputs in(y);
  std::transform(in[0], in[0] + in.Length(), Outputs(out)[0], f);
}

PetscErrorCode DoubleWell(PetscInt derivative, PetscInt /*first*/, PetscInt count, const double *y,
                          double *result, void * /*context*/) {
  for (PetscInt k = 0; k < count; ++k) {
    const double excess = y[k] * y[k] - 1;
    result[k] = derivative == 0 ? excess * excess / 4 : derivative == 1 ? y[k] * excess : 3 * excess + 2;
  }
  return PETSC_SUCCESS;
}

}  // namespace

Grid::Grid(const std::vector<PetscInt> &sizes, const std::vector<Wall> &walls, PetscInt ranks_along_x)
    : walls_(walls) {
  std::copy(sizes.begin(), sizes.end(), sizes_.begin());
  std::array boundaries{DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE};
  for (size_t axis = 0; axis < walls.size(); ++axis) {
    if (walls[axis] == Wall::kPeriodic) boundaries[axis] = DM_BOUNDARY_PERIODIC;
  }
  FFED_CALL(DMDACreate(PETSC_COMM_WORLD, dm.Out()));
  FFED_CALL(DMSetDimension(dm, static_cast<PetscInt>(sizes.size())));
  FFED_CALL(DMDASetSizes(dm, sizes_[0], sizes_[1], sizes_[2]));
  FFED_CALL(DMDASetBoundaryType(dm, boundaries[0], boundaries[1], boundaries[2]));
  FFED_CALL(DMDASetDof(dm, 1));
  FFED_CALL(DMDASetStencilType(dm, DMDA_STENCIL_STAR));
  FFED_CALL(DMDASetStencilWidth(dm, 1));
  if (ranks_along_x > 0) FFED_CALL(DMDASetNumProcs(dm, ranks_along_x, PETSC_DECIDE, PETSC_DECIDE));
  FFED_CALL(DMSetUp(dm));
}

OwnedMat Grid::Laplacian(double weight) const {
  OwnedMat matrix;
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> count{};
  FFED_CALL(DMCreateMatrix(dm, matrix.Out()));
  FFED_CALL(DMDAGetCorners(dm, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
  for (PetscInt n = 0; n < count[0] * count[1] * count[2]; ++n) {
    const std::array at{first[0] + n % count[0], first[1] + n / count[0] % count[1],
                        first[2] + n / count[0] / count[1]};
    const auto add = [&](const std::array<PetscInt, 3> &to, double value) {
      const MatStencil row{at[2], at[1], at[0], 0};
      const MatStencil column{to[2], to[1], to[0], 0};
      FFED_CALL(MatSetValuesStencil(matrix, 1, &row, 1, &column, &value, ADD_VALUES));
    };
    for (size_t face = 0; face < 2 * walls_.size(); ++face) {
      const size_t axis = face / 2;
      std::array next = at;
      next[axis] += face % 2 == 0 ? -1 : 1;
      const bool outside = walls_[axis] != Wall::kPeriodic && (next[axis] < 0 || next[axis] == sizes_[axis]);
      add(at, weight);
      add(outside ? at : next, outside && walls_[axis] == Wall::kDirichlet ? weight : -weight);
    }
  }
  FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

Matrix Grid::Noise(double amplitude) const {
  OwnedVec natural;
  OwnedVec global;
  FFED_CALL(DMDACreateNaturalVector(dm, natural.Out()));
  FFED_CALL(DMCreateGlobalVector(dm, global.Out()));
  FillNoise(natural, 99);
  FFED_CALL(DMDANaturalToGlobalBegin(dm, natural, INSERT_VALUES, global));
  FFED_CALL(DMDANaturalToGlobalEnd(dm, natural, INSERT_VALUES, global));
  return amplitude * Gather(global);
}

void Grid::Declare(Experiment &run, double kappa, bool conserved) const {
  FFED_CALL(TSFFEDSetPointwiseGradientSystem(run.ts, Laplacian(kappa), DoubleWell, nullptr));
  if (conserved) FFED_CALL(TSFFEDSetMobility(run.ts, Laplacian(1)));
}

UndeclaredCahnHilliard::UndeclaredCahnHilliard(const Grid &grid, Experiment &run, Form form)
    : form_(form), laplacian_(grid.Laplacian(1)), work_(Duplicate(run.y)) {
  using Self = UndeclaredCahnHilliard;
  FFED_CALL(MatMatMult(laplacian_, laplacian_, MAT_INITIAL_MATRIX, PETSC_DEFAULT, biharmonic_.Out()));
  const auto rhs = [](TS, double, Vec y, Vec f, void *self) {
    return Guard([&] {
      static_cast<Self *>(self)->Apply(true, static_cast<Self *>(self)->form_ == Form::kRhs, y, f);
      FFED_CALL(VecScale(f, -1));
    });
  };
  const auto implicit = [](TS, double, Vec y, Vec ydot, Vec f, void *self) {
    return Guard([&] {
      static_cast<Self *>(self)->Apply(static_cast<Self *>(self)->form_ == Form::kImplicit, true, y, f);
      FFED_CALL(VecAXPY(f, 1, ydot));
    });
  };
  const auto rhs_jacobian = [](TS, double, Vec y, Mat, Mat out, void *self) {
    return Guard([&] { static_cast<Self *>(self)->FillJacobian(true, -1, 0, y, out); });
  };
  const auto implicit_jacobian = [](TS, double, Vec y, Vec, double shift, Mat, Mat out, void *self) {
    return Guard([&] {
      static_cast<Self *>(self)->FillJacobian(static_cast<Self *>(self)->form_ == Form::kImplicit, 1, shift,
                                              y, out);
    });
  };
  OwnedMat matrix;
  FFED_CALL(MatDuplicate(biharmonic_, MAT_COPY_VALUES, matrix.Out()));
  if (form != Form::kImplicit) FFED_CALL(TSSetRHSFunction(run.ts, nullptr, rhs, this));
  if (form == Form::kRhs) {
    FFED_CALL(TSSetRHSJacobian(run.ts, matrix, matrix, rhs_jacobian, this));
  } else {
    FFED_CALL(TSSetIFunction(run.ts, nullptr, implicit, this));
    FFED_CALL(TSSetIJacobian(run.ts, matrix, matrix, implicit_jacobian, this));
  }
}

void UndeclaredCahnHilliard::Apply(bool nonlinear, bool linear, Vec y, Vec out) const {
  FFED_CALL(VecZeroEntries(work_));
  if (nonlinear) Transform(y, work_, [](double value) { return value * value * value - value; });
  if (linear) FFED_CALL(MatMultAdd(laplacian_, y, work_, work_));
  FFED_CALL(MatMult(laplacian_, work_, out));
}

void UndeclaredCahnHilliard::FillJacobian(bool nonlinear, double sign, double shift, Vec y, Mat out) const {
  FFED_CALL(MatCopy(biharmonic_, out, SAME_NONZERO_PATTERN));
  if (nonlinear) {
    OwnedMat scaled;
    FFED_CALL(MatDuplicate(laplacian_, MAT_COPY_VALUES, scaled.Out()));
    Transform(y, work_, [](double value) { return 3 * value * value - 1; });
    FFED_CALL(MatDiagonalScale(scaled, nullptr, work_));
    FFED_CALL(MatAXPY(out, 1, scaled, SUBSET_NONZERO_PATTERN));
  }
  FFED_CALL(MatScale(out, sign));
  FFED_CALL(MatShift(out, shift));
}

double UndeclaredCahnHilliard::Energy(Vec y) const {
  double wells = 0;
  Transform(y, work_, [](double value) { return (value * value - 1) * (value * value - 1) / 4; });
  FFED_CALL(VecSum(work_, &wells));
  FFED_CALL(MatMult(laplacian_, y, work_));
  return wells + Dot(y, work_) / 2;
}

}  // namespace ffed::test
