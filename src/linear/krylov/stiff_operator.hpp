// What the matrix-function solvers know of Z = h M^-1 J and of the function to apply.
#pragma once

#include <functional>

#include "support/scratch.hpp"

namespace ffed {

class StencilMatrix;

struct ScalarFunction {
  std::function<Complex(Complex)> evaluate;
  // Functions with the same nonzero key are the same, so that tables can be cached.
  long key = 0;
};

// Whether the MFN type auto may sum a Chebyshev series, and whether it may do anything else.
enum class PolynomialUse { kNever, kIfCheap, kOnly };

class StiffOperator {
 public:
  virtual ~StiffOperator() = default;

  virtual Workspace &Work() const = 0;
  Vec Model() const { return Work().Model(); }
  // Each returns false where an inner solver fails.
  virtual bool Apply(Vec v, Vec product) = 0;
  // (I + gamma Z)^-1 v, which exists for a singular M too.
  virtual bool ApplyResolvent(Vec v, Vec result, double tolerance) = 0;
  virtual double Gamma() = 0;

  // A rough estimate of the norm of Z.
  virtual double Stiffness() const = 0;
  // Whether M is known to be singular, so that Z has infinite eigenvalues.
  virtual bool IsSingular() const = 0;
  // Whether Apply() needs no solve, and whether ApplyResolvent() has a preconditioner.
  virtual bool HasCheapProduct() const = 0;
  virtual bool HasPreconditioner() = 0;

  // Whether Z is self-adjoint in the inner product of ApplyInnerProduct(), and that is definite.
  virtual bool IsSelfAdjoint() = 0;
  // The best inner product known. False, with product unset, for the Euclidean one.
  virtual bool ApplyInnerProduct(Vec v, Vec product) = 0;

  // Z / Step() in a form for fast polynomials, or null where it has none.
  virtual StencilMatrix *Stencil() = 0;
  virtual double Step() const = 0;
  virtual PolynomialUse Polynomials() const = 0;
  // Reports that the spectrum is not near enough to the real line for Chebyshev polynomials.
  virtual void RejectPolynomials() = 0;
};

}  // namespace ffed
