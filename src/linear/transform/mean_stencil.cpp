#include "linear/transform/mean_stencil.hpp"

#include <numeric>

namespace ffed {
namespace {

// Relative to the size of a stencil: a little above the rounding of a DifferencedJacobian's differences.
constexpr double kStencilNoise = 1e-9;

// Impulses keep off the outermost points of a wall, whose rows may be boundary conditions.
std::vector<Index> ImpulsesAlong(Index size, bool periodic, Index reach) {
  const Index margin = periodic || size <= 2 ? 0 : 1;
  const Index span = size - 2 * margin;
  const Index count = std::max<Index>(1, span / (2 * reach + 1));
  std::vector<Index> positions(count);
  for (Index j = 0; j < count; ++j) positions[j] = margin + (2 * j + 1) * span / (2 * count);
  return positions;
}

FFED_VECTORIZED void SumCosines(const std::vector<double> &weights, const Matrix &cosines, double *symbol) {
  std::fill_n(symbol, cosines.Rows(), weights[0]);
  for (Index distance = 1; distance < cosines.Columns(); ++distance) {
    const double weight = weights[distance];
    const double *column = &cosines(0, distance);
    for (Index i = 0; i < cosines.Rows(); ++i) symbol[i] += weight * column[i];
  }
}

}  // namespace

double MeanStencil::Size() const {
  return std::accumulate(weights_.begin(), weights_.end(), 0.0,
                         [](double sum, double weight) { return sum + std::abs(weight); });
}

template <typename Visit>
void MeanStencil::ForEachWeight(Visit visit) const {
  const double noise = kStencilNoise * Size();
  for (Index k = 0; k < static_cast<Index>(weights_.size()); ++k) {
    if (std::abs(weights_[k]) > noise)
      visit(GridShape::Point{k % width_, k / width_ % width_, k / width_ / width_});
  }
}

Index MeanStencil::Reach() const {
  Index reach = 0;
  ForEachWeight([&](const GridShape::Point &d) { reach = std::max({reach, d[0], d[1], d[2]}); });
  return reach;
}

Index MeanStencil::Entries() const {
  Index count = 0;
  ForEachWeight([&](const GridShape::Point &d) {
    count += (d[0] > 0 ? 2 : 1) * (d[1] > 0 ? 2 : 1) * (d[2] > 0 ? 2 : 1);
  });
  return count;
}

void MeanStencil::RoundSumToZero() {
  const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  if (std::abs(sum) <= kStencilNoise * Size()) weights_[0] -= sum;
}

// The weights along the slower axes are summed first, which leaves one short series for each line of modes.
void MeanStencil::Symbol(const std::vector<SpectrumAxis> &axes, double *symbol) const {
  std::array<Matrix, 3> cosines;
  std::array<int, 3> grid_axes{};
  const size_t absent = 3 - axes.size();
  for (size_t k = 0; k < 3; ++k) {
    const SpectrumAxis axis = k < absent ? SpectrumAxis{static_cast<int>(2 - k), {0.0}} : axes[k - absent];
    grid_axes[k] = axis.grid_axis;
    if (axis.angles.empty()) return;
    cosines[k] =
        Matrix::Generate(static_cast<Index>(axis.angles.size()), k < absent ? 1 : width_,
                         [&](Index i, Index d) { return std::cos(static_cast<double>(d) * axis.angles[i]); });
  }
  std::vector<double> series(width_);
  GridShape::Point distance{};
  for (Index slow = 0; slow < cosines[0].Rows(); ++slow) {
    for (Index middle = 0; middle < cosines[1].Rows(); ++middle, symbol += cosines[2].Rows()) {
      std::fill(series.begin(), series.end(), 0.0);
      for (Index a = 0; a < cosines[0].Columns(); ++a) {
        for (Index b = 0; b < cosines[1].Columns(); ++b) {
          distance[grid_axes[0]] = a;
          distance[grid_axes[1]] = b;
          for (Index c = 0; c < width_; ++c) {
            distance[grid_axes[2]] = c;
            series[c] += cosines[0](slow, a) * cosines[1](middle, b) * (*this)(distance);
          }
        }
      }
      SumCosines(series, cosines[2], symbol);
    }
  }
}

Lattice::Lattice(const GridShape &grid, Index reach, Density density)
    : grid_(grid), reach_(reach), density_(density) {
  for (int axis = 0; axis < 3; ++axis) {
    const Index size = grid.size[axis];
    const std::vector<Index> impulses =
        density == Density::kFull ? ImpulsesAlong(size, grid.periodic[axis], reach) : std::vector{size / 2};
    impulses_ *= static_cast<double>(impulses.size());
    std::vector<Index> &distances = distances_[axis];
    distances.assign(grid.count[axis], -1);
    // From far to near, so that the nearer image wins on an axis shorter than the stencil.
    for (Index distance = reach; distance >= 0; --distance) {
      for (const Index impulse : impulses) {
        for (Index at : {impulse - distance, impulse + distance}) {
          if (grid.periodic[axis]) at = (at % size + size) % size;
          at -= grid.first[axis];
          if (at >= 0 && at < grid.count[axis]) distances[at] = distance;
        }
      }
    }
  }
}

std::vector<MeanStencil> Lattice::Probe(const LinearMap &apply, Index field, Workspace &workspace) const {
  const Index fields = grid_.fields;
  const Index line = grid_.count[0] * fields;
  const Scratch impulses(workspace);
  const Scratch response(workspace);
  FFED_CALL(VecZeroEntries(impulses));
  const auto for_each_line = [&](Index farthest, auto visit) {
    for (Index z = 0; z < grid_.count[2]; ++z) {
      for (Index y = 0; y < grid_.count[1]; ++y) {
        const auto [nearer, farther] = std::minmax(distances_[1][y], distances_[2][z]);
        if (nearer >= 0 && farther <= farthest)
          visit(distances_[1][y], distances_[2][z], (y + z * grid_.count[1]) * line);
      }
    }
  };
  {
    const Outputs entries(impulses);
    for_each_line(0, [&](Index, Index, Index start) {
      for (Index x = 0; x < grid_.count[0]; ++x)
        entries[0][start + x * fields + field] = distances_[0][x] == 0 ? 1 : 0;
    });
  }
  apply(impulses, response);

  // Whole lines are summed first, by their distances along y and z.
  const Index width = reach_ + 1;
  const Index depth = grid_.dimension == 3 ? width : 1;
  std::vector<double> lines(width * depth * line);
  const Inputs entries(response);
  for_each_line(reach_, [&](Index dy, Index dz, Index start) {
    double *sum = &lines[(dy + dz * width) * line];
    std::transform(sum, sum + line, entries[0] + start, sum, std::plus<>());
  });
  std::vector<MeanStencil> stencils(fields, MeanStencil(reach_));
  for (Index k = 0; k < width * depth; ++k) {
    for (Index i = 0; i < line; ++i) {
      const Index dx = distances_[0][i / fields];
      if (dx >= 0) stencils[i % fields]({dx, k % width, k / width}) += lines[k * line + i] / impulses_;
    }
  }
  for (MeanStencil &stencil : stencils) {
    SumOverRanks(Comm(grid_.dm), stencil.Weights().data(), static_cast<Index>(stencil.Weights().size()));
    if (density_ == Density::kFull) stencil.RoundSumToZero();
  }
  return stencils;
}

}  // namespace ffed
