! Every subroutine of the module, against closed forms. Each run starts from 1 and ends at t = 1.
#define EXPECT(condition) call expect(logical(condition), __LINE__)

program api_test
#include <petsc/finclude/petscts.h>
#include <petsc/finclude/petscdmda.h>
#include <slepc/finclude/slepcmfn.h>
  use, intrinsic :: iso_c_binding
  use petscts
  use petscdmda
  use slepcmfn
  use ffed
  use callbacks
  implicit none

  PetscInt, parameter :: cells = 6, one = 1, two = 2
  PetscReal, parameter :: tolerance = 1d-9
  type(Material), target :: soft = Material(0.5d0), stiff = Material(3d0)
  DM :: da
  TS :: ts
  Vec :: y
  Mat :: unit, varying
  PetscErrorCode :: ierr

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(TSFFEDInitializePackage(ierr))
  call test_settings()
  call test_general_potential()
  call test_matrices()
  call test_pointwise_potential()
  call test_context_with_bound_procedures()
  call test_context_passed_on()
  call test_several_fields()
  call test_basis()
  call test_errors()
#if FFED_HAVE_FFTW
  call test_symbol()
#endif
  PetscCallA(PetscFinalize(ierr))

contains

  subroutine expect(condition, line)
    logical :: condition
    integer :: line

    if (condition) return
    print '(a, i0)', 'Failed at line ', line
    error stop
  end subroutine

  pure logical function near(actual, expected)
    PetscReal, intent(in) :: actual, expected

    near = abs(actual - expected) < 100 * tolerance
  end function

  subroutine begin(fields)
    PetscInt :: fields

    PetscCallA(DMDACreate(PETSC_COMM_WORLD, da, ierr))
    PetscCallA(DMSetDimension(da, one, ierr))
    PetscCallA(DMDASetSizes(da, cells, one, one, ierr))
    PetscCallA(DMDASetDof(da, fields, ierr))
    PetscCallA(DMDASetStencilWidth(da, one, ierr))
    PetscCallA(DMSetUp(da, ierr))
    PetscCallA(DMCreateGlobalVector(da, y, ierr))
    PetscCallA(VecSet(y, 1d0, ierr))
    PetscCallA(DMCreateMatrix(da, unit, ierr))
    PetscCallA(MatShift(unit, 1d0, ierr))
    PetscCallA(MatDuplicate(unit, MAT_COPY_VALUES, varying, ierr))
    PetscCallA(TSCreate(PETSC_COMM_WORLD, ts, ierr))
    PetscCallA(TSSetDM(ts, da, ierr))
    PetscCallA(TSSetType(ts, TSFFED, ierr))
    PetscCallA(TSSetMaxTime(ts, 1d0, ierr))
    PetscCallA(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP, ierr))
    PetscCallA(TSSetTolerances(ts, tolerance, PETSC_NULL_VEC, 0d0, PETSC_NULL_VEC, ierr))
  end subroutine

  subroutine finish()
    PetscCallA(TSDestroy(ts, ierr))
    PetscCallA(MatDestroy(unit, ierr))
    PetscCallA(MatDestroy(varying, ierr))
    PetscCallA(VecDestroy(y, ierr))
    PetscCallA(DMDestroy(da, ierr))
  end subroutine

  ! Solves, and compares the least and the greatest entry with these.
  logical function ends_within(least, greatest)
    PetscReal :: least, greatest, low, high
    PetscInt :: place

    PetscCallA(TSSolve(ts, y, ierr))
    PetscCallA(VecMin(y, place, low, ierr))
    PetscCallA(VecMax(y, place, high, ierr))
    ends_within = near(low, least) .and. near(high, greatest)
  end function

  logical function ends_at(value)
    PetscReal :: value

    ends_at = ends_within(value, value)
  end function

  subroutine test_settings()
    PetscInt :: counts(4)
    PetscReal :: reals(4), nodes(8), mfn_tolerance
    PetscBool :: flags(3)
    integer(c_int) :: choices(5)
    PetscViewer :: viewer
    SNES :: snes
    MFN :: mfn
    character(len=80) :: name

    call begin(one)
    PetscCallA(TSFFEDSetStages(ts, two, ierr))
    PetscCallA(TSFFEDSetQuadraturePoints(ts, 7 * one, ierr))
    PetscCallA(TSFFEDSetDegree(ts, 6 * one, ierr))
    PetscCallA(TSFFEDSetNodes(ts, two, [0.25d0, 1d0], ierr))
    PetscCallA(TSFFEDGetStages(ts, counts(1), ierr))
    PetscCallA(TSFFEDGetQuadraturePoints(ts, counts(2), ierr))
    PetscCallA(TSFFEDGetDegree(ts, counts(3), ierr))
    PetscCallA(TSFFEDGetNodes(ts, counts(4), nodes, ierr))
    EXPECT(all(counts == [2, 7, 6, 2]) .and. near(nodes(1), 0.25d0) .and. near(nodes(2), 1d0))

    PetscCallA(TSFFEDSetFrequency(ts, 1d0, ierr))
    PetscCallA(TSFFEDSetRate(ts, 2d0, ierr))
    PetscCallA(TSFFEDSetShift(ts, 3d0, ierr))
    PetscCallA(TSFFEDSetEnergyScale(ts, 4d0, ierr))
    PetscCallA(TSFFEDGetFrequency(ts, reals(1), ierr))
    PetscCallA(TSFFEDGetRate(ts, reals(2), ierr))
    PetscCallA(TSFFEDGetShift(ts, reals(3), ierr))
    PetscCallA(TSFFEDGetEnergyScale(ts, reals(4), ierr))
    EXPECT(near(norm2(reals - [1, 2, 3, 4]), 0d0))

    PetscCallA(TSFFEDSetUseFFT(ts, PETSC_FALSE, ierr))
    PetscCallA(TSFFEDSetEnergyGuard(ts, PETSC_FALSE, ierr))
    PetscCallA(TSFFEDSetTestGradient(ts, PETSC_TRUE, ierr))
    PetscCallA(TSFFEDGetUseFFT(ts, flags(1), ierr))
    PetscCallA(TSFFEDGetEnergyGuard(ts, flags(2), ierr))
    PetscCallA(TSFFEDGetTestGradient(ts, flags(3), ierr))
    EXPECT(all(flags .eqv. [.false., .false., .true.]))

    PetscCallA(TSFFEDSetMethod(ts, TS_FFED_METHOD_FFED, ierr))
    PetscCallA(TSFFEDSetForm(ts, TS_FFED_FORM_NODAL, ierr))
    PetscCallA(TSFFEDSetSpace(ts, TS_FFED_SPACE_EXPONENTIAL, ierr))
    PetscCallA(TSFFEDSetDenseOutput(ts, TS_FFED_DENSE_OUTPUT_STAGE, ierr))
    PetscCallA(TSFFEDSetLinearModel(ts, TS_FFED_LINEAR_MODEL_KRYLOV, ierr))
    PetscCallA(TSFFEDGetMethod(ts, choices(1), ierr))
    PetscCallA(TSFFEDGetForm(ts, choices(2), ierr))
    PetscCallA(TSFFEDGetSpace(ts, choices(3), ierr))
    PetscCallA(TSFFEDGetDenseOutput(ts, choices(4), ierr))
    PetscCallA(TSFFEDGetLinearModel(ts, choices(5), ierr))
    EXPECT(all(choices == [1, 1, 2, 1, 3]))

    PetscCallA(TSFFEDSetMonitorEnergy(ts, PETSC_VIEWER_STDOUT_WORLD, ierr))
    PetscCallA(TSFFEDGetMonitorEnergy(ts, viewer, ierr))
    PetscCallA(PetscViewerGetType(viewer, name, ierr))
    EXPECT(name == 'ascii')
    PetscCallA(TSFFEDSetMonitorEnergy(ts, PETSC_NULL_VIEWER, ierr))
    PetscCallA(TSFFEDGetMonitorEnergy(ts, viewer, ierr))
    EXPECT(viewer%v == 0)

    PetscCallA(TSFFEDGetSNES(ts, snes, ierr))
    PetscCallA(SNESGetType(snes, name, ierr))
    EXPECT(name == SNESFFEDMIXING)
    PetscCallA(TSFFEDGetMFN(ts, mfn, ierr))
    PetscCallA(MFNSetTolerances(mfn, 0.5d0, 9 * one, ierr))
    PetscCallA(MFNGetTolerances(mfn, mfn_tolerance, counts(1), ierr))
    EXPECT(counts(1) == 9)
    call finish()
  end subroutine

  subroutine test_general_potential()
    PetscReal :: energy, dissipation
    PetscInt :: rejected

    call begin(one)
    PetscCallA(TSFFEDSetGradientSystem(ts, unit, potential, gradient, soft, ierr))
    PetscCallA(TSFFEDSetHessian(ts, varying, fill, soft, ierr))
    PetscCallA(TSFFEDSetLinearModel(ts, TS_FFED_LINEAR_MODEL_KRYLOV, ierr))
    EXPECT(ends_at(exp(-1.5d0)))
    PetscCallA(TSFFEDComputeEnergy(ts, y, energy, ierr))
    PetscCallA(TSFFEDGetDissipation(ts, dissipation, ierr))
    PetscCallA(TSFFEDGetEnergyGuardCount(ts, rejected, ierr))
    EXPECT(near(energy, 0.75d0 * cells * exp(-3d0)))
    EXPECT(dissipation > 0 .and. rejected == 0 .and. soft%fills > 0)
    PetscCallA(TSFFEDSetEnergy(ts, potential, stiff, ierr))
    PetscCallA(TSFFEDComputeEnergy(ts, y, energy, ierr))
    EXPECT(near(energy, 1.5d0 * cells * exp(-3d0)))
    call finish()
  end subroutine

  subroutine test_matrices()
    Mat :: metric

    ! 3 y' = -y / 2 + 3 t
    call begin(one)
    PetscCallA(MatDuplicate(unit, MAT_COPY_VALUES, metric, ierr))
    PetscCallA(TSFFEDSetGradientSystem(ts, unit, PETSC_NULL_FUNCTION, PETSC_NULL_FUNCTION, 0, ierr))
    PetscCallA(TSFFEDSetMetric(ts, metric, fill, stiff, ierr))
    PetscCallA(TSFFEDSetMobilityFunction(ts, varying, fill, action, soft, ierr))
    PetscCallA(TSFFEDSetForcing(ts, ramp, stiff, ierr))
    EXPECT(ends_at(37 * exp(-1d0 / 6) - 30))
    PetscCallA(MatDestroy(metric, ierr))
    call finish()

    ! 4 y' = -y
    call begin(one)
    PetscCallA(MatScale(varying, 4d0, ierr))
    PetscCallA(TSFFEDSetGradientSystem(ts, unit, PETSC_NULL_FUNCTION, PETSC_NULL_FUNCTION, 0, ierr))
    PetscCallA(TSFFEDSetMassMatrix(ts, varying, ierr))
    PetscCallA(TSFFEDSetMobility(ts, PETSC_NULL_MAT, ierr))
    EXPECT(ends_at(exp(-0.25d0)))
    call finish()
  end subroutine

  subroutine test_pointwise_potential()
    call begin(one)
    PetscCallA(TSFFEDSetPointwiseGradientSystem(ts, PETSC_NULL_MAT, quartic, stiff, ierr))
    PetscCallA(TSFFEDSetMobility(ts, unit, ierr))
    EXPECT(ends_at(1 / sqrt(7d0)))
    call finish()
  end subroutine

  subroutine test_context_with_bound_procedures()
    type(Alloy), target :: plain
    class(Alloy), allocatable, target :: polymorphic

    plain%stiffness = 2
    call begin(one)
    call TSFFEDSetPointwiseGradientSystem(ts, PETSC_NULL_MAT, decaying, TSFFEDContext(plain), ierr)
    CHKERRA(ierr)
    EXPECT(ends_at(exp(-2d0)))
    call finish()

    ! The callback sees the variable itself, and not a copy.
    allocate(polymorphic)
    polymorphic%stiffness = 1
    call begin(one)
    call TSFFEDSetPointwiseGradientSystem(ts, PETSC_NULL_MAT, decaying, TSFFEDContext(polymorphic), ierr)
    CHKERRA(ierr)
    polymorphic%stiffness = 3
    EXPECT(ends_at(exp(-3d0)))
    call finish()
  end subroutine

  subroutine declare_springs(context)
    type(*), target :: context
    TSAdapt :: adapt

    PetscCallA(TSFFEDSetGradientSystem(ts, PETSC_NULL_MAT, potential, gradient, context, ierr))
    PetscCallA(TSGetAdapt(ts, adapt, ierr))
    PetscCallA(TSAdaptSetType(adapt, TSADAPTFFED, ierr))
  end subroutine

  subroutine test_context_passed_on()
    type(Material), target :: springs

    springs%stiffness = 1
    call begin(one)
    call declare_springs(springs)
    springs%stiffness = 2
    EXPECT(ends_at(exp(-2d0)))
    call finish()
  end subroutine

  subroutine test_several_fields()
    ! Only a sequence type may be part of another.
    type Problem
      sequence
      type(TSFFEDField) :: fields(2)
      type(TSFFEDBox) :: box
    end type
    type(Problem) :: given
    PetscReal :: energy
    PetscBool :: by_transforms

    ! 2 y1 + y2 stays at 3, and y1 - 2 y2 decays from -1 at five times the stiffness.
    call begin(two)
    PetscCallA(TSSetSolution(ts, y, ierr))
    PetscCallA(TSFFEDSetBlockGradientSystem(ts, PETSC_NULL_MAT, two, spring, spring_hessian, soft, ierr))
    EXPECT(ends_within((3 + 2 * exp(-2.5d0)) / 5, (6 - exp(-2.5d0)) / 5))
    EXPECT(soft%hessians > 0)
    call finish()

    ! A uniform conserved field cannot move.
    call begin(two)
    given%fields = [TSFFEDField(1, 2), TSFFEDField(1, 5, conserved=PETSC_TRUE)]
    given%box = TSFFEDBox(length=[10, 0, 0])
    call TSFFEDSetPhaseFieldSystem(ts, given%box, TS_FFED_LAPLACIAN_STENCIL, two, given%fields, spring, &
                                   PETSC_NULL_FUNCTION, soft, ierr)
    CHKERRA(ierr)
    PetscCallA(TSFFEDComputeEnergy(ts, y, energy, ierr))
    EXPECT(near(energy, 2.5d0))
    EXPECT(ends_within(1d0, 2 - exp(-1d0)))
    PetscCallA(TSFFEDGetFFTActive(ts, by_transforms, ierr))
    EXPECT(by_transforms .eqv. FFED_HAVE_FFTW == 1)
    call finish()
  end subroutine

  ! One stage and one step are exact in the span of the solution.
  subroutine test_basis()
    type(c_funptr) :: basis
    type(c_ptr) :: context
    TSAdapt :: adapt

    call begin(one)
    PetscCallA(MatScale(unit, 3d0, ierr))
    PetscCallA(TSFFEDSetGradientSystem(ts, unit, PETSC_NULL_FUNCTION, PETSC_NULL_FUNCTION, 0, ierr))
    PetscCallA(TSFFEDSetMethod(ts, TS_FFED_METHOD_FFED, ierr))
    PetscCallA(TSFFEDSetStages(ts, one, ierr))
    PetscCallA(TSFFEDSetBasis(ts, decay, stiff, ierr))
    PetscCallA(TSSetTimeStep(ts, 1d0, ierr))
    PetscCallA(TSGetAdapt(ts, adapt, ierr))
    PetscCallA(TSAdaptSetType(adapt, TSADAPTNONE, ierr))
    EXPECT(ends_at(exp(-3d0)))
    PetscCallA(TSFFEDGetBasis(ts, basis, context, ierr))
    EXPECT(c_associated(context, c_loc(stiff)) .and. c_associated(basis, c_funloc(decay)))
    call finish()
  end subroutine

  subroutine test_errors()
    PetscErrorCode :: codes(3)

    call begin(one)
    PetscCallA(PetscPushErrorHandler(keep_quiet, 0, ierr))
    call TSFFEDSetStages(ts, 9 * one, codes(1))
    PetscCallA(TSFFEDSetGradientSystem(ts, unit, potential, gradient, soft, ierr))
    call TSFFEDSetGradientSystem(ts, unit, potential, PETSC_NULL_FUNCTION, stiff, codes(2))
    PetscCallA(TSFFEDSetForcing(ts, refuse, soft, ierr))
    call TSSolve(ts, y, codes(3))
    PetscCallA(PetscPopErrorHandler(ierr))
    EXPECT(all(codes == [PETSC_ERR_ARG_OUTOFRANGE, PETSC_ERR_ARG_NULL, refusal]))
    ! What was refused has left the first declaration in place.
    PetscCallA(TSFFEDSetForcing(ts, PETSC_NULL_FUNCTION, 0, ierr))
    EXPECT(ends_at(exp(-1.5d0)))
    call finish()
  end subroutine

#if FFED_HAVE_FFTW
  subroutine test_symbol()
    Mat :: A

    call begin(two)
    PetscCallA(TSFFEDCreateSymbolMatrix(da, TSFFEDBox(length=1), symbol, soft, A, ierr))
    PetscCallA(TSFFEDSetGradientSystem(ts, A, PETSC_NULL_FUNCTION, PETSC_NULL_FUNCTION, 0, ierr))
    EXPECT(ends_within(exp(-1.5d0), exp(-0.5d0)))
    PetscCallA(MatDestroy(A, ierr))
    call finish()
  end subroutine
#endif
end program
