#include "linear/unstable_rest.hpp"

#include "linear/transform/differenced_jacobian.hpp"
#include "system/parameters.hpp"

namespace ffed {
namespace {

// The rows of an operator of up to eighth order feel a wall this far in.
constexpr Index kWallReach = 4;
// A differenced rate is good to this share of that of the shortest wave.
constexpr double kRateRounding = 1e-9;

bool IsRegion(Vec y, Index fields, double entries) {
  return entries > std::max(2.0 * kWallReach,
                            kLeastRegion * static_cast<double>(GlobalSize(y)) / static_cast<double>(fields));
}

Matrix FieldOf(Vec v, Index field, Index fields) {
  const Inputs entries(v);
  return Matrix::Generate(entries.Length() / fields, 1,
                          [&](Index k, Index) { return entries[0][k * fields + field]; });
}

}  // namespace

// Where coefficients are constant, the responses to a cosine and a sine give a wave's rate at each point. The
// field is flat there if J acts on it as on a constant.
double UnstableRest::Examine(const LinearizationPoint &point, Index field, double range, double &rate) {
  const Index fields = system_.Fields();
  DifferencedJacobian jacobian(system_, fields);
  if (!jacobian.MoveTo(point, true)) return 0;
  const Index points = LocalSize(point.y) / fields;
  const Scratch probe(system_.Work());
  const Scratch product(system_.Work());
  // J and M on a shape in this field, in two columns.
  const auto respond = [&](const auto &shape) {
    FFED_CALL(VecZeroEntries(probe));
    {
      const Outputs entries(probe);
      for (Index k = 0; k < points; ++k) entries[0][k * fields + field] = shape(k);
    }
    jacobian.ApplyJacobian(probe, product);
    const Matrix stiff = FieldOf(product, field, fields);
    jacobian.GetMass().Apply(probe, product);
    return stiff.Beside(FieldOf(product, field, fields));
  };
  const Matrix state = FieldOf(point.y, field, fields);
  const Matrix level = respond([](Index) { return 1.0; });
  const Matrix own = respond(state);
  const Matrix rough = respond([](Index k) { return k % 2 == 0 ? 1.0 : -1.0; });
  Matrix rates = Matrix::Generate(points, 1, [&](Index k, Index) { return -level(k, 0) / level(k, 1); });
  for (Index periods = 1; grid_ && grid_->fields == fields && 2 * periods <= grid_->size[0];
       periods += 1 + periods / 3) {
    const auto x = [&](Index k) { return grid_->first[0] + k % grid_->count[0]; };
    const auto angle = [&](Index k) {
      return 2 * kPi * static_cast<double>(periods * x(k)) / static_cast<double>(grid_->size[0]);
    };
    const Matrix cosine = respond([&](Index k) { return std::cos(angle(k)); });
    const Matrix sine = respond([&](Index k) { return std::sin(angle(k)); });
    for (Index k = 0; k < points; ++k) {
      const auto sum = [&](Index j) {
        return std::cos(angle(k)) * cosine(k, j) + std::sin(angle(k)) * sine(k, j);
      };
      if (grid_->periodic[0] || (x(k) >= kWallReach && x(k) + kWallReach < grid_->size[0]))
        rates(k) = std::max(rates(k), -sum(0) / sum(1));
    }
  }
  double entries = 0;
  double fastest = 0;
  for (Index k = 0; k < points; ++k) {
    const double bend = std::abs((own(k, 0) - state(k) * level(k, 0)) / level(k, 1));
    if (!(std::isfinite(rates(k)) && bend < kFlatShare * range * rates(k) &&
          rates(k) > kRateRounding * std::abs(rough(k, 0) / rough(k, 1))))
      continue;
    ++entries;
    fastest = std::max(fastest, rates(k));
  }
  entries = SumOverRanks(Comm(point.y), entries);
  if (!IsRegion(point.y, fields, entries)) return 0;
  rate = std::max(rate, MaxOverRanks(Comm(point.y), fastest));
  return entries;
}

void UnstableRest::Update(const LinearizationPoint &point) {
  if (attempts_++ < next_) return;
  const Index fields = system_.Fields();
  double entries = 0;
  double rate = 0;
  for (Index field = 0; field < fields; ++field) {
    // Most states are ruled out, without a call of the function, by having no runs of equal values.
    const Matrix state = FieldOf(point.y, field, fields);
    std::array ends{-kInfinity, -kInfinity};
    for (Index k = 0; k < state.Rows(); ++k)
      ends = {std::max(ends[0], state(k)), std::max(ends[1], -state(k))};
    MaxOverRanks(Comm(point.y), ends.data(), 2);
    const double range = ends[0] + ends[1];
    double repeats = 0;
    for (Index k = 1; k < state.Rows(); ++k)
      repeats += std::abs(state(k) - state(k - 1)) < kFlatShare * range ? 1 : 0;
    if (IsRegion(point.y, fields, SumOverRanks(Comm(point.y), repeats)))
      entries += Examine(point, field, range, rate);
  }
  // A region that no front is entering needs no short steps.
  longest_step_ = std::exchange(entries_, entries) != entries ? kFrontGrowth / rate : kInfinity;
  next_ = attempts_ + (std::isfinite(longest_step_) ? std::lround(kMostRejections) : 3 * attempts_);
}

}  // namespace ffed
