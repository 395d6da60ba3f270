#include "step/step_check.hpp"

#include <deque>

namespace ffed {
namespace {

// Enough that no row's product is small by chance in all of them.
constexpr unsigned kSizeProbes = 4;
// A difference that leaves the domain is tried again this much shorter, until rounding would swamp it.
constexpr double kShortening = 0x1p-10;

// For each row, the largest size of the operator's product with a few probes. scale may be null.
void RowSizes(Workspace &workspace, const LinearMap &apply, Vec scale, Vec sizes) {
  const auto [probe, product] = Scratches<2>(workspace);
  FFED_CALL(VecZeroEntries(sizes));
  for (unsigned seed = 0; seed < kSizeProbes; ++seed) {
    FillNoise(probe, 30 + seed);
    if (scale) FFED_CALL(VecPointwiseMult(probe, probe, scale));
    apply(probe, product);
    const Inputs products(product);
    const Outputs entries(sizes);
    for (Index i = 0; i < entries.Length(); ++i)
      entries[0][i] = std::fmax(entries[0][i], std::abs(products[0][i]));
  }
}

}  // namespace

void StepCheck::MoveTo(const StepFrame &frame, Vec d, double tau, const Mass &mass, double gamma) {
  frame_ = &frame;
  d_ = d;
  tau_ = tau;
  gamma_ = gamma;
  is_frozen_ = false;
  rounding_.reset();
  ++moves_;
  WeighRows(mass);
}

FrozenFunction &StepCheck::Frozen() {
  if (std::exchange(is_frozen_, true)) return frozen_;
  const auto [y, ydot] = Scratches<2>(system_.Work());
  EvaluatePath(*frame_, d_, tau_, y, ydot);
  frozen_.MoveTo({frame_->t + tau_ * frame_->h, y, ydot, 1 / (gamma_ * frame_->h), accuracy_.TypicalState(),
                  accuracy_.UnevenWeights()});
  return frozen_;
}

// A row is divided by its mass. A constraint is held to what changes of one tolerance make of it.
void StepCheck::WeighRows(const Mass &mass) {
  if (mass.IsIdentity()) return row_weights_.Reset();
  Vec sizes = Lazily(row_weights_, frame_->y0);
  if (mass.IsDiagonal()) {
    FFED_CALL(VecCopy(mass.Diagonal(), sizes));
  } else {
    RowSizes(
        system_.Work(), [&](Vec v, Vec product) { mass.Apply(v, product); }, nullptr, sizes);
  }
  if (mass.HasZeroRows() && moves_ >= strengths_until_) {
    strengths_until_ = 2 * moves_;
    const Scratch tolerances(system_.Work());
    FFED_CALL(VecCopy(accuracy_.Weights(), tolerances));
    FFED_CALL(VecReciprocal(tolerances));
    RowSizes(
        system_.Work(), [&](Vec v, Vec product) { Multiply(v, product); }, tolerances,
        Lazily(strengths_, sizes));
    FFED_CALL(VecScale(strengths_, 1 / frame_->h));
  }
  Inputs in(accuracy_.Weights());
  if (strengths_) in.Add(strengths_);
  const Outputs rows(sizes);
  for (Index i = 0; i < rows.Length(); ++i) {
    const double strength = strengths_ ? frame_->h * in[1][i] : 0;
    rows[0][i] = rows[0][i] != 0 ? in[0][i] / rows[0][i] : strength > 0 ? 1 / strength : 0;
  }
}

double StepCheck::Size(Vec b) const {
  return std::sqrt(InnerProducts(Inputs(b), 0, RowWeights())(0) /
                   std::max(1.0, static_cast<double>(GlobalSize(b))));
}

bool StepCheck::Multiply(Vec v, Vec product) {
  FrozenFunction &frozen = Frozen();
  const double shift = frozen.Point().shift;
  // The solution lies against v, and beside a kink that is the side that counts.
  const double unit = -frozen.UnitStep(v);
  for (double share = kDifferenceStep; share > kEpsilon; share *= kShortening) {
    frozen.Difference(share * unit, share * unit * shift, v, product);
    FFED_CALL(VecScale(product, 1 / (share * unit * shift)));
    if (std::isfinite(Norm(product))) return true;
  }
  return false;
}

// No iterate has a smaller residual than a change in the last digits of the state makes.
double StepCheck::Rounding() {
  if (rounding_) return *rounding_;
  const auto [probe, change] = Scratches<2>(system_.Work());
  FillNoise(probe, 17);
  FFED_CALL(VecPointwiseMult(probe, probe, Frozen().State()));
  Frozen().Difference(kRoundingProbe, 0, probe, change);
  const double size = frame_->h * Size(change);
  return rounding_.emplace(std::isfinite(size) ? size : 0);
}

// By generalised conjugate residuals, which unlike a KSP's GMRES has x at hand after each product, takes any
// norm, and needs storage only for the products that it makes. Most steps need none or one.
double StepCheck::Bound(Chooser &models, Vec b, Vec smoothed, double enough, double weight) {
  double bound = weight * Size(b);
  if (!(bound > enough)) return bound;
  const Scratch x(system_.Work());
  std::deque<Scratch> directions;
  std::deque<Scratch> images;
  std::vector<double> squares;  // of the images, which are orthogonal
  Matrix mixtures;              // of the directions that have those images, in rows
  Matrix solution;
  for (Index k = 0; k < KrylovDepth(b, 2); ++k) {
    if (k == 2 && bound <= enough + Rounding()) break;
    Vec direction = directions.emplace_back(system_.Work());
    Vec image = images.emplace_back(system_.Work());
    if (k == 0 && smoothed) {
      FFED_CALL(VecCopy(smoothed, direction));
    } else if (models.Current().Smooth(b, direction) != Status::kOk) {
      break;
    }
    models.CountProduct();
    if (!Multiply(direction, image)) break;
    Matrix shares(1, k);
    if (k > 0) {
      const Matrix overlaps = InnerProducts(Inputs().Add(images, k + 1), k, RowWeights());
      for (Index j = 0; j < k; ++j) shares(0, j) = -overlaps(k, j) / squares[j];
      Combine(shares, Inputs().Add(images, k), Outputs(image), Mode::kAdd);
    }
    const Matrix products = InnerProducts(Inputs(b).Add(image), 1, RowWeights());
    if (!std::isnormal(squares.emplace_back(products(1, 1)))) break;
    const double length = products(1, 0) / products(1, 1);
    mixtures = mixtures.Block(0, 0, k, k + 1).Above((shares * mixtures).Beside(Matrix::RowOf({1})));
    solution = solution.Block(0, 0, 1, k + 1) + length * mixtures.Row(k);
    Combine(solution, Inputs().Add(directions, k + 1), Outputs(x));
    FFED_CALL(VecAXPY(b, -length, image));
    const double found = accuracy_.Weighted(x);
    const double left = weight * Size(b);
    bound = std::min(bound, found + left);
    if (!smoothed && found > enough && found > enough + Rounding()) return found + std::min(left, found);
    if (bound <= enough + rounding_.value_or(0) || left <= found / 2) break;
  }
  return bound <= enough ? bound : std::max(0.0, bound - Rounding());
}

}  // namespace ffed
