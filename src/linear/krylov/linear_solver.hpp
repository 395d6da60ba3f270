// A state-sized KSP that either meets the tolerance it is given or says that it failed.
//
// If the user has configured the TS's KSP in any way, it is used as configured. Otherwise the solver
// works up a ladder from cheap to robust, and stays on the first rung that serves.
#pragma once

#include <vector>

#include "support/vectors.hpp"

namespace ffed {

// Whether the program or its options have chosen or tuned the KSP of the TS.
bool UserConfiguredKsp(TS ts);

class LinearSolver {
 public:
  enum class Role {
    kStep,       // the KSP of the TS itself
    kSecondary,  // another KSP with the same options
    kMass        // options under -ts_ffed_mass_
  };
  LinearSolver(TS ts, Role role);

  // preconditioning may be null. Where rediscretises is false, multigrid uses Galerkin products.
  void SetOperators(Mat matrix, Mat preconditioning, bool rediscretises = false);
  bool Solve(Vec b, Vec x, double tolerance);

  // Whether a small preconditioned residual means a small error, whatever the stiffness.
  bool IsStrong() const;
  // Whether the program brought a preconditioner of its own.
  bool UsesShell() const;
  bool IsConfigured() const { return configured_; }
  bool IsPreconditioned() const { return preconditioning_ != nullptr; }
  PetscInt Iterations() const { return iterations_; }
  KSP Get() const { return ksp_; }

 private:
  enum class Rung { kUnpreconditioned, kIncomplete, kDirect, kPivoting, kPerturbed, kMultigrid };

  void ChooseLadder();
  void Climb(size_t rung);
  void CreateKsp();
  void ClearFailure();
  bool TrySolve(Vec b, Vec x, double tolerance);
  KSPConvergedReason RunKsp(Vec b, Vec x);
  bool Refine(Vec b, Vec x, double tolerance);

  TS ts_;
  Role role_;
  bool configured_;
  OwnedKSP ksp_;
  OwnedMat matrix_;
  OwnedMat preconditioning_;
  OwnedVec residual_;
  OwnedVec correction_;
  std::vector<Rung> ladder_;
  size_t rung_ = 0;
  double matrix_norm_ = -1;
  PetscInt iterations_ = 0;
};

}  // namespace ffed
