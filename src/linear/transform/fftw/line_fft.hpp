// FFTW's complex transforms of contiguous lines, out of place. Without measuring, FFTW plans these far
// better than strided, real or cosine transforms, so the passes reduce everything to them.
#pragma once

#include <map>

#include "linear/transform/fftw/fftw_api.hpp"

namespace ffed {

inline constexpr Index kCacheLineBytes = 64;

// Room for so many reals in an odd number of cache lines, so that a column spreads over all cache sets.
template <typename Real>
Index PaddedPitch(Index reals) {
  constexpr Index kPerLine = kCacheLineBytes / sizeof(Real);
  return ((reals + kPerLine - 1) / kPerLine | 1) * kPerLine;
}

// How many lines to transform in one call: short lines share its overhead, while the input, the output
// and FFTW's tables stay in the first-level cache.
template <typename Real>
Index LinesInBatch(Index points) {
  constexpr Index kBatchBytes = 8192;
  return std::max<Index>(1, kBatchBytes / (2 * points * Index{sizeof(Real)}));
}

template <typename Real>
class LineFft {
 public:
  // sign is FFTW_FORWARD or FFTW_BACKWARD. The pitches are the reals from one line to the next.
  LineFft(Index points, int sign, Index from_pitch, Index to_pitch)
      : points_(points), sign_(sign), from_pitch_(from_pitch), to_pitch_(to_pitch) {}

  // Both arrays must be aligned to 16 bytes.
  void Execute(Index lines, Real *from, Real *to) {
    auto *input = AsFftwComplex(from);
    auto *output = AsFftwComplex(to);
    const auto make = [&] {
      const fftw_iodim64 line{points_, 1, 1};
      const fftw_iodim64 batch{lines, from_pitch_ / 2, to_pitch_ / 2};
      return Fftw<Real>::Get().plan_guru64_dft(1, &line, 1, &batch, input, output, sign_, kFftwPlanning);
    };
    Fftw<Real>::Get().execute_dft(plans_[lines].Get(make), input, output);
  }

 private:
  Index points_;
  int sign_;
  Index from_pitch_;
  Index to_pitch_;
  std::map<Index, Plan<Real>> plans_;  // by the number of lines
};

}  // namespace ffed
