#include "linear/transform/fftw/line_fft.hpp"

namespace ffed {

template <typename Real>
void LineFft<Real>::Execute(Index lines, Real *from, Real *to) {
  auto *input = AsFftwComplex(from);
  auto *output = AsFftwComplex(to);
  const auto make = [&] {
    const fftw_iodim64 line{points_, 1, 1};
    const fftw_iodim64 batch{lines, from_pitch_ / 2, to_pitch_ / 2};
    const int sign = direction_ == FftDirection::kForward ? FFTW_FORWARD : FFTW_BACKWARD;
    return Fftw<Real>::Get().plan_guru64_dft(1, &line, 1, &batch, input, output, sign, kFftwPlanning);
  };
  Fftw<Real>::Get().execute_dft(plans_[lines].Get(make), input, output);
}

template class LineFft<double>;
template class LineFft<float>;

}  // namespace ffed
