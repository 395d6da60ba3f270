#include "fft_peers/fields.hpp"

#include "common/problem.hpp"
#include "common/ripening.hpp"

namespace benchmark {
namespace {

Fields OneField(const Problem &problem) {
  const PetscInt n = problem.cells;
  Fields fields{static_cast<std::size_t>(n),
                problem.Spacing(),
                {{problem.conserved, problem.kappa, problem.mobility, problem.shift}},
                {},
                {},
                {}};
  for (PetscInt j = 0; j < n; ++j) {
    for (PetscInt i = 0; i < n; ++i) fields.state.push_back(problem.InitialValue(i, j));
  }
  fields.energy = [problem, n](const std::vector<double> &u) {
    double sum = 0;
    for (PetscInt j = 0; j < n; ++j) {
      for (PetscInt i = 0; i < n; ++i)
        sum += problem.CellEnergy(u[j * n + i], u[j * n + (i + 1) % n], u[(j + 1) % n * n + i]);
    }
    return sum;
  };
  fields.nonlinearity = [problem](double scale, std::size_t /*pitch*/, double *v) {
    const DoubleWell well = problem.well;
    const double shift = problem.shift;
    for (PetscInt k = 0, count = problem.cells * problem.cells; k < count; ++k) {
      const double u = scale * v[k];
      v[k] = well.Slope(u) - shift * u;
    }
  };
  return fields;
}

Fields Ripening(int cells, double shift, double eta_shift) {
  using ripening::kFields;
  Fields fields{static_cast<std::size_t>(cells), 1, {}, ripening::Start(cells), {}, {}};
  fields.laws.assign(kFields, {false, ripening::kKappa, ripening::kMobility, eta_shift});
  fields.laws[0] = {true, ripening::kKappa, ripening::kMobility, shift};
  fields.energy = [cells](const std::vector<double> &u) { return ripening::Energy(cells, u.data()); };
  fields.nonlinearity = [=](double scale, std::size_t pitch, double *v) {
    const ripening::Values shifts{shift, eta_shift, eta_shift, eta_shift, eta_shift};
    const std::size_t count = static_cast<std::size_t>(cells) * cells;
#if !defined(__clang__)
#pragma GCC ivdep
#endif
    for (std::size_t k = 0; k < count; ++k) {
      ripening::Values u{};
      for (std::size_t f = 0; f < kFields; ++f) u[f] = scale * v[f * pitch + k];
      const ripening::Values gradient = ripening::Gradient(u);
      for (std::size_t f = 0; f < kFields; ++f) v[f * pitch + k] = gradient[f] - shifts[f] * u[f];
    }
  };
  return fields;
}

}  // namespace

PetscErrorCode ReadFields(MPI_Comm comm, Fields *fields) {
  const char *name = nullptr;
  PetscBool ripens = PETSC_FALSE;
  PetscInt cells = ripening::kCells;
  PetscReal shift = 0;
  PetscReal eta_shift = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsFindPair(nullptr, nullptr, "-problem", &name, nullptr));
  PetscCall(PetscStrcmp(name, "ostwald_ripening", &ripens));
  if (!ripens) {
    Problem problem{};
    PetscCall(ReadProblem(comm, &problem));
    *fields = OneField(problem);
    PetscFunctionReturn(kSuccess);
  }
  PetscOptionsBegin(comm, nullptr, "Ostwald ripening", nullptr);
  PetscCall(PetscOptionsInt("-cells", "Cells a side, of unit size", nullptr, cells, &cells, nullptr));
  PetscCall(PetscOptionsReal("-shift", "Multiple of c that is treated implicitly", nullptr, shift, &shift,
                             nullptr));
  PetscCall(PetscOptionsReal("-eta_shift", "The same for the order parameters", nullptr, eta_shift,
                             &eta_shift, nullptr));
  PetscOptionsEnd();
  PetscCall(CheckCells(comm, cells));
  *fields = Ripening(static_cast<int>(cells), shift, eta_shift);
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
