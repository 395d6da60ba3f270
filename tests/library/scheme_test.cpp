#include <map>

#include "linear/krylov/dense_function.hpp"
#include "scheme/bessel_ratio.hpp"
#include "scheme/space.hpp"
#include "scheme/splitting.hpp"
#include "support/problems.hpp"

namespace ffed::test::scheme_test {
namespace {

Tableau WithDefaultRule(const Matrix &basis) {
  return {basis, DefaultPoints(basis.Rows(), basis.Columns(), kUsualDegree)};
}

// From Bessel functions evaluated with 40 digits.
const std::vector<double> kArguments{1e-08, 0.001, 0.5, 4.0, 30.0, 1000.0, 100000000.0};
const std::map<Index, std::vector<double>> kRatios{
    {1,
     {1.6666666666666667e-09, 0.00016666666388888895, 0.08298816507359656, 0.537314720727548,
      0.9333333333335205, 0.998, 0.99999998}},
    {2,
     {1e-09, 9.999999928571429e-05, 0.04991096155901152, 0.3611066502067083, 0.8714285714283566,
      0.9960040080160321, 0.9999999600000004}},
    {3,
     {7.142857142857143e-10, 7.142857114512472e-05, 0.03567891228992068, 0.2692649787190848,
      0.8142076502735069, 0.9940120239997102, 0.9999999400000013}},
    {5,
     {4.5454545454545455e-10, 4.545454537507947e-05, 0.022717346997416038, 0.17696609255580487,
      0.7131609870747665, 0.9900400794345522, 0.999999900000004}},
    {8,
     {2.9411764705882356e-10, 2.9411764683117828e-05, 0.014703037783410497, 0.11622194801256046,
      0.5913890253637112, 0.9841122183528854, 0.9999998400000112}}};

TEST(Scheme, BesselRatioMatchesHighPrecisionValues) {
  for (const auto &[r, values] : kRatios) {
    for (size_t k = 0; k < values.size(); ++k) {
      EXPECT_NEAR(BesselRatio(r, kArguments[k]).real() / values[k], 1, 1e-13) << r << " " << kArguments[k];
      EXPECT_EQ(BesselRatio(r, -std::min(kArguments[k], 600.0)),
                -BesselRatio(r, std::min(kArguments[k], 600.0)));
    }
  }
}

TEST(Scheme, VectorisedBesselRatioMatchesTheScalarOne) {
  std::vector<double> z{0, -3, -45};
  for (double value = 1e-6; value < 1e13; value *= 1.13) z.push_back(value);
  std::vector<double> s(z.size());
  for (Index r = 1; r <= 8; ++r) {
    BesselRatioArray(r, z.data(), s.data(), static_cast<Index>(z.size()));
    for (size_t k = 0; k < z.size(); ++k)
      EXPECT_NEAR(s[k], BesselRatio(r, z[k]).real(), 2e-14) << r << " " << z[k];
  }
}

TEST(Scheme, BesselRatioHasItsClosedFormOffTheRealLine) {
  for (const Complex z :
       {Complex(0, 3), Complex(0.1, 6.3), Complex(0, 19), Complex(5, -80), Complex(-4, 2)}) {
    EXPECT_LT(std::abs(BesselRatio(1, z) - (1.0 / std::tanh(z / 2.0) - 2.0 / z)), 1e-12) << z;
  }
}

std::vector<Tableau> SpacesFitForDamping() {
  std::vector<Tableau> tableaux;
  for (Index r = 1; r <= 8; ++r) {
    tableaux.push_back(WithDefaultRule(Matrix::Identity(r)));
    if (r >= 2) tableaux.push_back(WithDefaultRule(*ExponentialBasis(r, -2.5)));
    if (r >= 3) tableaux.push_back(WithDefaultRule(*TrigonometricBasis(r, 7)));
  }
  return tableaux;
}

TEST(Scheme, BasesAreOrthonormal) {
  for (const Tableau &tableau : SpacesFitForDamping()) {
    const Matrix gram = tableau.projection * tableau.values;
    EXPECT_TRUE(Near(gram, Matrix::Identity(tableau.r + 1), 1e-13)) << tableau.r;
  }
}

TEST(Scheme, DampingGivesTheExponential) {
  for (const Tableau &tableau : SpacesFitForDamping()) {
    const Matrix means = tableau.end.Block(0, 1, 1, tableau.r);
    for (const double z : {-2.0, 1e-9, 0.7, 12.0, 300.0, 1e12}) {
      const double y1 = 1 + (means * Solve(tableau.LinearSystem(z, true), -z * means.Transposed()))(0);
      EXPECT_NEAR(y1, std::exp(-z), 1e-12) << tableau.r << " " << z;
    }
  }
}

TEST(Scheme, FittedSpacesTendToThePolynomials) {
  const BasisFunctions sampled = [](double t, double *values) {
    std::copy_n(std::array{1.0, std::cos(t), std::sin(t), std::exp(t)}.begin(), 4, values);
  };
  for (const double h : {1e-2, 1e-4, 1e-6, 1e-9, 1e-14, 1e-200}) {
    for (const Basis &basis :
         {TrigonometricBasis(4, h), ExponentialBasis(4, h), SampledBasis(4, sampled, h)}) {
      EXPECT_LE(basis->Block(0, 4, 4, basis->Columns()).Norm(), h) << h;
      EXPECT_TRUE(Near(*basis * basis->Transposed(), Matrix::Identity(4), 1e-14)) << h;
    }
  }
}

double StandIn(Index r, double gamma, double z) {
  double product = 1;
  for (const double weight : StandInFactors(r, gamma)) product *= 1 - weight / (1 + gamma * z);
  return product;
}

double OwnGamma(Index r) { return MakeSplitting(WithDefaultRule(Matrix::Identity(r)), true).gamma; }

// The energy law needs z s(z) >= 0 on the whole spectrum. A factorisation is kept while the step changes,
// which moves gamma.
TEST(Scheme, StandInHasTheSignSlopeAndLimitOfTheBesselRatio) {
  for (Index r = 1; r <= 8; ++r) {
    for (const double factor : {1 / 1.8, 1.0, 1.8}) {
      SCOPED_TRACE(testing::Message() << "r = " << r << ", gamma times " << factor);
      const double gamma = factor * OwnGamma(r);
      // 1 + gamma z runs from the pole to the stiff limit.
      double least = 0;
      for (double shifted = 1e-12; shifted < 1e12; shifted *= 1.01) {
        const double z = (shifted - 1) / gamma;
        least = std::min(least, z * StandIn(r, gamma, z));
      }
      EXPECT_EQ(least, 0);
      EXPECT_NEAR((StandIn(r, gamma, 1e-4) - StandIn(r, gamma, -1e-4)) / 2 / BesselRatio(r, 1e-4).real(), 1,
                  1e-6);
      EXPECT_NEAR(StandIn(r, gamma, 1e12), 1, 1e-9);
    }
  }
}

TEST(Scheme, StandInIsNearTheBesselRatio) {
  for (Index r = 1; r <= 8; ++r) {
    const double gamma = OwnGamma(r);
    double miss = 0;
    for (double z = 1e-3; z < 1e6; z *= 1.01)
      miss = std::max(miss, std::abs(StandIn(r, gamma, z) - BesselRatio(r, z).real()));
    EXPECT_LT(miss, r == 1 ? 0.12 : 0.06) << r;
    RecordProperty("miss" + std::to_string(r), std::to_string(miss));
  }
}

TEST(Scheme, SplittingsContractOnTheWholeRealLine) {
  for (Index r = 1; r <= 8; ++r) {
    const Tableau tableau = WithDefaultRule(Matrix::Identity(r));
    const Matrix identity = Matrix::Identity(r);
    for (const bool damped : {false, true}) {
      const Splitting s = MakeSplitting(tableau, damped);
      for (const double z : {0.0, 0.5, 3.0, 10.0, 40.0, 1e3, 1e9}) {
        const double theta = 1 / (1 + s.gamma * z);
        const Matrix inverse = s.triangular
                                   ? s.rotation * Inverse(identity + z * s.lower) * s.rotation.Transposed()
                                   : theta * (s.blend + theta * (identity - s.blend));
        const ComplexMatrix rates =
            GeneralEigensystem(ComplexMatrix(identity - inverse * tableau.LinearSystem(z, damped))).values;
        for (Index i = 0; i < r; ++i) EXPECT_LT(std::abs(rates(i)), 0.7) << r << " " << damped << " " << z;
      }
      for (Index i = 0; s.triangular && i < r; ++i) EXPECT_NEAR(s.lower(i, i), s.gamma, 1e-13);
    }
  }
}

TEST(Scheme, DenseFunctionHandlesAJordanBlock) {
  const Matrix jordan = Rows({{2, 0, 0}, {1, 2, 0}, {0, 1, 2}});
  const DenseResult result = ApplyDenseFunction(jordan, Decay, Column({1, 0, 0}), 0.1);
  EXPECT_TRUE(Near(result.value, std::exp(-2) * Column({1, -1, 0.5}), 1e-14));
  EXPECT_LT(result.error, 1e-13);
}

}  // namespace
}  // namespace ffed::test::scheme_test
