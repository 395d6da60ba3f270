// The product of Fourier, cosine or sine transforms along the axes of a DMDA, through FFTW.
//
// A spectrum is an array of reals, laid out alike in both precisions. Multiplying each entry by g(its
// angles), for a real g that is even in each angle, applies the operator with that symbol. If every axis
// is periodic, g need only be even under a joint change of sign. A mode may have more than one entry.
#pragma once

#include <memory>
#include <variant>

#include "support/vectors.hpp"

namespace ffed {

// Walls lie half a spacing beyond the end points: the transforms are the DCT-II and the DST-II.
enum class AxisKind { kPeriodic, kNoFlux, kDirichlet };

// One axis of this rank's part of a spectrum.
struct SpectrumAxis {
  int grid_axis;               // 0 is x
  std::vector<double> angles;  // of each entry, in radians a grid spacing
};

// In either precision.
using SpectrumPointer = std::variant<double *, float *>;

// Create, Forward and Inverse are collective, even where a rank's part of the spectrum is empty.
class Transform {
 public:
  // kinds has one entry for each axis, x first. Null in a build without FFTW.
  static std::unique_ptr<Transform> Create(DM da, const std::vector<AxisKind> &kinds);
  virtual ~Transform() = default;

  // The reals in this rank's part of one field's spectrum. A spectrum is a Buffer of that many.
  virtual Index Length() const = 0;
  // One for each grid axis, slowest first. The product of their sizes is Length().
  virtual const std::vector<SpectrumAxis> &Axes() const = 0;
  // Of one entry, x first.
  std::array<double, 3> AnglesOf(Index entry) const {
    std::array<double, 3> angles{};
    for (auto axis = Axes().rbegin(); axis != Axes().rend(); ++axis) {
      const auto count = static_cast<Index>(axis->angles.size());
      angles[axis->grid_axis] = axis->angles[entry % count];
      entry /= count;
    }
    return angles;
  }
  // Whether entry i and the one before it make one complex coefficient.
  virtual bool IsImaginaryPart(Index i) const = 0;
  // Inverse() after Forward() multiplies by this.
  virtual double Scale() const = 0;

  // spectrum = the transform of factor * (component `field` of state). state is this rank's array of a
  // global vector of the DMDA, with any alignment.
  virtual void Forward(double factor, const double *state, Index field, SpectrumPointer spectrum) = 0;
  // Component `field` of state = factor * the inverse + that component of addend, which may be null or
  // state itself. Other components are untouched. May overwrite spectrum.
  virtual void Inverse(SpectrumPointer spectrum, double factor, const double *addend, double *state,
                       Index field) = 0;
};

}  // namespace ffed
