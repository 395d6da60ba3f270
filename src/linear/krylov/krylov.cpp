#include "linear/krylov/krylov.hpp"

#include "linear/krylov/dense_function.hpp"

namespace ffed {
namespace {

constexpr PetscInt kGrowth = 8;
constexpr double kNearZero = 1e-3;

class Column : NonCopyable {
 public:
  Column(BV basis, Index index) : basis_(basis), index_(static_cast<PetscInt>(index)) {
    FFED_CALL(BVGetColumn(basis_, index_, &vector_));
  }
  ~Column() { (void)BVRestoreColumn(basis_, index_, &vector_); }
  operator Vec() const { return vector_; }  // NOLINT(google-explicit-constructor): stands in for a Vec

 private:
  BV basis_;
  PetscInt index_;
  Vec vector_ = nullptr;
};

class Iteration {
 public:
  Iteration(MfnMethod method, PencilOperator &z, const ScalarFunction &f, BV basis, double tolerance, Vec x)
      : method_(method),
        z_(z),
        f_(f),
        basis_(basis),
        tolerance_(tolerance),
        x_(x),
        operand_(z.Work()),
        weighted_(method == MfnMethod::kLanczos),
        gamma_(method == MfnMethod::kShiftInvert ? z.Gamma() : 0) {}

  // Gives up the inner product, which has proved not to be definite. False if there is none.
  bool DropInnerProduct() { return std::exchange(weighted_, false); }

  bool Start(Vec b) {
    size_ = 0;
    h_ = Matrix(1, 0);
    CopyEntries(b, Column(basis_, 0));
    start_norm_ = Normalise(0);
    start_length_ = length_;
    return start_norm_ > 0;
  }

  bool Extend() {
    Reserve(size_ + 2);
    CopyEntries(Column(basis_, size_), operand_);
    const bool applied = method_ == MfnMethod::kShiftInvert
                             ? z_.ApplyResolvent(operand_, x_, InnerTolerance())
                             : z_.Apply(operand_, x_);
    if (!applied) return false;
    CopyEntries(x_, Column(basis_, size_ + 1));
    ++size_;
    if (h_.Columns() < size_) h_ = h_.Block(0, 0, size_ + kGrowth + 1, size_ + kGrowth);
    const Index first = method_ == MfnMethod::kLanczos ? std::max<Index>(0, size_ - 2) : 0;
    for (int pass = 0; pass < 2; ++pass) Orthogonalise(first);
    h_(size_, size_ - 1) = Normalise(size_);
    return h_(size_, size_ - 1) >= 0;
  }

  Index Size() const { return size_; }
  bool IsExhausted() const {
    return h_(size_, size_ - 1) <= 16 * kEpsilon * h_.Block(0, size_ - 1, size_, 1).Norm();
  }

  // Evaluates the projected function, and gives the relative error.
  double Estimate() {
    const Matrix h = h_.Block(0, 0, size_, size_);
    const Matrix first = Matrix::Identity(size_).Block(0, 0, size_, 1);
    const auto g = [&](Complex x) { return Mapped(x); };
    const double resolvent_radius = z_.IsSingular() ? kNearZero * kNearZero / 10 : 0.01;
    const DenseResult result =
        ApplyDenseFunction(h, g, first, method_ == MfnMethod::kShiftInvert ? resolvent_radius : 0.1);
    coefficients_ = result.value;
    double largest = 0;
    for (const Complex x : SamplePoints()) {
      const ComplexMatrix change = ComplexMatrix(result.value) - g(x) * ComplexMatrix(first);
      largest = std::max(largest, std::abs(LastOfSolve(h, x, change)));
    }
    // Rounding in H moves its small eigenvalues by this much, which no further vector repairs.
    const double rounding = method_ == MfnMethod::kShiftInvert ? 0 : kEpsilon * h.Norm() / 10;
    floor_ = std::min(std::max(100 * rounding, 2 * result.error), 1e-11);
    const double size = result.value.Norm();
    if (!std::isfinite(size)) return kInfinity;
    return last_error_ =
               (h_(size_, size_ - 1) * largest * length_ / start_length_ + result.error + rounding) /
               std::max(1.0, size);
  }
  // The least error that Estimate() can show.
  double Floor() const { return std::max(floor_, 2e-13); }

  void Finish() {
    FFED_CALL(BVSetActiveColumns(basis_, 0, static_cast<PetscInt>(size_)));
    FFED_CALL(BVMultVec(basis_, start_norm_, 0, x_, coefficients_.Data()));
  }

 private:
  // Later vectors have weights as small as the error so far, and may be that much less exact.
  double InnerTolerance() const { return std::min(tolerance_ / (20 * std::min(last_error_, 1.0)), 1e-3); }

  // f as a function of an eigenvalue of the operator that builds the space.
  Complex Mapped(Complex x) const {
    if (method_ != MfnMethod::kShiftInvert) return f_.evaluate(x);
    return z_.IsSingular() && std::abs(x) < kNearZero ? ContinuedToZero(x) : AtResolvent(x);
  }

  Complex AtResolvent(Complex x) const {
    constexpr double kInfinite = 1e20;
    return f_.evaluate(std::abs(x) < 4 * kEpsilon ? kInfinite : (1.0 / x - 1.0) / gamma_);
  }

  // Rounding scatters the zero eigenvalues of a singular M in all directions, and in some of those f
  // has poles. So f is interpolated from the positive side.
  Complex ContinuedToZero(Complex x) const {
    constexpr int kPoints = 6;
    const Complex position = x / kNearZero * (kPoints - 1.0);
    Complex sum = 0;
    for (int i = 0; i < kPoints; ++i) {
      Complex term = AtResolvent(kNearZero * i / (kPoints - 1));
      for (int j = 0; j < kPoints; ++j)
        term *= j == i ? 1 : (position - static_cast<double>(j)) / static_cast<double>(i - j);
      sum += term;
    }
    return sum;
  }

  // Along the real spectrum, and a little off it so as to miss the Ritz values.
  std::vector<Complex> SamplePoints() const {
    std::vector<Complex> points{{0, 0.5}, {3, 1}, {12, 3}, {60, 10}, {1000, 200}};
    if (method_ == MfnMethod::kShiftInvert) {
      for (Complex &point : points) point = 1.0 / (1.0 + gamma_ * point);
    }
    return points;
  }

  // The last entry of (H - x)^-1 b, by elimination down the Hessenberg matrix.
  static Complex LastOfSolve(const Matrix &h, Complex x, const ComplexMatrix &b) {
    const Index size = h.Rows();
    const auto row = [&](Index i) {
      return ComplexMatrix::Generate(
          1, size + 1, [&](Index, Index j) { return j == size ? b(i) : h(i, j) - (i == j ? x : 0.0); });
    };
    ComplexMatrix active = row(0);
    for (Index i = 1; i < size; ++i) {
      ComplexMatrix pivot = row(i);
      if (std::abs(active(0, i - 1)) > std::abs(pivot(0, i - 1))) std::swap(active, pivot);
      active = active - active(0, i - 1) / pivot(0, i - 1) * pivot;
    }
    return active(0, size) / active(0, size - 1);
  }

  void Reserve(Index columns) {
    PetscInt have = 0;
    FFED_CALL(BVGetSizes(basis_, nullptr, nullptr, &have));
    if (have >= columns) return;
    FFED_CALL(BVSetActiveColumns(basis_, 0, have));
    FFED_CALL(BVResize(basis_, have + std::max(kGrowth, have / 4), PETSC_TRUE));
  }

  // Leaves B v in x_, or v itself for the Euclidean inner product.
  void Weigh(Index column) {
    CopyEntries(Column(basis_, column), weighted_ ? operand_.Get() : x_);
    if (!weighted_ || z_.ApplyInnerProduct(operand_, x_)) return;
    weighted_ = false;
    FFED_CALL(VecCopy(operand_, x_));
  }

  void Orthogonalise(Index first) {
    Weigh(size_);
    std::vector<double> dots(size_ - first);
    FFED_CALL(BVSetActiveColumns(basis_, static_cast<PetscInt>(first), static_cast<PetscInt>(size_)));
    FFED_CALL(BVDotVec(basis_, x_, dots.data()));
    FFED_CALL(BVMultVec(basis_, -1, 1, Column(basis_, size_), dots.data()));
    for (Index i = first; i < size_; ++i) h_(i, size_ - 1) += dots[i - first];
  }

  // Gives the norm, or NaN where the inner product is not definite. length_ is the Euclidean length left.
  double Normalise(Index column) {
    if (weighted_) Weigh(column);
    const Column v(basis_, column);
    const double euclidean = Norm(v);
    length_ = 1;
    if (euclidean == 0) return 0;
    const double norm = weighted_ ? std::sqrt(Dot(operand_, x_)) : euclidean;
    if (!(norm > 0) || !std::isfinite(norm)) return kNaN;
    FFED_CALL(VecScale(v, 1 / norm));
    length_ = euclidean / norm;
    return norm;
  }

  MfnMethod method_;
  PencilOperator &z_;
  const ScalarFunction &f_;
  BV basis_;
  double tolerance_;
  // Columns lack the ghosts, mapping and DM that callbacks may need, so operators see only these two. x_ is
  // work space until Finish().
  Vec x_;
  Scratch operand_;
  bool weighted_;
  double gamma_;
  Index size_ = 0;
  Matrix h_;
  Matrix coefficients_;
  double start_norm_ = 0;
  double start_length_ = 1;
  double length_ = 1;
  double floor_ = 0;
  double last_error_ = 1;
};

}  // namespace

MatrixFunctionResult KrylovSolve(MfnMethod method, PencilOperator &z, const ScalarFunction &f, BV basis,
                                 PetscInt most_vectors, double tolerance, Vec b, Vec x) {
  const Index dimension = GlobalSize(b);
  // An estimate is a dense eigenproblem, so it is spaced out unless each product is dearer still.
  const Index spacing = method == MfnMethod::kShiftInvert && dimension > 5000 ? 30 : 4;
  Iteration iteration(method, z, f, basis, tolerance, x);
  MatrixFunctionResult result;
  do {
    bool healthy = iteration.Start(b);
    for (Index next_estimate = dimension <= 4 ? dimension : 1; healthy && (healthy = iteration.Extend());) {
      ++result.products;
      const bool last = iteration.Size() >= most_vectors || iteration.IsExhausted();
      if (!last && iteration.Size() < next_estimate) continue;
      result.error = iteration.Estimate();
      result.converged = result.error <= std::max(tolerance, iteration.Floor());
      if (result.converged) iteration.Finish();
      if (result.converged || last) return result;
      next_estimate = iteration.Size() + 1 + iteration.Size() / spacing;
    }
  } while (iteration.DropInnerProduct());
  return result;
}

}  // namespace ffed
