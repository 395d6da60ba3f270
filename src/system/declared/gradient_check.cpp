// Finds the commonest mistakes in a declaration, as -snes_test_jacobian does for a Jacobian.
#include "support/matrices.hpp"
#include "system/declared/hessian.hpp"

namespace ffed {
namespace {

double Relative(double error, double size) { return error == 0 ? 0 : error / size; }

// No one step suits every function, so the best of several counts.
template <typename Mismatch>
double BestOverSteps(Vec y, Mismatch mismatch) {
  double best = kInfinity;
  for (const double step : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7})
    best = std::fmin(best, mismatch(step * TypicalSize(y)));
  return best;
}

double GradientMismatch(Potential &potential, Vec y, VectorPool &work) {
  Vec direction = work[0];
  Vec moved = work[1];
  Vec gradient = work[2];
  FillNoise(direction, 13);
  // Simpson's rule along a segment, which also tests a gradient that vanishes at y itself.
  return BestOverSteps(y, [&](double step) {
    double change = 0;
    double integral = 0;
    double size = 0;
    for (const int point : {0, 1, 2}) {
      FFED_CALL(VecWAXPY(moved, point * step / 2, direction, y));
      potential.Gradient(moved, gradient);
      change += (point - 1) * potential.Value(moved);
      integral += step * (point == 1 ? 4 : 1) / 6 * Dot(gradient, direction);
      size = std::max(size, step * Norm(gradient));
    }
    return Relative(std::abs(change - integral), std::max(size, std::abs(change)));
  });
}

double HessianMismatch(Potential &potential, Hessian &hessian, Vec y, VectorPool &work) {
  FillNoise(work[0], 14);
  return BestOverSteps(y, [&](double step) {
    FFED_CALL(VecWAXPY(work[1], step, work[0], y));
    potential.Gradient(work[1], work[2]);
    potential.Gradient(y, work[3]);
    FFED_CALL(VecAXPBY(work[2], -1 / step, 1 / step, work[3]));
    FFED_CALL(VecWAXPY(work[1], step / 2, work[0], y));
    hessian.Freeze(work[1], 1);
    hessian.Apply(work[0], work[3]);
    const double size = std::max(Norm(work[2]), Norm(work[3]));
    FFED_CALL(VecAXPY(work[2], -1, work[3]));
    return Relative(Norm(work[2]), size);
  });
}

}  // namespace

void CheckGradient(TS ts, Declaration &declaration, Vec y) {
  FFED_REQUIRE(declaration.is_gradient_system, Comm(ts), PETSC_ERR_ARG_WRONGSTATE,
               "-ts_ffed_test_gradient needs a system declared with TSFFEDSetGradientSystem()");
  VectorPool work(y);
  Potential potential(ts, y, declaration);
  Hessian hessian(ts, y, declaration);
  const auto report = [&](const char *test, const char *fault, double mismatch, double allowed) {
    FFED_CALL(PetscPrintf(Comm(ts), "ffed gradient test: %s: relative mismatch %.2e\n", test, mismatch));
    FFED_REQUIRE(mismatch <= allowed, Comm(ts), PETSC_ERR_USER_INPUT, "%s: the relative mismatch is %g",
                 fault, mismatch);
  };
  if (declaration.quadratic) {
    Workspace workspace(y);
    const auto multiply = [&](Vec v, Vec product) { FFED_CALL(MatMult(declaration.quadratic, v, product)); };
    report("A against its transpose", "The declared A is not symmetric", Asymmetry(multiply, 11, workspace),
           1e-9);
  }
  if (!declaration.HasPotential()) return;
  report("gradient against potential", "The gradient does not match the potential",
         GradientMismatch(potential, y, work), 1e-5);
  if (declaration.pointwise ? declaration.pointwise.hessian != nullptr : declaration.hessian.Varies()) {
    report("Hessian against gradient", "The Hessian does not match the gradient",
           HessianMismatch(potential, hessian, y, work), 1e-4);
  }
}

}  // namespace ffed
