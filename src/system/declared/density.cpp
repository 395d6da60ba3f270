#include "system/declared/density.hpp"

namespace ffed {
namespace {

constexpr Index kVectorLanes = 8;
// A call to an interpreter costs as much as some thousands of points.
constexpr Index kPointsInInterpretedTile = 8192;
// Up to here the number of fields is a constant of the loop, which then runs several times faster.
constexpr Index kMostUnrolledFields = 8;

template <typename Loop>
void WithFields(Index fields, Loop loop) {
  if (fields > kMostUnrolledFields) return loop(fields);
  WithConstantCount<kMostUnrolledFields>(fields, loop);
}

}  // namespace

FFED_VECTORIZED void ToPlanes(Index fields, Index count, const double *state, double *planes) {
  WithFields(fields, [=](auto n) {
    FFED_INDEPENDENT_ITERATIONS
    for (Index k = 0; k < count; ++k) {
      for (Index field = 0; field < n; ++field) planes[field * count + k] = state[k * n + field];
    }
  });
}

FFED_VECTORIZED void FromPlanes(Index fields, Index count, const double *planes, Index pitch,
                                const double *addend, double *state) {
  WithFields(fields, [=](auto n) {
    FFED_INDEPENDENT_ITERATIONS
    for (Index k = 0; k < count; ++k) {
      for (Index field = 0; field < n; ++field)
        state[k * n + field] = planes[field * pitch + k] + (addend ? addend[k * n + field] : 0);
    }
  });
}

void Density::Evaluate(int derivative, Index first, Index count, const double *y, double *result) const {
  if (!function) {
    std::fill_n(result, derivative == 0 ? count : count * fields, 0.0);
    return;
  }
  FFED_CALL((derivative == 2 ? hessian : function)(derivative, static_cast<PetscInt>(first),
                                                   static_cast<PetscInt>(count), y, result, context));
}

void Density::EvaluateWhole(int derivative, Vec y, double *result) const {
  Evaluate(derivative, 0, LocalSize(y), Inputs(y)[0], result);
  EndPass(y);
}

void Density::EndPass(Vec y) const {
  if (end_of_pass) FFED_CALL(end_of_pass(y, context));
}

Index Density::PointsInTile() const {
  if (is_interpreted) return kPointsInInterpretedTile;
  return std::max<Index>(kTile / fields / kVectorLanes, 1) * kVectorLanes;
}

double Density::Total(Vec y, Vec work) const {
  const Outputs terms(work);
  if (fields == 1) {
    EvaluateWhole(0, y, terms[0]);
  } else {
    ForEachTile(y, [&](Index first, Index count, const double *planes) {
      Evaluate(0, first, count, planes, terms[0] + first);
    });
  }
  return SumOverRanks(Comm(y), Sum(terms[0], terms.Length() / fields));
}

void Density::Gradient(Vec y, Vec gradient) const {
  const Outputs entries(gradient);
  if (fields == 1) return EvaluateWhole(1, y, entries[0]);
  Buffer<double> result(PointsInTile() * fields);
  ForEachTile(y, [&](Index first, Index count, const double *planes) {
    Evaluate(1, first, count, planes, result.data());
    FromPlanes(fields, count, result.data(), count, nullptr, entries[0] + first * fields);
  });
}

}  // namespace ffed
