// The coefficient tables of one step. The stage function is p(t) = y0 + sum of Psi_j(t) d_j, where
// Psi_j is the integral of psi_j, and psi_0 ... psi_{r-1} is an orthonormal basis on [0, 1].
//
// Tables with r + 1 rows also hold psi_r, a function orthogonal to the space, for the error estimate.
// The last row of the projection adds the next polynomial's coefficient, if the rule can see it.
#pragma once

#include <memory>

#include "scheme/legendre.hpp"

namespace ffed {

inline constexpr int kMostQuadraturePoints = 128;
// Of the energy, as a polynomial in the state.
inline constexpr int kUsualDegree = 4;

// The Gauss points that are exact for an energy of that degree, on r functions of so many Legendre terms.
Index DefaultPoints(Index r, Index terms, Index degree);

class Tableau {
 public:
  Tableau(const Matrix &basis, Index points);

  // Rows that take (y0, d) to p at the given times.
  Matrix StagesAt(const std::vector<double> &times) const;
  // Rows that take d to p'.
  Matrix SlopesAt(const std::vector<double> &times) const;
  // How far the space is from the polynomials: 0 for those, and of order 1 on a long fitted step.
  double Tilt() const { return series_.Block(0, r, r, series_.Columns()).Norm(); }
  // How many Legendre coefficients the basis has.
  Index SeriesLength() const { return series_.Columns() - 1; }
  // Takes d to the Legendre coefficients of p'.
  Matrix ToLegendre(Index count) const;

  // The function s of the space, which tends to 1 for the polynomials. EFFED's damping term is
  // h J s(Z) / (4r - 2), applied along direction.
  Complex Damping(Complex z) const;
  double DampingWeight() const { return 1.0 / static_cast<double>(4 * r - 2); }
  // The collocation matrix of y' + z y = 0.
  Matrix LinearSystem(double z, bool damped) const;
  // The limit of LinearSystem(z) / z.
  Matrix StiffLimit(bool damped) const;

  Index r;
  bool polynomial;
  // Differs between any two tableaux, so that tables made from one can be cached.
  long serial;
  Quadrature rule;
  Index q;
  Matrix stages;      // q x (1 + r): StagesAt the nodes
  Matrix values;      // q x (r + 1): psi_j at the nodes
  Matrix projection;  // (r + 1) x q: values at the nodes to coefficients
  Matrix moments;     // (r + 1) x (1 + r): (y0, d) to the coefficients of p
  Matrix end;         // 1 x (1 + r): (y0, d) to y1
  Matrix direction;   // 1 x r, of unit length
  // The same on r + 1 points, which keep the order but not the energy law. Null unless they are fewer.
  std::shared_ptr<const Tableau> draft;

 private:
  void SetDirection();
  void AddNextToDefect();

  Matrix series_;     // (r + 1) x length
  Matrix integrals_;  // r x length
  Matrix overflow_;   // what integration adds to the space, as a column
};

}  // namespace ffed
