#include "system/host/host_pencil.hpp"

#include <petsc/private/snesimpl.h>
#include <petscdmshell.h>

#include <numeric>

#include "system/host/host_system.hpp"

namespace ffed {
namespace {

// A shift this much larger leaves M, to rounding, as the difference of two Jacobians.
constexpr double kMassShiftFactor = 0x1p40;
// J is what remains of a shifted matrix, so a far larger shift has cost it digits.
constexpr double kLeastShiftRatio = 1e-3;

// Both are above the rounding of a differenced M.
constexpr double kSameMass = 1e-8;
constexpr double kNullMass = 1e-7;

// Up to this size a column for each unknown costs no more evaluations than a few solves without a matrix.
constexpr Index kLargestDense = 200;
// Up to this size they cost no more than the probes that would show a drift.
constexpr Index kLargestAlwaysFresh = 4;

// Other DMs may answer DMCreateMatrix() with a dense matrix, or not at all.
bool KnowsSparsity(DM dm) { return HasAnyType(dm, DMDA, DMPLEX, DMSTAG, DMNETWORK, DMCOMPOSITE); }

bool IsSparsePattern(Mat matrix) {
  return matrix && HasEntries(matrix) &&
         !HasAnyType(matrix, MATSEQDENSE, MATMPIDENSE, MATSEQSBAIJ, MATMPISBAIJ) &&
         Fetch(MatAssembled, matrix);
}

OwnedMat FullPattern(Vec model) {
  const auto local = static_cast<PetscInt>(LocalSize(model));
  const auto size = static_cast<PetscInt>(GlobalSize(model));
  OwnedMat pattern = MakeAij(model, local, size - local);
  std::vector<PetscInt> indices(size);
  std::iota(indices.begin(), indices.end(), 0);
  const std::vector<double> ones(local * size, 1);
  FFED_CALL(MatSetValues(pattern, local, indices.data() + FirstRow(model), size, indices.data(), ones.data(),
                         INSERT_VALUES));
  FinishAssembly(pattern);
  return pattern;
}

// While the flags are set, PETSc leaves a right-hand-side Jacobian unshifted and of the wrong sign.
struct WithoutMatrixFree {
  explicit WithoutMatrixFree(SNES snes)
      : all(snes->mf, PETSC_FALSE), products(snes->mf_operator, PETSC_FALSE) {}

  Override<PetscBool> all;
  Override<PetscBool> products;
};

}  // namespace

// Not before the first linearisation, since PETSc may allocate a matrix here that a run never needs.
void HostPencil::FindMatrices() {
  TS ts = system_.Ts();
  SNES snes = SnesOf(ts);
  PetscErrorCode (*implicit_jacobian)(TS, PetscReal, Vec, Vec, PetscReal, Mat, Mat, void *) = nullptr;
  PetscErrorCode (*explicit_jacobian)(TS, PetscReal, Vec, Mat, Mat, void *) = nullptr;
  FFED_CALL(DMTSGetIJacobian(DmOf(ts), &implicit_jacobian, nullptr));
  FFED_CALL(DMTSGetRHSJacobian(DmOf(ts), &explicit_jacobian, nullptr));
  has_implicit_function_ = HasImplicitFunction(ts);
  has_implicit_jacobian_ = implicit_jacobian != nullptr;
  has_explicit_jacobian_ = explicit_jacobian != nullptr;
  if (snes->mf && !snes->mf_operator) return;
  if (!snes->jacobian && !snes->jacobian_pre && !KnowsSparsity(DmOf(ts))) {
    if (IsSmall()) origin_ = Origin::kColoured;
    return;
  }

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
  } else if (!calls_jacobian_ && (IsSparsePattern(host_preconditioning_) || (IsSmall() && !tied_to_snes))) {
    origin_ = Origin::kColoured;
  }
}

bool HostPencil::IsSmall() const { return GlobalSize(system_.Work().Model()) <= kLargestDense; }

Pencil::Refresh HostPencil::RefreshPolicy() const {
  const bool is_cheap =
      origin_ == Origin::kDifferenced ||
      (origin_ == Origin::kColoured && GlobalSize(system_.Work().Model()) <= kLargestAlwaysFresh);
  return is_cheap ? Refresh::kEveryStep : Refresh::kOnDrift;
}

bool HostPencil::Distrust() {
  FFED_CALL(PetscInfo(system_.Ts(), "The Jacobian (%s) does not match the function\n", Source()));
  const bool can_colour = KnowsSparsity(DmOf(system_.Ts())) || IsSparsePattern(host_operator_) || IsSmall();
  colours_to_precondition_ = origin_ == Origin::kColoured;
  origin_ = origin_ != Origin::kColoured && can_colour ? Origin::kColoured : Origin::kDifferenced;
  // A Jacobian that is approximate on purpose still preconditions. Only a coloured matrix does better, and
  // not even that where the program has a preconditioner of its own.
  const bool has_own =
      host_operator_.Get() != host_preconditioning_.Get() || HasOwnPreconditioner(system_.Ts());
  calls_jacobian_ = calls_jacobian_ && (origin_ == Origin::kDifferenced || has_own);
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
                                          0, frozen_.State()));
  }
  if (!IsSparsePattern(pattern)) pattern = FullPattern(frozen_.State());
  colouring_ = std::make_unique<Colouring>(pattern, system_.Work());
  return *colouring_;
}

void HostPencil::CallJacobian(double shift) {
  const WithoutMatrixFree plain(SnesOf(system_.Ts()));
  FFED_CALL(TSComputeIJacobian(system_.Ts(), frozen_.Time(), frozen_.State(), frozen_.Slope(), shift,
                               host_operator_, host_preconditioning_, PETSC_FALSE));
}

// A mass matrix costs a Jacobian or a colouring, but one product shows whether it still holds.
bool HostPencil::KeepsMass() {
  if (!mass_.General() || !HasEntries(mass_.General())) return false;
  const auto [probe, error] = Scratches<2>(system_.Work());
  FillNoise(probe, 2);
  frozen_.MassSecant(probe, error);
  const double size = Norm(error);
  mass_.AddProduct(-1, probe, error);
  return Norm(error) <= kSameMass * size;
}

void HostPencil::LinearizeMass() {
  if (!has_implicit_function_) return mass_.SetIdentity();
  if (KeepsMass()) return;
  if (mass_.SetIfDiagonal([&](Vec v, Vec product) { frozen_.MassSecant(v, product); })) return;
  if (origin_ == Origin::kColoured) {
    // Colouring perturbs by 2^-26 of this, and F is nearly always linear in y'.
    constexpr double kStretch = 0x1p18;
    const double step = kStretch * shift_ * frozen_.Scale();
    Mat mass = mass_entries_.Update(
        GetColouring().Differentiate([&](Vec v, Vec value) { frozen_.Difference(0, step, v, value); }));
    FFED_CALL(MatScale(mass, 1 / step));
    mass_.Set(mass);
  } else if (origin_ == Origin::kGiven && has_implicit_jacobian_) {
    CallJacobian(kMassShiftFactor * shift_);
    Mat mass = mass_entries_.Update(host_operator_);
    CallJacobian(shift_);
    FFED_CALL(MatAXPY(mass, -1, shifted_.Update(host_operator_), UNKNOWN_NONZERO_PATTERN));
    FFED_CALL(MatScale(mass, 1 / ((kMassShiftFactor - 1) * shift_)));
    mass_.Set(mass);
  } else {
    mass_.SetGeneral(frozen_.MassShell());
  }
}

void HostPencil::LinearizeByColouring() {
  const Scratch scales(system_.Work());
  const Scratch perturbation(system_.Work());
  frozen_.EntryScales(scales);
  Mat shifted = shifted_.Update(GetColouring().Differentiate([&](Vec v, Vec value) {
    FFED_CALL(VecPointwiseMult(perturbation, scales, v));
    frozen_.Difference(1, shift_, perturbation, value);
  }));
  FFED_CALL(VecReciprocal(scales));
  FFED_CALL(MatDiagonalScale(shifted, nullptr, scales));
}

void HostPencil::KeepGivenMatrix() {
  borrowed_ = RevisionOf(Object(host_operator_.Get()));
  if (borrows_ && Linearizations() == 0) {
    // Some programs compute their function from this very matrix, and PETSc then undoes its shift.
    const Scratch value(system_.Work());
    system_.Implicit(frozen_.Time(), frozen_.State(), frozen_.Slope(), value);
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
  if (CanBeWrong() && shift < kLeastShiftRatio * largest_shift_) return true;
  return origin_ == Origin::kGiven && borrows_ &&
         !OnAllRanks(Comm(system_.Ts()), borrowed_ == RevisionOf(Object(host_operator_.Get())));
}

void HostPencil::Linearize() {
  if (Linearizations() == 0) FindMatrices();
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
  if (origin_ == Origin::kDifferenced) return frozen_.Derivative(0, v, product);
  FFED_CALL(MatMult(Shifted(), v, product));
  mass_.AddProduct(-stored_shift_, v, product);
}

bool HostPencil::DifferencesFunction() const {
  return origin_ == Origin::kDifferenced || (mass_.General() && !HasEntries(mass_.General()));
}

Mat HostPencil::Entries(double &shift) {
  shift = stored_shift_;
  return origin_ == Origin::kGiven || origin_ == Origin::kColoured ? Shifted() : nullptr;
}

void HostPencil::Reshift(bool separate) {
  // A preconditioner of the program's own may depend on what its Jacobian callback last saw.
  const bool can_add_mass = origin_ == Origin::kColoured ||
                            (origin_ == Origin::kGiven && !separate && !HasOwnPreconditioner(system_.Ts()) &&
                             (has_implicit_jacobian_ || mass_.IsDiagonal()));
  if (!can_add_mass) return Linearize();
  mass_.AddTo(shifted_.Get(), shift_ - stored_shift_);
  stored_shift_ = shift_;
  largest_shift_ = std::max(largest_shift_, shift_);
}

// A null space of J alone, such as the constants of a heat equation, is not one of the shifted matrix.
NullSpaces HostPencil::FindNullSpaces() {
  for (Mat matrix : {host_operator_.Get(), host_preconditioning_.Get()}) {
    MatNullSpace right = matrix ? Fetch(MatGetNullSpace, matrix) : nullptr;
    if (!right) continue;
    const auto [noise, mode, product] = Scratches<3>(system_.Work());
    FillNoise(noise, 20);
    FFED_CALL(VecCopy(noise, mode));
    FFED_CALL(MatNullSpaceRemove(right, mode));
    FFED_CALL(VecAYPX(mode, -1, noise));
    mass_.Apply(noise, product);
    const double typical_mass = Norm(product) / Norm(noise);
    mass_.Apply(mode, product);
    if (Norm(product) <= kNullMass * typical_mass * Norm(mode))
      return {right, Fetch(MatGetTransposeNullSpace, matrix)};
  }
  return {};
}

ShiftedOperators HostPencil::Operators() {
  // Multigrid restricts this state to its coarse levels, and calls the Jacobian there.
  if (CanRediscretise()) FFED_CALL(SNESSetSolution(SnesOf(system_.Ts()), frozen_.State()));
  if (origin_ == Origin::kDifferenced) {
    Mat approximate = nullptr;
    if (calls_jacobian_) {
      CallJacobian(shift_);
      approximate = CopyOfPreconditioning();
    } else if (colours_to_precondition_) {
      LinearizeByColouring();
      approximate = shifted_.Get();
    }
    shifted_shell_ = MakeShell(frozen_.State(), [this, shift = shift_](Vec v, Vec product) {
      frozen_.Derivative(shift, v, product);
    });
    return {shifted_shell_, approximate, CanRediscretise(), FindNullSpaces()};
  }

  if (origin_ == Origin::kColoured && calls_jacobian_) {
    if (stored_shift_ != shift_) Reshift(false);
    CallJacobian(shift_);
    return {Shifted(), CopyOfPreconditioning(), CanRediscretise(), FindNullSpaces()};
  }
  if (origin_ == Origin::kGiven && std::exchange(borrows_, false)) shifted_.Update(host_operator_);
  const bool separate = origin_ != Origin::kColoured && host_operator_.Get() != host_preconditioning_.Get();
  if (stored_shift_ != shift_) Reshift(separate);
  Mat preconditioning = Shifted();
  if (separate)
    preconditioning =
        HasEntries(host_preconditioning_) ? preconditioning_.Get() : host_preconditioning_.Get();
  return {Shifted(), preconditioning, CanRediscretise(), FindNullSpaces()};
}

const char *HostPencil::Source() const {
  constexpr std::array kOriginNames{"the program's matrix", "the program's shell", "colouring",
                                    "differenced products"};
  return kOriginNames[static_cast<size_t>(origin_)];
}

}  // namespace ffed
