#include "linear/krylov/hidden_null_space.hpp"

namespace ffed {
namespace {

// The rigid motions of a body in space.
constexpr unsigned kMostNullVectors = 6;
// A product is null if no row of it is above this share of the same row's product with noise. A regular
// matrix on any grid that fits in memory stays above it.
constexpr double kNullProduct = 1e-12;
// Enough to take a pivot of 1e-8 to rounding.
constexpr int kInverseIterations = 2;

// Row by row, since the shift makes some rows far larger than others.
bool Annihilates(const LinearMap &apply, Vec v, Workspace &workspace) {
  const Scratch noise(workspace);
  const Scratch product(workspace);
  const Scratch bound(workspace);
  FFED_CALL(VecZeroEntries(bound));
  for (const unsigned seed : {21U, 22U, 23U}) {
    FillNoise(noise, seed);
    apply(noise, product);
    FFED_CALL(VecAbs(product));
    FFED_CALL(VecAXPY(bound, kNullProduct * Norm(v, NORM_INFINITY), product));
  }
  apply(v, product);
  const Inputs rows(product);
  const Inputs bounds(bound);
  const auto is_within = [](double row, double most) { return std::abs(row) <= most; };
  return OnAllRanks(Comm(v), std::equal(rows[0], rows[0] + rows.Length(), bounds[0], is_within));
}

}  // namespace

OwnedNullSpace FindHiddenNullSpace(Mat shifted, PC pc, const Mass &mass, Workspace &workspace) {
  std::vector<OwnedVec> found;
  const Scratch image(workspace);
  while (found.size() < kMostNullVectors) {
    OwnedVec v = Duplicate(workspace.Model());
    FillNoise(v, 24 + static_cast<unsigned>(found.size()));
    for (int iteration = 0; iteration < kInverseIterations; ++iteration) {
      FFED_CALL(PCApply(pc, v, image));
      for (int pass = 0; pass < 2; ++pass) {
        for (const OwnedVec &known : found) FFED_CALL(VecAXPY(image, -Dot(known, image), known));
      }
      const double size = Norm(image);
      if (!std::isnormal(size)) return {};
      FFED_CALL(VecAXPBY(v, 1 / size, 0, image));
    }
    if (!Annihilates([&](Vec x, Vec out) { FFED_CALL(MatMult(shifted, x, out)); }, v, workspace) ||
        !Annihilates([&](Vec x, Vec out) { mass.Apply(x, out); }, v, workspace))
      break;
    found.push_back(std::move(v));
  }
  OwnedNullSpace space;
  const std::vector<Vec> basis(found.begin(), found.end());
  if (!basis.empty()) {
    FFED_CALL(MatNullSpaceCreate(Comm(shifted), PETSC_FALSE, static_cast<PetscInt>(basis.size()),
                                 basis.data(), space.Out()));
  }
  return space;
}

}  // namespace ffed
