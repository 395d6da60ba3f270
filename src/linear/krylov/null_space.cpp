#include "linear/krylov/null_space.hpp"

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
  const auto [noise, product, bound] = Scratches<3>(workspace);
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

std::vector<OwnedVec> NullVectors(MatNullSpace null_space, Vec model) {
  PetscBool has_constant = PETSC_FALSE;
  PetscInt count = 0;
  const Vec *given = nullptr;
  FFED_CALL(MatNullSpaceGetVecs(null_space, &has_constant, &count, &given));
  std::vector<OwnedVec> vectors;
  for (PetscInt k = 0; k < count; ++k) CopyEntries(given[k], vectors.emplace_back(MakeStack(model, 1)));
  if (has_constant) FFED_CALL(VecSet(vectors.emplace_back(MakeStack(model, 1)), 1));
  return vectors;
}

// Sets unit to the unit vector of the row in which v is largest.
void MarkLargest(Vec v, Vec unit) {
  PetscInt row = 0;
  double largest = 0;
  FFED_CALL(VecCopy(v, unit));
  FFED_CALL(VecAbs(unit));
  FFED_CALL(VecMax(unit, &row, &largest));
  FFED_CALL(VecZeroEntries(unit));
  FFED_CALL(VecSetValue(unit, row, 1, INSERT_VALUES));
  FFED_CALL(VecAssemblyBegin(unit));
  FFED_CALL(VecAssemblyEnd(unit));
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
  if (found.empty()) return {};
  OwnedNullSpace space;
  const std::vector<Vec> basis(found.begin(), found.end());
  FFED_CALL(MatNullSpaceCreate(Comm(shifted), PETSC_FALSE, static_cast<PetscInt>(basis.size()), basis.data(),
                               space.Out()));
  return space;
}

// Elimination among the null vectors picks rows that tell them apart.
Mat PinNullSpace(Mat singular, MatNullSpace null_space, Workspace &workspace, MatrixSum &storage) {
  const std::vector<OwnedVec> vectors = NullVectors(null_space, workspace.Model());
  const OwnedVec pins = MakeStack(workspace.Model(), 1);
  const OwnedVec unit = Duplicate(pins);
  const OwnedVec column = Duplicate(pins);
  FFED_CALL(VecZeroEntries(pins));
  for (size_t k = 0; k < vectors.size(); ++k) {
    MarkLargest(vectors[k], unit);
    for (size_t later = k + 1; later < vectors.size(); ++later)
      FFED_CALL(VecAXPY(vectors[later], -Dot(unit, vectors[later]) / Dot(unit, vectors[k]), vectors[k]));
    FFED_CALL(MatMult(singular, unit, column));
    FFED_CALL(VecAXPY(pins, TypicalSize(column), unit));
  }
  return storage.Update({{1, singular}}, 1, pins);
}

}  // namespace ffed
