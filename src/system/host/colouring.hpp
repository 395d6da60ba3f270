// A sparse Jacobian by finite differences with colouring.
#pragma once

#include "support/matrices.hpp"

namespace ffed {

class Colouring {
 public:
  Colouring(Mat pattern, Workspace &workspace)
      : workspace_(workspace), origin_(MakeStack(workspace.Model(), 1)) {
    FFED_CALL(VecZeroEntries(origin_));
    MatrixSum with_diagonal;
    matrix_ = OwnedMat::Share(with_diagonal.Update({{0, pattern}}, 0, origin_));

    // From the matrix and not the DM, whose colouring refuses most periodic grids.
    Owned<MatColoring, MatColoringDestroy> algorithm;
    Owned<ISColoring, ISColoringDestroy> colours;
    FFED_CALL(MatColoringCreate(matrix_, algorithm.Out()));
    FFED_CALL(MatColoringSetDistance(algorithm, 2));
    FFED_CALL(MatColoringSetType(algorithm, MATCOLORINGSL));
    FFED_CALL(MatColoringApply(algorithm, colours.Out()));
    FFED_CALL(MatFDColoringCreate(matrix_, colours, differences_.Out()));
    FFED_CALL(MatFDColoringSetType(differences_, MATMFFD_WP));
    FFED_CALL(MatFDColoringSetUp(matrix_, colours, differences_));
  }

  // The derivative at zero of a map that is zero there and varies on a scale of 1. The result is
  // overwritten by the next call.
  Mat Differentiate(const LinearMap &map) {
    // PETSc makes plain vectors for this, and the program needs its own kind.
    LinearMap on_plain = [&](Vec x, Vec value) {
      const auto [operand, result] = Scratches<2>(workspace_);
      CopyEntries(x, operand);
      map(operand, result);
      CopyEntries(result, value);
    };
    const auto evaluate = [](void * /*caller*/, Vec x, Vec value, void *context) {
      return Guard([&] { (*static_cast<const LinearMap *>(context))(x, value); });
    };
    FFED_CALL(compat::MatFDColoringSet(differences_, evaluate, &on_plain));
    FFED_CALL(MatFDColoringApply(matrix_, differences_, origin_, nullptr));
    return matrix_;
  }

 private:
  Workspace &workspace_;
  OwnedMat matrix_;
  OwnedVec origin_;
  Owned<MatFDColoring, MatFDColoringDestroy> differences_;
};

}  // namespace ffed
