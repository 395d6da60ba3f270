#include "battery/host/form.hpp"
#include "ffed/ffed.h"

namespace battery {
namespace {

class DeclaredForm : public Form {
 public:
  DeclaredForm(TS ts, Layout &layout, const Equations &equations, const GradientFlow &flow)
      : layout_(layout), equations_(equations), flow_(flow), faces_(2 * equations.Posed().grid.dimension) {
    layout.CreateMatrix(faces_ + 1, quadratic_.Out());
    FillDiffusion(quadratic_, [&](int, int) { return flow.kappa; });
    Check(TSFFEDSetPointwiseGradientSystem(ts, quadratic_, Potential, this));
    if (flow.transport == Transport::kAllenCahn) return;

    layout.CreateMatrix(faces_ + 1, mobility_.Out());
    FillDiffusion(mobility_, [](int, int) { return 1.0; });
    Check(flow.transport == Transport::kDegenerate
              ? TSFFEDSetMobilityFunction(ts, mobility_, Mobility, nullptr, this)
              : TSFFEDSetMobility(ts, mobility_));
  }

 private:
  static PetscErrorCode Potential(PetscInt derivative, PetscInt, PetscInt count, const PetscScalar c[],
                                  PetscScalar result[], void *context) {
    auto &form = *static_cast<DeclaredForm *>(context);
    for (PetscInt k = 0; k < count; ++k) {
      if (derivative == 0) {
        result[k] = form.flow_.Density(c[k]);
        continue;
      }
      const Dual slope = form.flow_.Slope(Dual(c[k], 1));
      // The formula for the curvature stays finite outside the domain, where ffed asks for NaN.
      result[k] = derivative == 1 || std::isnan(slope.value) ? slope.value : slope.slope;
    }
    if (derivative == 1) form.rows_evaluated += count;
    return 0;
  }

  static PetscErrorCode Mobility(TS, Vec y, Mat matrix, void *context) {
    auto &form = *static_cast<DeclaredForm *>(context);
    return Guard([&] {
      const State &c = form.layout_.Gather(y);
      form.FillDiffusion(matrix,
                         [&](int cell, int other) { return form.flow_.FaceMobility(c[cell], c[other]); });
    });
  }

  // -div(weight grad), where weight takes the two cells of a face.
  void FillDiffusion(Mat matrix, const std::function<double(int, int)> &weight) const {
    const double spacing = equations_.Posed().grid.Spacing();
    Check(MatZeroEntries(matrix));
    for (const int cell : layout_.OwnUnknowns()) {
      for (int face = 0; face < faces_; ++face) {
        const int other = equations_.Neighbour(cell, kFaces[face][0], kFaces[face][1]);
        if (other == cell) continue;
        const double conductance = weight(cell, other) / (spacing * spacing);
        const std::array<PetscInt, 2> ends{layout_.RowOf(cell), layout_.RowOf(other)};
        const std::array<double, 2> entries{conductance, -conductance};
        Check(MatSetValues(matrix, 1, ends.data(), 2, ends.data(), entries.data(), ADD_VALUES));
      }
    }
    Check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    Check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }

  Layout &layout_;
  const Equations &equations_;
  GradientFlow flow_;
  int faces_;
  OwnedMat quadratic_;
  OwnedMat mobility_;
};

}  // namespace

std::unique_ptr<Form> PoseDeclared(TS ts, Layout &layout, const Equations &equations,
                                   const GradientFlow &flow) {
  return std::make_unique<DeclaredForm>(ts, layout, equations, flow);
}

}  // namespace battery
