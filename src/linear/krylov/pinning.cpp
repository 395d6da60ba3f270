#include "linear/krylov/pinning.hpp"

namespace ffed {
namespace {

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

// Elimination among the null vectors picks rows that tell them apart.
Mat Pinning::Update(Mat singular, MatNullSpace null_space, Workspace &workspace) {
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
  return pinned_.Update({{1, singular}}, 1, pins);
}

}  // namespace ffed
