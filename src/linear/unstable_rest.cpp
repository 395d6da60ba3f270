#include "linear/unstable_rest.hpp"

#include "linear/transform/differenced_jacobian.hpp"
#include "system/parameters.hpp"

namespace ffed {
namespace {

// The rows of an operator of up to eighth order feel a wall this far in.
constexpr Index kWallReach = 4;
// A differenced rate is good to this share of that of the shortest wave.
constexpr double kRateRounding = 1e-9;

bool IsRegion(MPI_Comm comm, double &entries, double points) {
  SumOverRanks(comm, &entries, 1);
  return entries > std::max(2.0 * kWallReach, kLeastRegion * points);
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
  const Scratch stiff(system_.Work());
  const Scratch inert(system_.Work());
  // For each point: the probe times J, and times M, applied to it.
  const auto respond = [&](const auto &shape, bool weighs) {
    std::vector<double> values(points);
    for (Index k = 0; k < points; ++k) values[k] = shape(k);
    FFED_CALL(VecZeroEntries(probe));
    {
      const Outputs entries(probe);
      for (Index k = 0; k < points; ++k) entries[0][k * fields + field] = values[k];
    }
    jacobian.ApplyJacobian(probe, stiff);
    jacobian.GetMass().Apply(probe, inert);
    Inputs in(stiff);
    in.Add(inert);
    return Matrix::Generate(
        points, 2, [&](Index k, Index j) { return (weighs ? values[k] : 1) * in[j][k * fields + field]; });
  };
  std::vector<double> state(points);
  {
    const Inputs y(point.y);
    for (Index k = 0; k < points; ++k) state[k] = y[0][k * fields + field];
  }
  const Matrix level = respond([](Index) { return 1.0; }, false);
  const Matrix own = respond([&](Index k) { return state[k]; }, false);
  const Matrix rough = respond([](Index k) { return k % 2 == 0 ? 1.0 : -1.0; }, false);
  Matrix rates = Matrix::Generate(points, 1, [&](Index k, Index) { return -level(k, 0) / level(k, 1); });
  for (Index periods = 1; grid_ && grid_->fields == fields && 2 * periods <= grid_->size[0];
       periods += 1 + periods / 3) {
    const auto x = [&](Index k) { return grid_->first[0] + k % grid_->count[0]; };
    const auto angle = [&](Index k) {
      return 2 * kPi * static_cast<double>(periods * x(k)) / static_cast<double>(grid_->size[0]);
    };
    const Matrix sums = respond([&](Index k) { return std::cos(angle(k)); }, true) +
                        respond([&](Index k) { return std::sin(angle(k)); }, true);
    for (Index k = 0; k < points; ++k) {
      if (grid_->periodic[0] || (x(k) >= kWallReach && x(k) + kWallReach < grid_->size[0]))
        rates(k) = std::max(rates(k), -sums(k, 0) / sums(k, 1));
    }
  }
  double entries = 0;
  double fastest = 0;
  for (Index k = 0; k < points; ++k) {
    const double bend = std::abs((own(k, 0) - state[k] * level(k, 0)) / level(k, 1));
    if (!(std::isfinite(rates(k)) && bend < kFlatShare * range * rates(k) &&
          rates(k) > kRateRounding * std::abs(rough(k, 0) / rough(k, 1))))
      continue;
    ++entries;
    fastest = std::max(fastest, rates(k));
  }
  MaxOverRanks(Comm(point.y), &fastest, 1);
  if (!IsRegion(Comm(point.y), entries, static_cast<double>(GlobalSize(point.y) / fields))) return 0;
  rate = std::max(rate, fastest);
  return entries;
}

void UnstableRest::Update(const LinearizationPoint &point) {
  if (attempts_++ < next_) return;
  const Index fields = system_.Fields();
  double entries = 0;
  double rate = 0;
  for (Index field = 0; field < fields; ++field) {
    // Most states are ruled out, without a call of the function, by having no runs of equal values.
    std::array ends{-kInfinity, -kInfinity};
    double repeats = 0;
    {
      const Inputs y(point.y);
      for (Index i = field; i < y.Length(); i += fields)
        ends = {std::max(ends[0], y[0][i]), std::max(ends[1], -y[0][i])};
      MaxOverRanks(Comm(point.y), ends.data(), 2);
      for (Index i = field + fields; i < y.Length(); i += fields)
        repeats += std::abs(y[0][i] - y[0][i - fields]) < kFlatShare * (ends[0] + ends[1]) ? 1 : 0;
    }
    if (IsRegion(Comm(point.y), repeats, static_cast<double>(GlobalSize(point.y) / fields)))
      entries += Examine(point, field, ends[0] + ends[1], rate);
  }
  // A region that no front is entering needs no short steps.
  longest_step_ = std::exchange(entries_, entries) != entries ? kFrontGrowth / rate : kInfinity;
  next_ = attempts_ + (std::isfinite(longest_step_) ? std::lround(kMostRejections) : 3 * attempts_);
}

}  // namespace ffed
