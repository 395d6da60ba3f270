#include "linear/transform/operators/symbol_matrix.hpp"

#include <petscdm.h>

#include "linear/transform/diagonalization.hpp"
#include "linear/transform/mode_kernels.hpp"
#include "support/matrices.hpp"

namespace ffed {
namespace {

constexpr const char *kSymbolKey = "ffed_symbol";

// What the duplicates of one matrix share.
struct Multiplier {
  explicit Multiplier(const Box &given)
      : box(given),
        dm(Owned<DM, DMDestroy>::Share(box.grid.dm)),
        transform(Transform::Create(dm, box.kinds)) {
    FFED_REQUIRE(transform, Comm(dm.Get()), PETSC_ERR_SUP,
                 "An operator by symbol needs a build of ffed with FFTW");
    spectrum.resize(transform->Length());
  }

  void Apply(Vec v, Vec product) {
    const Inputs in(v);
    const Outputs out(product);
    for (Index field = 0; field < box.grid.fields; ++field) {
      transform->Forward(1, in[0], field, spectrum.data());
      ScaleModes(transform->Length(), 1 / transform->Scale(), values[field].data(), spectrum.data());
      transform->Inverse(spectrum.data(), 1, nullptr, out[0], field);
    }
  }

  Box box;
  Owned<DM, DMDestroy> dm;
  std::unique_ptr<Transform> transform;
  FieldTables values;
  Buffer<double> spectrum;
};

// What one matrix holds beneath PETSc's own shifts and scalings of a shell.
struct Contents {
  void Apply(Vec v, Vec product) const {
    if (!is_zero) return multiplier->Apply(v, product);
    FFED_CALL(VecZeroEntries(product));
  }

  std::shared_ptr<Multiplier> multiplier;
  bool is_zero = false;
};

Contents *FindContents(Mat matrix) { return Attached<Contents>(Object(matrix), kSymbolKey); }

PetscErrorCode MultiplyBySymbol(Mat matrix, Vec v, Vec product) {
  return Guard([&] { FindContents(matrix)->Apply(v, product); });
}

// A TS does this to its copy of a right-hand side's Jacobian. Assembly drops a shell's shifts and scalings.
PetscErrorCode ZeroSymbol(Mat matrix) {
  return Guard([&] {
    FindContents(matrix)->is_zero = true;
    FinishAssembly(matrix);
  });
}

PetscErrorCode CopySymbol(Mat from, Mat to, MatStructure /*structure*/) {
  return Guard([&] { Attach<Contents>(Object(to), kSymbolKey, *FindContents(from)); });
}

// That of the middle cell, for all. Near a wall it is only an approximation, which serves a preconditioner.
PetscErrorCode GetSymbolDiagonal(Mat matrix, Vec diagonal) {
  return Guard([&] {
    const Contents &contents = *FindContents(matrix);
    const GridShape &grid = contents.multiplier->box.grid;
    const GridShape::Point middle{grid.size[0] / 2, grid.size[1] / 2, grid.size[2] / 2};
    const OwnedVec impulse = Duplicate(diagonal);
    {
      const Outputs entries(impulse);
      grid.ForEachPoint([&](const GridShape::Point &point, Index entry) {
        std::fill_n(entries[0] + entry, grid.fields, point == middle ? 1 : 0);
      });
    }
    contents.Apply(impulse, diagonal);
    std::vector<double> values(grid.fields);
    const Outputs entries(diagonal);
    grid.ForEachPoint([&](const GridShape::Point &point, Index entry) {
      if (point == middle) std::copy_n(entries[0] + entry, grid.fields, values.begin());
    });
    SumOverRanks(Comm(matrix), values.data(), grid.fields);
    for (Index i = 0; i < entries.Length(); ++i) entries[0][i] = values[i % grid.fields];
  });
}

OwnedMat Wrap(const Contents &contents);

// PETSc's own duplicate of a shell would have no contents.
PetscErrorCode DuplicateSymbolMatrix(Mat matrix, MatDuplicateOption option, Mat *duplicate) {
  return Guard([&] {
    OwnedMat copy = Wrap({FindContents(matrix)->multiplier, true});
    if (option == MAT_COPY_VALUES) FFED_CALL(MatCopy(matrix, copy, SAME_NONZERO_PATTERN));
    *duplicate = copy.Release();
  });
}

OwnedMat Wrap(const Contents &contents) {
  DM dm = contents.multiplier->dm;
  OwnedVec model;
  FFED_CALL(DMCreateGlobalVector(dm, model.Out()));
  OwnedMat matrix = MakeShell(model, nullptr);
  Attach<Contents>(Object(matrix.Get()), kSymbolKey, contents);
  FFED_CALL(compat::MatShellSet(matrix, MATOP_MULT, MultiplyBySymbol));
  FFED_CALL(compat::MatShellSet(matrix, MATOP_MULT_TRANSPOSE, MultiplyBySymbol));
  FFED_CALL(compat::MatShellSet(matrix, MATOP_GET_DIAGONAL, GetSymbolDiagonal));
  FFED_CALL(compat::MatShellSet(matrix, MATOP_ZERO_ENTRIES, ZeroSymbol));
  FFED_CALL(compat::MatShellSet(matrix, MATOP_COPY, CopySymbol));
  FFED_CALL(compat::MatShellSet(matrix, MATOP_DUPLICATE, DuplicateSymbolMatrix));
  FFED_CALL(MatSetDM(matrix, dm));
  return matrix;
}

}  // namespace

OwnedMat CreateSymbolMatrix(const Box &box, const Symbol &symbol) {
  const auto multiplier = std::make_shared<Multiplier>(box);
  for (Index field = 0; field < box.grid.fields; ++field)
    multiplier->values.push_back(SampleSymbol(box, *multiplier->transform, symbol, field));
  return Wrap({multiplier});
}

void RefuseNegativeSymbol(Mat matrix, const char *name) {
  if (!FindContents(matrix)) return;
  const Multiplier &multiplier = *FindContents(matrix)->multiplier;
  const GridShape &grid = multiplier.box.grid;
  OwnedVec model;
  FFED_CALL(MatCreateVecs(matrix, model.Out(), nullptr));
  const std::optional<FieldTables> fields = FindEigenvalues(grid, *multiplier.transform, model, matrix);
  if (fields) RefuseNegativeValues(multiplier.box, *multiplier.transform, *fields, name);
}

}  // namespace ffed
