#include "ripening_host/equations.hpp"

#include <algorithm>

#include "common/problem.hpp"
#include "common/solve.hpp"

namespace benchmark {
namespace {

using ripening::kKappa;
using ripening::kMobility;
constexpr auto kFields = static_cast<PetscInt>(ripening::kFields);
// c reaches 13 cells of its own and five of each order parameter. Those reach five of their own, and one of
// each other field.
constexpr PetscInt kConservedRow = 13 + 5 * (kFields - 1);
constexpr PetscInt kOtherRow = 5 + kFields - 1;

}  // namespace

RipeningEquations::RipeningEquations(PetscInt cells) : potential_(cells * cells), coupling_(cells * cells) {
  const auto cell = [cells](PetscInt i, PetscInt j) {
    return (j + cells) % cells * cells + (i + cells) % cells;
  };
  for (PetscInt j = 0; j < cells; ++j) {
    for (PetscInt i = 0; i < cells; ++i)
      neighbours_.push_back({cell(i - 1, j), cell(i + 1, j), cell(i, j - 1), cell(i, j + 1)});
  }
}

template <typename Add>
void RipeningEquations::ForEachEntry(const Values *u, double shift, Add add) {
  constexpr double kSpread = kMobility * kKappa;
  const auto count = static_cast<PetscInt>(neighbours_.size());
  for (PetscInt cell = 0; cell < count; ++cell) {
    const auto hessian = ripening::Hessian(u[cell]);
    coupling_[cell] = hessian[0];
    for (PetscInt i = 1; i < kFields; ++i) {
      const PetscInt row = kFields * cell + i;
      for (PetscInt j = 0; j < kFields; ++j)
        add(row, kFields * cell + j, kMobility * hessian[i][j] + (i == j ? shift + 4 * kSpread : 0));
      for (const PetscInt other : neighbours_[cell]) add(row, kFields * other + i, -kSpread);
    }
  }
  for (PetscInt cell = 0; cell < count; ++cell) {
    const PetscInt row = kFields * cell;
    for (PetscInt j = 0; j < kFields; ++j)
      add(row, row + j, 4 * kMobility * coupling_[cell][j] + (j == 0 ? shift + 20 * kSpread : 0));
    for (int side = 0; side < 4; ++side) {
      const PetscInt other = neighbours_[cell][side];
      for (PetscInt j = 0; j < kFields; ++j)
        add(row, kFields * other + j, -kMobility * coupling_[other][j] - (j == 0 ? 8 * kSpread : 0));
      add(row, kFields * neighbours_[other][side], kSpread);
      for (int turn = 2; side < 2 && turn < 4; ++turn)
        add(row, kFields * neighbours_[other][turn], 2 * kSpread);
    }
  }
}

PetscErrorCode RipeningEquations::CreateJacobian(Mat *matrix) {
  const auto size = static_cast<PetscInt>(kFields * neighbours_.size());
  const std::vector<Values> anywhere(neighbours_.size());
  std::vector<PetscInt> starts{0};

  PetscFunctionBeginUser;
  for (PetscInt row = 0; row < size; ++row)
    starts.push_back(starts.back() + (row % kFields == 0 ? kConservedRow : kOtherRow));
  std::vector<PetscInt> columns(starts.back());
  std::vector<PetscInt> ends = starts;
  ForEachEntry(anywhere.data(), 0,
               [&](PetscInt row, PetscInt column, double) { columns[ends[row]++] = column; });
  for (PetscInt row = 0; row < size; ++row)
    std::sort(columns.begin() + starts[row], columns.begin() + ends[row]);
  ForEachEntry(anywhere.data(), 0, [&](PetscInt row, PetscInt column, double) {
    const auto place = std::lower_bound(columns.begin() + starts[row], columns.begin() + ends[row], column);
    places_.push_back(static_cast<PetscInt>(place - columns.begin()));
  });
  PetscCall(MatCreate(PETSC_COMM_SELF, matrix));
  PetscCall(MatSetSizes(*matrix, size, size, size, size));
  PetscCall(MatSetBlockSize(*matrix, kFields));
  PetscCall(MatSetType(*matrix, MATSEQAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(*matrix, starts.data(), columns.data(), nullptr));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode RipeningEquations::Jacobian(TS /*ts*/, PetscReal /*t*/, Vec u, Vec /*u_t*/, PetscReal shift,
                                           Mat J, Mat P, void *context) {
  auto &self = *static_cast<RipeningEquations *>(context);
  const PetscScalar *state = nullptr;
  PetscScalar *entries = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(MatSeqAIJGetArray(P, &entries));
  const PetscInt *place = self.places_.data();
  self.ForEachEntry(reinterpret_cast<const Values *>(state), shift,
                    [&](PetscInt, PetscInt, double value) { entries[*place++] = value; });
  PetscCall(MatSeqAIJRestoreArray(P, &entries));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscCall(Assemble(P));
  if (J != P) PetscCall(Assemble(J));
  PetscFunctionReturn(kSuccess);
}

PetscErrorCode RipeningEquations::Function(TS /*ts*/, PetscReal /*t*/, Vec u, Vec u_t, Vec f, void *context) {
  auto &self = *static_cast<RipeningEquations *>(context);
  const PetscScalar *state = nullptr;
  const PetscScalar *rate = nullptr;
  PetscScalar *residual = nullptr;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(VecGetArrayRead(u_t, &rate));
  PetscCall(VecGetArrayWrite(f, &residual));
  const auto *values = reinterpret_cast<const Values *>(state);
  for (std::size_t cell = 0; cell < self.neighbours_.size(); ++cell) {
    const auto [west, east, south, north] = self.neighbours_[cell];
    Values mu = ripening::Gradient(values[cell]);
    for (PetscInt i = 0; i < kFields; ++i) {
      mu[i] += kKappa * (4 * values[cell][i] - values[west][i] - values[east][i] - values[south][i] -
                         values[north][i]);
      residual[kFields * cell + i] = rate[kFields * cell + i] + kMobility * mu[i];
    }
    self.potential_[cell] = mu[0];
  }
  const double *mu = self.potential_.data();
  for (std::size_t cell = 0; cell < self.neighbours_.size(); ++cell) {
    const auto [west, east, south, north] = self.neighbours_[cell];
    residual[kFields * cell] =
        rate[kFields * cell] + kMobility * (4 * mu[cell] - mu[west] - mu[east] - mu[south] - mu[north]);
  }
  PetscCall(VecRestoreArrayWrite(f, &residual));
  PetscCall(VecRestoreArrayRead(u_t, &rate));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscFunctionReturn(kSuccess);
}

}  // namespace benchmark
