// Transforms want whole rows along x, in slabs along the slowest axis. A DMDA may be split any way.
#pragma once

#include <fftw3.h>

#include "support/vectors.hpp"

namespace ffed {

// Measuring plans costs more than most solves, and would make results differ from run to run.
inline constexpr unsigned kPlanning = FFTW_ESTIMATE;

// The roots are the DMDA's global vector. The leaves are the given rows, pitch entries apart.
OwnedSF MapToSlab(DM da, Index first_row, Index rows, Index pitch);

}  // namespace ffed
