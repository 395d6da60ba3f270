// The Fourier transform of a doubly periodic plane, from FFTW's transforms of lines: the rows, one
// exchange, and then the columns, which are written out transposed. With unmeasured plans this is
// faster than FFTW's own two-dimensional transform, above all in single precision.
#pragma once

#include "linear/transform/transform.hpp"

namespace ffed {

std::unique_ptr<Transform> MakePlaneTransform(DM da);

}  // namespace ffed
