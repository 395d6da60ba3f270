#include "linear/transform/fftw/line_fft.hpp"

namespace ffed {

template <typename Real>
void LineFft<Real>::Execute(Index lines, Real *from, Real *to) {
  auto *input = AsFftwComplex(from);
  auto *output = AsFftwComplex(to);
  auto found = plans_.find(lines);
  if (found == plans_.end()) {
    const fftw_iodim64 line{points_, 1, 1};
    const fftw_iodim64 batch{lines, from_pitch_ / 2, to_pitch_ / 2};
    const int sign = direction_ == FftDirection::kForward ? FFTW_FORWARD : FFTW_BACKWARD;
    auto *plan = FftwApi<Real>::kPlanComplex(1, &line, 1, &batch, input, output, sign, kFftwPlanning);
    found = plans_.emplace(lines, OwnPlan<Real>(plan)).first;
  }
  FftwApi<Real>::kExecuteComplex(found->second.get(), input, output);
}

template class LineFft<double>;
template class LineFft<float>;

}  // namespace ffed
