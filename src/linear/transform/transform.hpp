// The product of Fourier, cosine or sine transforms along the axes of a DMDA, through FFTW.
//
// A spectrum is an array of real numbers in an order of FFTW's choosing. That is enough to apply any
// operator that the transform diagonalises with real eigenvalues.
#pragma once

#include <memory>

#include "support/vectors.hpp"

namespace ffed {

enum class AxisKind { kPeriodic, kNoFlux, kDirichlet };

class SingleTransform {
 public:
  virtual ~SingleTransform() = default;
  // Of factor * field.
  virtual void Forward(double factor, const double *field, float *spectrum) = 0;
  // difference = minuend - factor * the inverse. Overwrites spectrum.
  virtual void Subtract(const double *minuend, double factor, float *spectrum, double *difference) = 0;
};

class Transform {
 public:
  // kinds has one entry for each axis, x first. Null in a build without FFTW.
  static std::unique_ptr<Transform> Create(DM da, const std::vector<AxisKind> &kinds);
  virtual ~Transform() = default;

  // Of this rank's part of a spectrum.
  virtual Index Length() const = 0;
  virtual Buffer<double> MakeSpectrum() const = 0;
  // Whether entry i and the one before it make one complex coefficient.
  virtual bool IsImaginaryPart(Index i) const = 0;
  // Inverse() after Forward() multiplies by this.
  virtual double Scale() const = 0;

  // field is this rank's part of a global vector of the DMDA.
  virtual void Forward(const double *field, double *spectrum) = 0;
  // Overwrites spectrum.
  virtual void Inverse(double *spectrum, double *field) = 0;

  // The same spectra in single precision, where that is much the faster; otherwise null.
  virtual SingleTransform *Single() { return nullptr; }
};

}  // namespace ffed
