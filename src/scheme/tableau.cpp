#include "scheme/tableau.hpp"

#include "scheme/bessel_ratio.hpp"
#include "scheme/space.hpp"

namespace ffed {
namespace {

long tableaux_made = 0;

Matrix Ones(Index rows) {
  return Matrix::Generate(rows, 1, [](Index, Index) { return 1.0; });
}

}  // namespace

Index DefaultPoints(Index r, Index terms, Index degree) {
  const Index usual = r + terms + (terms - r) / 2;
  return std::clamp<Index>((usual * degree + kUsualDegree - 1) / kUsualDegree, usual, kMostQuadraturePoints);
}

Tableau::Tableau(const Matrix &basis, Index points)
    : r(basis.Rows()),
      polynomial(basis.Columns() == r && (basis - Matrix::Identity(r)).Norm() == 0),
      serial(++tableaux_made),
      rule(GaussRule(points)),
      q(static_cast<Index>(rule.nodes.size())) {
  const Index length = basis.Columns() + 1;
  const Matrix padded = basis.Block(0, 0, r, length);
  series_ = padded.Above(NextBasisFunction(padded, r));
  integrals_ = basis * LegendreIntegration(length - 1).Transposed();

  stages = StagesAt(rule.nodes);
  values = LegendreValues(rule.nodes, length) * series_.Transposed();
  projection = series_ * LegendreAnalysis(rule, length);
  if (polynomial && q > r + 1) AddNextToDefect();
  moments = series_.Block(0, 0, r + 1, 1).Beside(series_ * integrals_.Transposed());
  end = Ones(1).Beside(basis.Block(0, 0, r, 1).Transposed());
  SetDirection();
  if (polynomial && q > r + 1) draft = std::make_shared<Tableau>(basis, r + 1);
}

// One coefficient is zero for any residual of the other parity about the middle of the step. The two are
// weighted as they are at its end, which is where a stiff mode feels them.
void Tableau::AddNextToDefect() {
  const Matrix analysis = LegendreAnalysis(rule, r + 2);
  const double weight = std::sqrt(static_cast<double>(2 * r + 3) / static_cast<double>(2 * r + 1));
  for (Index k = 0; k < q; ++k) projection(r, k) += weight * analysis(r + 1, k);
}

// In a space fit for EFFED, the part of Psi_j outside the space is direction_j times one function.
void Tableau::SetDirection() {
  const Matrix basis = series_.Top(r);
  const Matrix outside = integrals_ - integrals_ * basis.Transposed() * basis;
  direction = polynomial
                  ? Matrix::Identity(r).Row(r - 1)
                  : SymmetricEigensystem(outside * outside.Transposed()).vectors.Transposed().Row(r - 1);
  overflow_ = (direction * outside).Transposed();
}

Matrix Tableau::StagesAt(const std::vector<double> &times) const {
  const Matrix integrals = LegendreValues(times, integrals_.Columns()) * integrals_.Transposed();
  return Ones(integrals.Rows()).Beside(integrals);
}

Matrix Tableau::SlopesAt(const std::vector<double> &times) const {
  return LegendreValues(times, series_.Columns()) * series_.Top(r).Transposed();
}

Matrix Tableau::ToLegendre(Index count) const { return series_.Block(0, 0, r, count).Transposed(); }

// For a fitted space, eliminate the part of u' that is orthogonal to it. That part is a Legendre
// series, whose tail beyond the tables is summed exactly by a Bessel ratio.
Complex Tableau::Damping(Complex z) const {
  if (polynomial) return BesselRatio(r, z);
  const Index length = series_.Columns();
  ComplexMatrix integration(LegendreIntegration(length).Top(length));
  integration(length - 1, length - 1) += BesselRatio(length, z) / static_cast<double>(4 * length - 2);
  const ComplexMatrix identity = ComplexMatrix::Identity(length);
  const ComplexMatrix inside(series_.Top(r).Transposed() * series_.Top(r));
  const ComplexMatrix outside = identity - inside;
  const Complex scale = 1 / (1 + std::abs(z));
  const ComplexMatrix overflow(overflow_);
  const ComplexMatrix system = scale * (outside * (identity + z * integration) * outside) + inside;
  return scale * z * (overflow.Transposed() * Solve(system, overflow))(0) / DampingWeight();
}

Matrix Tableau::LinearSystem(double z, bool damped) const {
  const double weight = damped ? Damping(z).real() * DampingWeight() : 0;
  return Matrix::Identity(r) +
         z * (moments.Block(0, 1, r, r) + weight * (direction.Transposed() * direction));
}

Matrix Tableau::StiffLimit(bool damped) const {
  constexpr double kStiff = 0x1p60;
  return 1 / kStiff * LinearSystem(kStiff, damped);
}

}  // namespace ffed
