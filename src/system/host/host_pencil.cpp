#include "system/host/host_pencil.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmshell.h>

#include "system/declared/potential.hpp"

namespace ffed {
namespace {

// A shift this much larger leaves M, to rounding, as the difference of two Jacobians.
constexpr double kMassShiftFactor = 0x1p40;

// Other DMs may answer DMCreateMatrix() with a dense matrix, or not at all.
bool KnowsSparsity(DM dm) { return HasAnyType(dm, DMDA, DMPLEX, DMSTAG, DMNETWORK, DMCOMPOSITE); }

bool IsSparsePattern(Mat matrix) {
  PetscBool assembled = PETSC_FALSE;
  if (matrix && HasEntries(matrix) &&
      !HasAnyType(matrix, MATSEQDENSE, MATMPIDENSE, MATSEQSBAIJ, MATMPISBAIJ)) {
    FFED_CALL(MatAssembled(matrix, &assembled));
  }
  return assembled == PETSC_TRUE;
}

// While the flags are set, PETSc leaves a right-hand-side Jacobian unshifted and of the wrong sign.
class WithoutMatrixFree {
 public:
  explicit WithoutMatrixFree(SNES snes)
      : all_(snes->mf, PETSC_FALSE), operator_(snes->mf_operator, PETSC_FALSE) {}

 private:
  Override<PetscBool> all_;
  Override<PetscBool> operator_;
};

}  // namespace

HostPencil::HostPencil(System &system, Vec model)
    : Pencil(system, model, LinearSolver::Role::kStep), work_(model) {
  mass_shell_ = MakeShell(model, [this](Vec v, Vec product) { ApplyDifferenced(1, 0, v, product); });
  FindMatrices();
}

void HostPencil::FindMatrices() {
  TS ts = system_.Ts();
  SNES snes = SnesOf(ts);
  PetscErrorCode (*implicit_function)(TS, PetscReal, Vec, Vec, Vec, void *) = nullptr;
  PetscErrorCode (*implicit_jacobian)(TS, PetscReal, Vec, Vec, PetscReal, Mat, Mat, void *) = nullptr;
  PetscErrorCode (*explicit_jacobian)(TS, PetscReal, Vec, Mat, Mat, void *) = nullptr;
  FFED_CALL(DMTSGetIFunction(DmOf(ts), &implicit_function, nullptr));
  FFED_CALL(DMTSGetIJacobian(DmOf(ts), &implicit_jacobian, nullptr));
  FFED_CALL(DMTSGetRHSJacobian(DmOf(ts), &explicit_jacobian, nullptr));
  has_implicit_function_ = implicit_function != nullptr;
  has_implicit_jacobian_ = implicit_jacobian != nullptr;
  has_explicit_jacobian_ = explicit_jacobian != nullptr;
  if (snes->mf && !snes->mf_operator) return;
  if (!snes->jacobian && !snes->jacobian_pre && !KnowsSparsity(DmOf(ts))) return;

  const bool asked_for_differences = snes->mf_operator == PETSC_TRUE;
  const WithoutMatrixFree plain(snes);
  if (!snes->jacobian_pre && !KnowsSparsity(DmOf(ts))) {
    FFED_CALL(SNESSetJacobian(snes, nullptr, snes->jacobian, nullptr, nullptr));
  }
  Mat host_operator = nullptr;
  Mat host_preconditioning = nullptr;
  FFED_CALL(TSGetIJacobian(ts, &host_operator, &host_preconditioning, nullptr, nullptr));
  // A matrix-free operator differences the SNES's own stage equation, which we never set up.
  const bool tied_to_snes = host_operator && HasType(host_operator, MATMFFD);
  host_preconditioning_ = OwnedMat::Share(host_preconditioning);
  host_operator_ = OwnedMat::Share(tied_to_snes || !host_operator ? host_preconditioning : host_operator);
  calls_jacobian_ = (implicit_jacobian || explicit_jacobian) &&
                    implicit_jacobian != TSComputeIJacobianDefaultColor &&
                    !HasType(host_preconditioning, MATMFFD) && (implicit_jacobian || !tied_to_snes);

  if (calls_jacobian_ && !asked_for_differences && !tied_to_snes) {
    origin_ = HasEntries(host_operator_) ? Origin::kGiven : Origin::kGivenShell;
  } else if (!calls_jacobian_ && IsSparsePattern(host_preconditioning_)) {
    origin_ = Origin::kColoured;
  }
}

bool HostPencil::Distrust() {
  FFED_CALL(PetscInfo(system_.Ts(), "The Jacobian (%s) does not match the function\n", Source()));
  const bool can_colour = KnowsSparsity(DmOf(system_.Ts())) || IsSparsePattern(host_operator_);
  const bool had_own_preconditioner = host_operator_.Get() != host_preconditioning_.Get();
  origin_ = origin_ != Origin::kColoured && can_colour ? Origin::kColoured : Origin::kDifferenced;
  calls_jacobian_ = calls_jacobian_ && had_own_preconditioner && origin_ == Origin::kDifferenced;
  return true;
}

Colouring &HostPencil::GetColouring() {
  if (colouring_) return *colouring_;
  OwnedMat pattern =
      OwnedMat::Share(IsSparsePattern(host_operator_) ? host_operator_ : host_preconditioning_);
  if (KnowsSparsity(DmOf(system_.Ts()))) {
    // A Jacobian that misses terms may miss their pattern too.
    OwnedMat from_dm;
    FFED_CALL(DMCreateMatrix(DmOf(system_.Ts()), from_dm.Out()));
    MatrixSum both;
    pattern = OwnedMat::Share(both.Update({{0, IsSparsePattern(from_dm) ? from_dm.Get() : nullptr},
                                           {0, IsSparsePattern(pattern) ? pattern.Get() : nullptr}},
                                          0, y_));
  }
  colouring_ = std::make_unique<Colouring>(pattern, y_);
  return *colouring_;
}

void HostPencil::CallJacobian(double shift) {
  const WithoutMatrixFree plain(SnesOf(system_.Ts()));
  FFED_CALL(TSComputeIJacobian(system_.Ts(), t_, y_, ydot_, shift, host_operator_, host_preconditioning_,
                               PETSC_FALSE));
}

void HostPencil::ApplyDifferenced(double mass_weight, double jacobian_weight, Vec v, Vec product) {
  // F is nearly always linear in y', so M alone can take a step that rounding does not reach.
  const double step = (jacobian_weight == 0 ? 0x1p-8 * shift_ : kDifferenceStep) * scale_ / TypicalSize(v);
  Difference(FrozenPoint(), BaseValue(), step * jacobian_weight, step * mass_weight, v, product);
  FFED_CALL(VecScale(product, 1 / step));
}

void HostPencil::LinearizeMass() {
  if (!has_implicit_function_) return mass_.SetIdentity();
  const double step = shift_ * scale_;
  const LinearMap secant = [&](Vec v, Vec product) {
    Difference(FrozenPoint(), BaseValue(), 0, step, v, product);
    FFED_CALL(VecScale(product, 1 / step));
  };
  if (mass_.SetIfDiagonal(secant)) return;
  if (origin_ == Origin::kColoured) {
    constexpr double kStretch = 0x1p18;
    Mat mass = mass_entries_.Update(GetColouring().Differentiate(
        [&](Vec v, Vec value) { Difference(FrozenPoint(), BaseValue(), 0, kStretch * step, v, value); }));
    FFED_CALL(MatScale(mass, 1 / (kStretch * step)));
    mass_.Set(mass);
  } else if (origin_ == Origin::kGiven && has_implicit_jacobian_) {
    CallJacobian(kMassShiftFactor * shift_);
    Mat mass = mass_entries_.Update(host_operator_);
    CallJacobian(shift_);
    FFED_CALL(MatAXPY(mass, -1, host_operator_, UNKNOWN_NONZERO_PATTERN));
    FFED_CALL(MatScale(mass, 1 / ((kMassShiftFactor - 1) * shift_)));
    mass_.Set(mass);
  } else {
    mass_.Set(mass_shell_);
  }
}

// Each field is perturbed on its own scale, since fields may differ in their units.
void HostPencil::LinearizeByColouring() {
  Vec scales = work_[0];
  Vec perturbation = work_[1];
  PetscInt fields = 1;
  FFED_CALL(VecGetBlockSize(y_, &fields));
  for (PetscInt field = 0; field < fields; ++field) {
    double size = 0;
    FFED_CALL(VecStrideNorm(y_, field, NORM_INFINITY, &size));
    FFED_CALL(VecStrideSet(scales, field,
                           fields == 1 ? scale_ : std::min(std::max(size, fallback_scale_), scale_)));
  }
  Mat shifted = shifted_.Update(GetColouring().Differentiate([&](Vec v, Vec value) {
    FFED_CALL(VecPointwiseMult(perturbation, scales, v));
    Difference(FrozenPoint(), BaseValue(), 1, shift_, perturbation, value);
  }));
  FFED_CALL(VecReciprocal(scales));
  FFED_CALL(MatDiagonalScale(shifted, nullptr, scales));
}

void HostPencil::KeepGivenMatrix() {
  borrowed_ = RevisionOf(Object(host_operator_.Get()));
  if (borrows_ && Linearizations() == 0) {
    // Some programs compute their function from this very matrix, and PETSc then undoes its shift.
    system_.Implicit(t_, y_, ydot_, work_[0]);
    borrows_ = !IsUnfitFor(shift_);
    if (!borrows_) CallJacobian(shift_);
  }
  if (!borrows_) shifted_.Update(host_operator_);
}

Mat HostPencil::Shifted() const {
  return origin_ == Origin::kGivenShell || (origin_ == Origin::kGiven && borrows_) ? host_operator_.Get()
                                                                                   : shifted_.Get();
}

bool HostPencil::IsUnfitFor(double shift) const {
  if (CanBeWrong() && shift < 1e-3 * largest_shift_) return true;
  return origin_ == Origin::kGiven && borrows_ &&
         !OnAllRanks(Comm(y_.Get()), borrowed_ == RevisionOf(Object(host_operator_.Get())));
}

void HostPencil::Linearize() {
  LinearizeMass();
  stored_shift_ = largest_shift_ = shift_;
  if (origin_ == Origin::kColoured) {
    LinearizeByColouring();
  } else if (origin_ != Origin::kDifferenced) {
    CallJacobian(shift_);
    if (origin_ == Origin::kGiven) KeepGivenMatrix();
    if (host_operator_.Get() != host_preconditioning_.Get()) CopyOfPreconditioning();
  }
}

Mat HostPencil::CopyOfPreconditioning() {
  return HasEntries(host_preconditioning_) ? preconditioning_.Update(host_preconditioning_)
                                           : host_preconditioning_.Get();
}

void HostPencil::ApplyJacobian(Vec v, Vec product) {
  if (origin_ == Origin::kDifferenced) return ApplyDifferenced(0, 1, v, product);
  FFED_CALL(MatMult(Shifted(), v, product));
  mass_.AddProduct(-stored_shift_, v, product);
}

Mat HostPencil::Entries(double &shift) {
  shift = stored_shift_;
  return origin_ == Origin::kGiven || origin_ == Origin::kColoured ? Shifted() : nullptr;
}

void HostPencil::InstallOperators() {
  // Multigrid restricts this state to its coarse levels, and calls the Jacobian there.
  if (CanRediscretise()) FFED_CALL(SNESSetSolution(SnesOf(system_.Ts()), y_));
  if (origin_ == Origin::kDifferenced) {
    if (calls_jacobian_) CallJacobian(shift_);
    shifted_shell_ =
        MakeShell(y_, [this, shift = shift_](Vec v, Vec product) { ApplyDifferenced(shift, 1, v, product); });
    return solver_.SetOperators(shifted_shell_, calls_jacobian_ ? CopyOfPreconditioning() : nullptr,
                                CanRediscretise());
  }

  if (origin_ == Origin::kGiven && std::exchange(borrows_, false)) shifted_.Update(host_operator_);
  const bool separate = origin_ != Origin::kColoured && host_operator_.Get() != host_preconditioning_.Get();
  if (stored_shift_ != shift_) {
    // A preconditioner of the program's own may depend on what its Jacobian callback last saw.
    const bool can_add_mass =
        origin_ == Origin::kColoured || (origin_ == Origin::kGiven && !separate && !solver_.UsesShell() &&
                                         (has_implicit_jacobian_ || mass_.IsDiagonal()));
    if (can_add_mass) {
      mass_.AddTo(shifted_.Get(), shift_ - stored_shift_);
      stored_shift_ = shift_;
      largest_shift_ = std::max(largest_shift_, shift_);
    } else {
      Linearize();
    }
  }
  Mat shifted = Shifted();
  Mat preconditioning = shifted;
  if (separate)
    preconditioning =
        HasEntries(host_preconditioning_) ? preconditioning_.Get() : host_preconditioning_.Get();
  solver_.SetOperators(shifted, preconditioning, CanRediscretise());
}

const char *HostPencil::Source() const {
  constexpr std::array kOriginNames{"the program's matrix", "the program's shell", "colouring",
                                    "differenced products"};
  return kOriginNames[static_cast<size_t>(origin_)];
}

}  // namespace ffed
