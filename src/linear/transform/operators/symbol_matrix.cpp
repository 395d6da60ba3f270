#include "linear/transform/operators/symbol_matrix.hpp"

#include <petscdm.h>

#include <sstream>

#include "linear/transform/diagonalization.hpp"
#include "linear/transform/mode_kernels.hpp"
#include "support/matrices.hpp"

namespace ffed {
namespace {

constexpr const char *kSymbolKey = "ffed_symbol";
// Of a symbol's largest value: above the rounding of its formula, and of reading it from a product.
constexpr double kSymbolRounding = 1e-13;

WaveVector WaveOf(const Box &box, const Transform &transform, Index entry) {
  WaveVector k = transform.AnglesOf(entry);
  for (int axis = 0; axis < box.grid.dimension; ++axis) k[axis] /= box.spacing[axis];
  return k;
}

std::string DescribeValue(double value, const WaveVector &k, int dimension) {
  std::ostringstream text;
  text << value << " at k = (";
  for (int axis = 0; axis < dimension; ++axis) text << (axis > 0 ? ", " : "") << k[axis] + 0.0;
  return text.str() + ")";
}

// Each rank sees only its own waves, and all must stop with the same words.
void RaiseFirst(MPI_Comm comm, std::string complaint) {
  int rank = 0;
  FFED_MPI(MPI_Comm_rank(comm, &rank));
  int first = complaint.empty() ? RankCount(comm) : rank;
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == RankCount(comm)) return;
  int length = static_cast<int>(complaint.size());
  FFED_MPI(MPI_Bcast(&length, 1, MPI_INT, first, comm));
  complaint.resize(length);
  FFED_MPI(MPI_Bcast(complaint.data(), length, MPI_CHAR, first, comm));
  FFED_FAIL(comm, PETSC_ERR_USER_INPUT, "%s", complaint.c_str());
}

// Evaluates one field's symbol. It keeps the first value that is not finite, and the least even.
class Sampler {
 public:
  Sampler(const Box &box, const Symbol &symbol, Index field) : box_(box), symbol_(symbol), field_(field) {}

  // One value for each entry of this rank's spectrum. Collective.
  Buffer<double> Sample(const Transform &transform) {
    Buffer<double> values(transform.Length());
    for (Index i = 0; i < transform.Length(); ++i)
      values[i] = transform.IsImaginaryPart(i) ? values[i - 1] : At(WaveOf(box_, transform, i));
    MPI_Comm comm = Comm(box_.grid.dm);
    RaiseFirst(comm, not_finite_);
    RaiseFirst(comm, oddness_ > kSymbolRounding * MaxOverRanks(comm, largest_) ? not_even_ : "");
    return values;
  }

 private:
  // The shortest wave of a periodic axis is its own mirror image on the grid, so it gets their mean.
  double At(const WaveVector &k) {
    const double value = Finite(k);
    largest_ = std::max(largest_, std::abs(value));
    if (!box_.IsPeriodic()) {
      for (int axis = 0; axis < box_.grid.dimension; ++axis) Compare(k, value, Mirrored(k, 1U << axis));
      return value;
    }
    Compare(k, value, Mirrored(k, ~0U));
    unsigned shortest = 0;
    for (int axis = 0; axis < box_.grid.dimension; ++axis) {
      const auto points = static_cast<double>(box_.grid.size[axis]);
      if (std::abs(k[axis]) * box_.spacing[axis] > kPi * (1 - 0.5 / points)) shortest |= 1U << axis;
    }
    return shortest == 0 ? value : (value + Finite(Mirrored(k, shortest))) / 2;
  }

  WaveVector Mirrored(WaveVector k, unsigned axes) const {
    for (int axis = 0; axis < box_.grid.dimension; ++axis) k[axis] *= (axes >> axis & 1U) != 0 ? -1 : 1;
    return k;
  }

  std::string Subject() const {
    return box_.grid.fields > 1 ? "The symbol of field " + std::to_string(field_) : "The symbol";
  }

  double Finite(const WaveVector &k) {
    const double value = symbol_(field_, k);
    if (!std::isfinite(value) && not_finite_.empty())
      not_finite_ = Subject() + " is not finite: it is " + DescribeValue(value, k, box_.grid.dimension);
    return value;
  }

  void Compare(const WaveVector &k, double value, const WaveVector &image) {
    const double other = Finite(image);
    if (!(std::abs(other - value) > oddness_)) return;
    oddness_ = std::abs(other - value);
    not_even_ = Subject() + " is not even" +
                (box_.IsPeriodic() ? "" : " in each component of k, as walls need") + ": it is " +
                DescribeValue(value, k, box_.grid.dimension) + ", but " +
                DescribeValue(other, image, box_.grid.dimension);
  }

  const Box &box_;
  const Symbol &symbol_;
  Index field_;
  double largest_ = 0;
  double oddness_ = 0;
  std::string not_finite_;
  std::string not_even_;
};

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

  Box box;
  Owned<DM, DMDestroy> dm;
  std::unique_ptr<Transform> transform;
  FieldTables values;
  Buffer<double> spectrum;
};

// What one matrix holds beneath PETSc's own shifts and scalings of a shell.
struct Contents {
  void Apply(Vec v, Vec product) const {
    if (is_zero) return FFED_CALL(VecZeroEntries(product));
    Transform &transform = *multiplier->transform;
    double *spectrum = multiplier->spectrum.data();
    const Inputs in(v);
    const Outputs out(product);
    for (Index field = 0; field < multiplier->box.grid.fields; ++field) {
      transform.Forward(1, in[0], field, spectrum);
      ScaleModes(transform.Length(), 1 / transform.Scale(), multiplier->values[field].data(), spectrum);
      transform.Inverse(spectrum, 1, nullptr, out[0], field);
    }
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
    FFED_CALL(VecPointwiseMult(diagonal, diagonal, impulse));
    const Outputs entries(diagonal);
    const std::vector<double> values = FieldSums(Comm(matrix), entries[0], entries.Length(), grid.fields);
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
    multiplier->values.push_back(Sampler(box, symbol, field).Sample(*multiplier->transform));
  return Wrap({multiplier});
}

void RefuseNegativeSymbol(Mat matrix, const char *name) {
  if (!FindContents(matrix)) return;
  const Multiplier &multiplier = *FindContents(matrix)->multiplier;
  const GridShape &grid = multiplier.box.grid;
  OwnedVec model;
  FFED_CALL(MatCreateVecs(matrix, model.Out(), nullptr));
  const std::optional<FieldTables> fields = FindEigenvalues(grid, *multiplier.transform, model, matrix);
  for (Index field = 0; fields && field < grid.fields; ++field) {
    const Buffer<double> &values = (*fields)[field];
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    const double largest = MaxOverRanks(Comm(grid.dm), values.empty() ? 0 : std::max(*most, -*least));
    std::string complaint;
    if (!values.empty() && *least < -kSymbolRounding * largest) {
      const WaveVector k = WaveOf(multiplier.box, *multiplier.transform, least - values.begin());
      complaint = std::string("The ") + name + " must not be negative, but its symbol is " +
                  DescribeValue(*least, k, grid.dimension) +
                  (grid.fields > 1 ? " in field " + std::to_string(field) : "");
    }
    RaiseFirst(Comm(grid.dm), complaint);
  }
}

}  // namespace ffed
