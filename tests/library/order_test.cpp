#include "support/problems.hpp"

namespace ffed::test::order_test {
namespace {

// Mild enough for the asymptotic order to show well above rounding.
Gradient Mild(Gradient system) {
  system.a = 0.05 * system.a;
  system.well = 0.2;
  return system;
}

const Matrix kStart = Column({1.4, -0.6, 0.3});

void ExpectOrder(const Gradient &system, const std::string &options, int r) {
  const Matrix exact = Reference(system, kStart, 1);
  const auto solve = [&](int steps) {
    return Experiment(kStart, options + Stages(r)).Declare(system).Steps(1.0 / steps, steps);
  };
  EXPECT_NEAR(ObservedOrder(solve, exact, r <= 2 ? 16 : 6), 2 * r, 0.5) << options << Stages(r);
}

Gradient WithMobilityFunction() {
  Gradient system = Mild(ThreeWells());
  system.mass = {};
  system.varying_mobility = [](const Matrix &y) {
    const Matrix difference = Rows({{1, -1, 0}, {0, 1, -1}});
    return difference.Transposed() * Diagonal(Column({1 / (2 + y(0) * y(0)), 0.3 + y(1) * y(2) / 4})) *
           difference;
  };
  return system;
}

TEST(Order, IsTwiceTheStages) {
  for (int r = 1; r <= 4; ++r) {
    for (const std::string method : {"effed", "ffed"})
      ExpectOrder(Mild(ThreeWells()), "-ts_ffed_method " + method, r);
  }
}

TEST(Order, MoreStagesGiveMoreDigitsInOneStep) {
  const Gradient system = Mild(ThreeWells());
  double previous = kInfinity;
  for (int r = 5; r <= 8; ++r) {
    const double error =
        MaxNorm(Experiment(kStart, Stages(r)).Declare(system).Steps(1) - Reference(system, kStart, 1));
    EXPECT_LT(error, previous / 4) << r;
    previous = error;
  }
  EXPECT_LT(previous, 1e-9);
}

TEST(Order, HoldsForAMetricAndForAMobility) {
  for (int r = 1; r <= 3; ++r) {
    for (const std::string method : {"effed", "ffed"}) {
      ExpectOrder(Mild(ThreeWellsWithMetric()), "-ts_ffed_method " + method, r);
      ExpectOrder(WithMobilityFunction(), "-ts_ffed_method " + method, r);
    }
  }
}

TEST(Order, HoldsForTheNodalForm) {
  for (int r = 1; r <= 2; ++r) {
    ExpectOrder(Mild(ThreeWells()), "-ts_ffed_form nodal", r);
    ExpectOrder(Mild(ThreeWellsWithMetric()), "-ts_ffed_form nodal -ts_ffed_method ffed", r);
    ExpectOrder(WithMobilityFunction(), "-ts_ffed_form nodal -ts_ffed_method ffed", r);
  }
}

TEST(Order, HoldsForFittedSpaces) {
  ExpectOrder(Mild(ThreeWells()), "-ts_ffed_space trigonometric -ts_ffed_frequency 2", 3);
  ExpectOrder(Mild(ThreeWells()), "-ts_ffed_space trigonometric -ts_ffed_frequency 2 -ts_ffed_method ffed",
              2);
  ExpectOrder(Mild(ThreeWells()), "-ts_ffed_space exponential -ts_ffed_rate 1", 2);
  ExpectOrder(Mild(ThreeWells()), "-ts_ffed_space exponential -ts_ffed_rate 1 -ts_ffed_method ffed", 1);
}

TEST(Order, HoldsWithForcingAndWithFewQuadraturePoints) {
  Gradient system = Mild(ThreeWells());
  system.forcing = [](double t) { return Column({std::sin(3 * t), 0, std::exp(t)}); };
  for (int r = 1; r <= 3; ++r) {
    ExpectOrder(system, "", r);
    ExpectOrder(system, "-ts_ffed_quadrature_points " + std::to_string(r), r);
  }
}

TEST(Order, HoldsForAnUndeclaredForcedProblemWithAnyJacobian) {
  const Matrix rotation = Rows({{-1, 2}, {-3, -0.5}});
  const Rhs f = [&](double t, const Matrix &y) {
    return rotation * y + Column({std::cos(4 * t) * y(1) * y(1), std::sin(3 * t)});
  };
  const Matrix exact = Reference(f, Column({1, 0.5}), 0, 1);
  for (const Rhs &jacobian : {Rhs(), Rhs([&](double, const Matrix &) { return Matrix(rotation); })}) {
    for (int r = 1; r <= 3; ++r) {
      const auto solve = [&](int steps) {
        return Experiment(Column({1, 0.5}), Stages(r)).SetRhs(f, jacobian).Steps(1.0 / steps, steps);
      };
      EXPECT_GT(ObservedOrder(solve, exact, 20), 2 * r - 0.5) << r;
    }
  }
}

// y' = -z + cos t, with 0 = z + z^3 - y - y^3, which makes z = y. The start does not.
TEST(Order, HoldsForTheDifferentialVariableFromAnInconsistentStart) {
  const Implicit f = [](double t, const Matrix &y, const Matrix &ydot) {
    return Column({ydot(0) + y(1) - std::cos(t), y(1) + std::pow(y(1), 3) - y(0) - std::pow(y(0), 3)});
  };
  const ImplicitJacobian jacobian = [](double, const Matrix &y, double shift) {
    return Rows({{shift, 1}, {-1 - 3 * y(0) * y(0), 1 + 3 * y(1) * y(1)}});
  };
  const Matrix exact = Column({std::exp(-1) / 2 + (std::cos(1) + std::sin(1)) / 2});
  for (int r = 1; r <= 3; ++r) {
    const auto solve = [&](int steps) {
      return Experiment(Column({1, -0.3}), Stages(r))
          .SetImplicit(f, jacobian)
          .Steps(1.0 / steps, steps)
          .Top(1);
    };
    EXPECT_GT(ObservedOrder(solve, exact, 4), 2 * r - 0.5) << r;
  }
}

}  // namespace
}  // namespace ffed::test::order_test
