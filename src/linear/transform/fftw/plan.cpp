#include "linear/transform/fftw/plan.hpp"

#include <array>

namespace ffed {
namespace {

template <typename Real>
long cleanups_found = 0;

// Plans a transform of two points, with strides that no program is likely to use.
template <typename Real>
bool PlanMarker(unsigned flags) {
  constexpr Index kFromStride = 37;
  constexpr Index kToStride = 41;
  alignas(64) static std::array<Real, 2 * (kFromStride + 1)> from;
  alignas(64) static std::array<Real, 2 * (kToStride + 1)> to;
  const fftw_iodim64 line{2, kFromStride, kToStride};
  auto *plan = FftwApi<Real>::kPlanComplex(1, &line, 0, nullptr, AsFftwComplex(from.data()),
                                           AsFftwComplex(to.data()), FFTW_FORWARD, flags);
  if (plan) FftwApi<Real>::kDestroy(plan);
  return plan != nullptr;
}

}  // namespace

// FFTW remembers each problem that it has planned, until a cleanup.
template <typename Real>
long CountCleanups() {
  if (!PlanMarker<Real>(kFftwPlanning | FFTW_WISDOM_ONLY)) {
    ++cleanups_found<Real>;
    PlanMarker<Real>(kFftwPlanning);
  }
  return cleanups_found<Real>;
}

template <typename Real>
long KnownCleanups() {
  return cleanups_found<Real>;
}

template long CountCleanups<double>();
template long CountCleanups<float>();
template long KnownCleanups<double>();
template long KnownCleanups<float>();

}  // namespace ffed
