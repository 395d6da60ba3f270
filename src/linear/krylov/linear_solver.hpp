// A state-sized KSP that either meets the tolerance it is given or says that it failed.
//
// A KSP that the user has configured in any way is used as it is. Otherwise a DefaultSolver chooses.
#pragma once

#include "linear/krylov/default_solver.hpp"
#include "linear/krylov/null_space.hpp"

namespace ffed {

class LinearSolver {
 public:
  enum class Role {
    kStep,       // the KSP of the TS itself
    kSecondary,  // another KSP with the same options
    kMass        // options under -ts_ffed_mass_
  };
  // How well a small preconditioned residual bounds the error: only as the stiffness allows, to a
  // factor that the coefficients set, or closely.
  enum class Strength { kWeak, kFair, kStrong };

  // approximation, which may be null, is the first preconditioner to try.
  LinearSolver(System &system, Role role, Resolvent *approximation = nullptr);

  // stiffness is the norm of J / shift against M. point is needed only with an approximation.
  void SetOperators(const ShiftedOperators &operators, double stiffness,
                    const LinearizationPoint &point = {});
  // Looks for a null space that was not declared, once for each kind of factorisation. If there is one, the
  // operators must be set again.
  bool FindsNullSpace(const Mass &mass);
  // One application of the preconditioner takes the place of the KSP where it is known to meet the tolerance,
  // or to leave no more than the share `bearable` of the error.
  bool Solve(Vec b, Vec x, double tolerance, double bearable = 0);

  // How the last solve failed, as a clause that follows another; empty if none has since the last call.
  std::string TakeFailure() { return std::exchange(failure_, ""); }

  Strength GetStrength() const;
  bool IsDirect() const { return ksp_ && HasAnyType(PcOf(ksp_), PCLU, PCCHOLESKY, PCREDUNDANT); }
  bool HasApproximation() const { return approximation_ != nullptr; }
  bool IsPreconditioned() const;
  PetscInt Iterations() const { return iterations_; }
  // Of all solves so far, in the units of work.hpp; 0 for a KSP that the user configured.
  double Work() const { return work_; }
  void View(PetscViewer viewer) const;

 private:
  ShiftedOperators Operators() const { return {matrix_, preconditioning_, false, null_spaces_}; }
  void CreateKsp();
  void AdoptUsersKsp();
  void ConfigureDefault();
  void InstallOperators();
  void ClearFailure();
  bool MayBypassKsp() const;
  void Precondition(Vec b, Vec x);
  void MeasureContraction(Vec b, Vec x);
  bool TrySolve(Vec b, Vec x, double tolerance);
  KSPConvergedReason RunKsp(Vec b, Vec x);
  // Each sweep must cut the residual to the given share.
  bool Refine(Vec b, Vec x, double tolerance, double slowest);
  void NoteFailure();
  void Pin();
  bool IsAlsoLeft(MatNullSpace null_space);
  void SetNullSpaces(const NullSpaces &spaces);

  System &system_;
  TS ts_;
  Role role_;
  bool configured_;
  Resolvent *approximation_;
  std::optional<DefaultSolver> default_;
  OwnedKSP ksp_;
  OwnedMat matrix_;
  OwnedMat preconditioning_;
  // Whether the two were one matrix, before any pinning.
  bool preconditions_itself_ = false;
  NullSpaces null_spaces_;
  OwnedNullSpace hidden_null_space_;
  PetscObjectId examined_ksp_ = 0;
  MatrixSum pinned_;
  std::string failure_;
  // The shares of the error and of the residual that one application of the preconditioner leaves.
  struct Contraction {
    double of_error;
    double of_residual;
  };
  std::optional<Contraction> contraction_;
  std::optional<double> matrix_norm_;
  PetscInt iterations_ = 0;
  double work_ = 0;
};

}  // namespace ffed
