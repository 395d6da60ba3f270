// The shape of the passes and of the spectrum, which both precisions share. A spectrum has x slowest and
// the last axis fastest, and is split among the ranks by the pairs along x.
#pragma once

#include "linear/transform/fftw/all_to_all.hpp"
#include "linear/transform/fftw/column_pass.hpp"
#include "linear/transform/fftw/slabs.hpp"

namespace ffed {

struct SpectrumLayout {
  SpectrumLayout(MPI_Comm communicator, const Slabs &slabs, const std::vector<AxisKind> &kinds);

  // For axis 1 or 2.
  ColumnShape ColumnsAlong(int axis) const;
  std::vector<SpectrumAxis> Axes() const;
  double Scale() const;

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
