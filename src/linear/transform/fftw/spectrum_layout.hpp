// The shape of the passes and of the spectrum, which both precisions share. A spectrum has x slowest and
// the last axis fastest, and is split among the ranks by the pairs along x.
#pragma once

#include "linear/transform/fftw/column_pass.hpp"
#include "linear/transform/fftw/row_pass.hpp"
#include "linear/transform/fftw/slabs.hpp"

namespace ffed {

struct SpectrumLayout {
  SpectrumLayout(MPI_Comm communicator, const Slabs &slabs, const std::vector<AxisKind> &kinds)
      : comm(communicator),
        dimension(static_cast<int>(kinds.size())),
        stride(slabs.AreOwned() ? slabs.Fields() : 1),
        layers(slabs.Layers()) {
    FFED_MPI(MPI_Comm_rank(comm, &rank));
    for (int axis = 0; axis < dimension; ++axis) grid[axis] = {slabs.Points(axis), kinds[axis]};
    if (dimension == 3) rows_in_layer = grid[1].points;
    const Index count = PairsInRow(grid[0]);
    const Index ranks = RankCount(comm);
    for (Index k = 0; k < ranks; ++k) {
      // A line has no second pass, so its spectrum stays with its one layer.
      pairs.push_back(dimension > 1 ? EvenShare(count, k, ranks)
                                    : IndexSpan{layers[k].first * count, layers[k].end * count});
    }
  }

  // For axis 1 or 2.
  ColumnShape ColumnsAlong(int axis) const {
    const bool complex_pairs = !grid[0].HasWalls();
    return {grid[axis], complex_pairs, !complex_pairs && axis == dimension - 1 ? rows_in_layer : 0};
  }

  std::vector<SpectrumAxis> Axes() const {
    // The two parts of a complex number lie side by side on the fastest axis.
    const bool interleaved = !grid[0].HasWalls() && dimension > 1;
    std::vector<double> along_x = RowAngles(grid[0]);
    // PeriodicLine has the pair of mode 0 first, where the row pass has it last.
    if (!grid[0].HasWalls() && dimension == 1) std::rotate(along_x.begin(), along_x.end() - 2, along_x.end());
    std::vector<SpectrumAxis> axes{{0, {}}};
    for (Index i = 2 * pairs[rank].first; i < 2 * pairs[rank].end; i += interleaved ? 2 : 1) {
      axes[0].angles.push_back(along_x[i]);
    }
    for (int axis = 1; axis < dimension; ++axis) {
      std::vector<double> angles;
      for (const double angle : ColumnsAlong(axis).Angles()) {
        angles.insert(angles.end(), interleaved && axis == dimension - 1 ? 2 : 1, angle);
      }
      axes.push_back({axis, std::move(angles)});
    }
    return axes;
  }

  double Scale() const {
    double scale = 1;
    for (int axis = 0; axis < dimension; ++axis) {
      const bool doubles = axis == 0 ? grid[0].HasWalls() : ColumnsAlong(axis).Folds();
      scale *= static_cast<double>(grid[axis].points) * (doubles ? 2 : 1);
    }
    return scale;
  }

  MPI_Comm comm;
  int rank = 0;
  int dimension;
  std::array<GridAxis, 3> grid;  // those past the dimension have one periodic point
  Index rows_in_layer = 1;
  Index stride;                   // between the points of a slab
  std::vector<IndexSpan> layers;  // for each rank
  std::vector<IndexSpan> pairs;   // along x, for each rank
};

}  // namespace ffed
